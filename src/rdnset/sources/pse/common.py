"""What PSE's three formats share: the sign of flows, and the sum of losses over units."""

from dataclasses import replace
from datetime import date

import numpy as np

from rdnset.basics.arrays import Codes, Floats, Marks, Mask, distinct_in_runs, previous_true, starts_of_groups
from rdnset.catalog.marks import POSITIVE_EXPORT
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR
from rdnset.clock.timetypes import Durations, UtcMinutes
from rdnset.sources.common.reading import Reading, Samples, part_of, parts_of
from rdnset.tabular.table import Table

NET_HOW = "net import is the sum of import and the negative export"
# Keys of headings. The letters ź, ó and ł are often lost or garbled in saving.
WIND = "(sumaryczna)?generacja.{0,3}r.{0,3}de.{0,3}wiatrowych"
SUN = "(sumaryczna)?generacja.{0,3}r.{0,3}de.{0,3}fotowoltaicznych"
_OFFSHORE_FROM = date(2026, 7, 10)  # the first power from Baltic Power, Poland's first offshore farm


def export_marks(values: Floats, is_export: Mask | bool, reading: Reading) -> Marks:
    """A positive export would turn the net upside down. It is marked, so that the checks stop the release."""
    wrong = is_export & (values > 1)
    if wrong.any():
        reading.warnings.append("some exports are positive, though PSE writes them negative; the checks will object")
    return np.where(wrong, POSITIVE_EXPORT, 0)


def add_flows(
    reading: Reading,
    table: Table,
    start: UtcMinutes,
    minutes: Durations | int,
    patterns: dict[str, tuple[str, str]],
    usual_mark: str,
) -> None:
    """Net import for each border, from its columns of export and import."""
    for border, (export_pattern, import_pattern) in patterns.items():
        export, import_ = table.find(export_pattern), table.find(import_pattern)
        if export is None or import_ is None:
            reading.warnings.append(f"net_import_{border} was left out: its export or import column is missing")
            continue
        out = table.numbers(export, usual_mark)
        if border == "ua":  # for years nothing could be exported, and PSE wrote "-"
            out = np.where(table.odd(export), np.nan, np.nan_to_num(out))
        exports = Samples(
            series=f"net_import_{border}",
            provider="pse",
            start=start,
            minutes=minutes,
            raw=out,
            row=table.rows,
            column=table.names[export],
            how=NET_HOW,
            marks=table.marks,
        )
        reading.samples += [
            replace(exports, part=part_of("export"), marks=table.marks | export_marks(out, True, reading)),
            replace(
                exports, part=part_of("import"), raw=table.numbers(import_, usual_mark), column=table.names[import_]
            ),
        ]


def add_totals(
    reading: Reading, table: Table, start: UtcMinutes, minutes: Durations | int, patterns: dict[str, str]
) -> None:
    """The system's totals. PSE adds offshore wind to onshore there, which `wind` does not."""
    for series, column in table.find_each(patterns).items():
        reading.add(series, "pse", table, column, start, minutes)
        with_offshore = timegrid.day_of(timegrid.hour_of(start)) >= timegrid.day_number(_OFFSHORE_FROM)
        if series == "wind" and with_offshore.any():
            wind = reading.samples.pop()
            reading.samples.append(replace(wind, raw=np.where(with_offshore, np.nan, wind.raw)))
            reading.warnings.append(
                f"its wind from {_OFFSHORE_FROM} on was left out, since it may include offshore wind, and the series "
                "wind is onshore alone. PSE's report his-gen-pal keeps the two apart"
            )


def units_of(table: Table, pattern: str, *label_columns: int) -> Codes:
    """What tells apart the rows of one interval: the unit's code or, without one, the row's place among them."""
    if columns := table.matching(pattern):
        return parts_of(table, *columns)
    interval = parts_of(table, *label_columns)
    order = np.argsort(interval, kind="stable")
    first_of_interval = previous_true(starts_of_groups(interval[order]))
    place = np.empty(len(table), np.int64)
    place[order] = np.arange(len(table)) - first_of_interval
    return np.asarray(place)


def whole_sums(
    table: Table, start: UtcMinutes, minutes: int, reading: Reading, *, may_be_cut: bool = False
) -> UtcMinutes:
    """Drop the first and the last interval if it has too few rows, and give the starts that are left.

    A sum over units that was cut off looks like any other number. Units do come and go, so at midnight, where whole
    files begin and end, a quarter of them must be lacking.
    """
    distinct, index = distinct_in_runs(start)
    counts = np.bincount(index)
    if len(distinct) < 2:
        return start
    keep = np.ones(len(start), bool)
    for end, neighbour, edge in ((0, 1, distinct[0]), (-1, -2, distinct[-1] + minutes)):
        at_midnight = edge == timegrid.midnight(timegrid.day_of(edge // HOUR)) * HOUR
        is_known_cut = may_be_cut and end == -1
        least_share = 0.75 if at_midnight and not is_known_cut else 1
        if counts[end] < counts[neighbour] * least_share:
            keep &= start != distinct[end]
            reading.notes.append(f"{timegrid.show_minute(distinct[end])} has too few rows to be whole and was left out")
    table.keep(keep)
    return start[keep]


def add_losses(
    reading: Reading,
    table: Table,
    start: UtcMinutes,
    minutes: Durations | int,
    patterns: dict[str, str],
    units: str,
    mark: str,
    *,
    null_is_zero: bool = False,
) -> None:
    """Each series in `patterns`, summed over the units that the columns `units` tell apart."""
    steps = np.diff(start)
    is_unsorted = (steps > 0).any() and (steps < 0).any()
    if table.matching(units) and is_unsorted and not table.as_sent:
        reading.warnings.append("it is not sorted by time, so if it was cut off, its sums lack units unseen")
    part = parts_of(table, *table.matching(units))
    losses, columns = Reading(), table.find_each(patterns)
    for series, column in columns.items():
        losses.add(series, "pse", table, column, start, minutes, usual_mark=mark, part=part, how="summed over units")
    for samples in _with_nulls_as_zero(losses.samples) if null_is_zero else losses.samples:
        is_odd = table.odd(columns[samples.series])  # no zero: the sum is unknown
        reading.samples.append(replace(samples, raw=np.where(is_odd, np.nan, samples.raw)))


def _with_nulls_as_zero(losses: list[Samples]) -> list[Samples]:
    """In 2024 PSE wrote a null, not 0, for a unit that lost nothing. An interval of nothing but nulls stays a gap.

    Often no unit at all has a network loss, so the plant losses show that such an interval was reported.
    """
    has_number = {samples.series: ~np.isnan(samples.raw) for samples in losses}
    filled = []
    for samples in losses:
        witness = has_number[samples.series] | has_number.get("power_loss", False)
        is_reported = np.isin(samples.start, samples.start[witness])
        filled.append(replace(samples, raw=np.where(is_reported, np.nan_to_num(samples.raw), np.nan)))
    return filled
