"""One column of a user's table, with its times, as samples."""

from collections.abc import Iterator

import numpy as np

from rdnset.basics.arrays import Floats, Mask
from rdnset.basics.errors import ReadError
from rdnset.catalog.marks import DOUBTED_NUMBERS, IN_TIME, SPLICED
from rdnset.catalog.providers import OWN, OWN_PREFERRED
from rdnset.catalog.record import Series
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, QUARTER, WHOLE_DAY
from rdnset.clock.timetypes import UtcMinutes
from rdnset.sources.common.reading import Hints, Samples, start_of_days
from rdnset.sources.common.spacing import coarser, is_monthly
from rdnset.sources.own.times import Times
from rdnset.sources.own.values import ValueColumn
from rdnset.tabular.doubt import Doubt
from rdnset.tabular.table import Table
from rdnset.tabular.text import quoted


def provider_of(hints: Hints) -> str:
    return OWN_PREFERRED if hints.prefer else OWN


def marks_of(series: Series, hints: Hints) -> int:
    """What the user has vouched for."""
    if series.group != "plan":
        return 0
    return (IN_TIME if hints.in_time else 0) | (SPLICED if hints.splice else 0)


def samples_of(
    table: Table, column: ValueColumn, times: Times, hints: Hints, *, is_for_archive: bool
) -> Iterator[Samples]:
    series, heading = column.conversion.series, table.names[column.index]
    raw = table.numbers(column.index, valid=column.conversion.valid)
    has_value = ~np.isnan(raw)
    if not has_value.any():
        return
    if is_monthly(series.name):
        has_value = _on_firsts_of_months(table, column, times, raw)
    if series.daily:
        start, length = start_of_days(times.days[has_value]), np.full(has_value.sum(), WHOLE_DAY)
    elif times.instants is None:
        raise _days_without_hours(times, heading)
    else:
        start, length = times.intervals(has_value)

    marks = table.marks | marks_of(series, hints)
    for minutes in np.unique(length).tolist():
        has_length = length == minutes
        rows = slice(None) if has_value.all() and has_length.all() else np.flatnonzero(has_value)[has_length]
        if minutes == QUARTER and is_for_archive:
            _remark_on_quarters(table, column, start[has_length], raw[rows])
        factor = column.conversion.factor * (HOUR / minutes if column.conversion.is_energy and not series.daily else 1)
        yield Samples(
            series=series.name,
            provider=provider_of(hints),
            start=start[has_length],
            minutes=minutes,
            raw=raw[rows],
            row=table.rows[rows],
            column=heading,
            factor=factor,
            shift=column.conversion.shift,
            how=_in_words(column, factor, hints),
            marks=marks if isinstance(marks, int) else marks[rows],
            issued=None if table.versions is None else np.asarray(table.versions[rows]),
            unit=column.unit,
        )


def _remark_on_quarters(table: Table, column: ValueColumn, start: UtcMinutes, raw: Floats) -> None:
    series, quarters = column.conversion.series, f"the quarter-hours of {quoted(table.names[column.index])}"
    if series.unit == "MWh" and not column.unit:
        table.notes.append(
            f"{quarters} were taken as MW, which is how rdnset keeps a volume. "
            f"If they are the energy of each quarter, add --column HEADING={series.name}:MWh"
        )
    if column.conversion.is_energy and column.is_unit_from_table:
        table.notes.append(
            f"{quarters} were multiplied by 4, since the table names {column.unit}, "
            f"which is the energy of each quarter. If they are MW, add --column HEADING={series.name}:MW"
        )
    if _has_quarters_too_early(series, start, raw):
        reason = (
            f"{quarters} differ within an hour before {series.quarters_from}, when {series.name} was still hourly, "
            "so they may be another series, or one label off"
        )
        table.doubt(Doubt(reason, DOUBTED_NUMBERS, heading=table.names[column.index]))


def _has_quarters_too_early(series: Series, start: UtcMinutes, values: Floats) -> bool:
    """Whether an hour has several values, on a day when the series had only one."""
    if series.quarters_from is None:
        return False
    is_early = start < timegrid.midnight(timegrid.day_number(series.quarters_from)) * HOUR
    hours = start[is_early] // HOUR
    different_pairs = np.unique(np.column_stack([hours, values[is_early]]), axis=0)
    return len(different_pairs) > len(np.unique(hours))


def _days_without_hours(times: Times, heading: str) -> ReadError:
    if len(np.unique(times.days)) < len(times.days):
        return ReadError(
            "its days come several times each, with no time of day. "
            "Name the column of hours too, as in --time Day,Hour."
        )
    return coarser("daily", "hourly", f"the values in the column {quoted(heading)}")


def _on_firsts_of_months(table: Table, column: ValueColumn, times: Times, raw: Floats) -> Mask:
    """A monthly index is dated the 1st. A table that spreads it over the other days has nothing more to say."""
    has_value = ~np.isnan(raw)
    months = timegrid.month_number(times.days)
    is_first = has_value & (times.days == timegrid.first_of_month(months))
    day_counts = np.unique(timegrid.month_number(np.unique(times.days[has_value])), return_counts=True)[1]
    if day_counts.max() == 1 or not is_first.any():
        step = "Date each value of this monthly index the 1st of the month that it describes."
        table.refuse(has_value & ~is_first, column.index, "is not dated the 1st of a month", step)
    elif (has_value & ~is_first).any():
        table.notes.append(f"{column.conversion.series.name} is monthly, so only the 1st of each month was taken")
    return is_first


def _in_words(column: ValueColumn, factor: float, hints: Hints) -> str:
    steps = []
    shift = column.conversion.shift
    if factor != 1 or shift:
        added = f" {shift:+g}" if shift else ""
        steps.append(f"{column.unit} × {factor:g}{added} to {column.conversion.series.unit}")
    if hints.labels == "end":
        steps.append("the label is the end of the interval")
    if hints.shift_days:
        steps.append(f"the date was moved by --shift-days {hints.shift_days}")
    return "; ".join(steps)
