"""Instrat's API and downloads: hourly fixings, gas, CO2, coal and generation."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from rdnset.basics.arrays import Floats
from rdnset.basics.errors import ReadError
from rdnset.catalog.series import TARGETS
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, WHOLE_DAY
from rdnset.clock.timetypes import WallMinutes
from rdnset.sources.common.layout import Layout
from rdnset.sources.common.reading import Hints, Reading, Samples, lengths_of, start_of_days
from rdnset.sources.common.replies import load_json, records, table_of
from rdnset.sources.common.spacing import coarser
from rdnset.sources.instrat import mends
from rdnset.sources.labels import offset_times, placing
from rdnset.sources.labels.placing import Labels, Placement
from rdnset.tabular.table import Table, day_on_clock
from rdnset.tabular.text import key_of, quoted

_FIXINGS = ("fixing_i_price", "fixing_i_volume", "fixing_ii_price", "fixing_ii_volume")
_INDICES = {"tgegasda": "gas_price", "t3pa": "co2_eur"}
_COAL = "pscmi1plnpergj"
_FUELS = {
    "hardcoal": "hard_coal",
    "coalderived": "coal_derived",
    "lignite": "lignite",
    "gas": "gas",
    "oil": "oil",
    "biomass": "biomass",
    "windonshore": "wind",
    "windoffshore": "wind_offshore",
    "solar": "solar",
    "hydropumpedstorage": "hydro_pumped_storage",
    "hydrorunofriverandpoundage": "hydro_run_of_river",
    "hydrowaterreservoir": "hydro_reservoir",
}


def _labels(table: Table, when: int, hints: Hints) -> tuple[WallMinutes, Floats]:
    """Warsaw times, and their offset where that is known. The API's Z is false; in a table it may be either."""
    wall, offset = table.warsaw_stamps(when)
    if (offset == 0).any() and not table.as_sent and hints.timezone != "Europe/Warsaw":
        if hints.timezone != "UTC":
            step = "Settle it with --timezone Europe/Warsaw, or --timezone UTC if you converted the times."
            table.refuse(offset == 0, when, "claims UTC, but Instrat puts that mark on Warsaw time", step)
        true = table.utc_minutes(when)
        return timegrid.to_wall(true), (timegrid.to_wall(true) - true).astype(float)
    return wall, offset


def _judged_labels(table: Table, wall: WallMinutes, offset: Floats, values: list[int]) -> Placement:
    """The days as they are labelled, before Instrat's own defects are mended.

    A row at 02:30 is one of those defects, and one with an offset of Warsaw's needs no judging.
    """
    is_judged = (wall % HOUR == 0) & ~(offset > 0)
    days, minute = np.divmod(wall[is_judged], WHOLE_DAY)
    labels = Labels(day=days, minute=minute, step=HOUR)
    return placing.locate(table.part(is_judged), labels, placing.BY_START, values).among(is_judged)


def _prices(table: Table, when: int, hints: Hints) -> Reading:
    wall, offset = _labels(table, when, hints)
    columns = {series: column for series in _FIXINGS if (column := table.find(key_of(series))) is not None}
    values = {series: table.numbers(column) for series, column in columns.items()}
    prices = {series: values[series] for series in TARGETS if series in values}
    if len(table) > 2 and not (wall % WHOLE_DAY).any():
        if len(np.unique(wall)) == len(wall):
            raise coarser("daily or coarser", "hourly", "its prices")
        raise ReadError("its labels have dates but no hours. Save it again with the time of day shown.")
    table.refuse((wall % HOUR != 0) & ~timegrid.is_repeated(wall), when, "is not a whole hour")
    judged = _judged_labels(table, wall, offset, list(columns.values()))
    rows = mends.place(wall, offset, judged, prices, hints.instrat_labels, mends=hints.mends)
    table.refuse(rows.keep & (rows.wall % HOUR != 0), when, "is not a whole hour")
    start = timegrid.from_wall(rows.wall, rows.second_pass)[rows.keep]
    samples = [
        Samples(
            series=series,
            provider="instrat",
            start=start,
            minutes=HOUR,
            raw=values[series][rows.keep],
            row=table.rows[rows.keep],
            column=table.names[column],
            how="the label is Warsaw time",
            marks=rows.marks[rows.keep],
        )
        for series, column in columns.items()
    ]
    lacking = [f"it has no column {series}" for series in _FIXINGS if series not in columns]
    if lacking:
        rows.notes.append("it was taken as Instrat's. If it is a table of your own, import it again with --own")
    return Reading(samples=samples, notes=rows.notes, warnings=rows.warnings + lacking)


def _indices(table: Table, when: int, hints: Hints) -> Reading:
    """Only `indeks` tells a file of gas from one of CO2 or of daily power prices."""
    table.matching("volume")
    index, price = table.need("indeks"), table.need("price")
    reading, start, values = Reading(), start_of_days(table.days(when)), table.numbers(price)
    for name, series in _INDICES.items():
        if (rows := table.is_label(index, name) & (~np.isnan(values) | table.odd(price))).any():
            auctions: dict[str, Any] = {
                "part": table.rows[rows],
                "combine": "mean",
                "how": "the mean of the day's auctions",
            }
            reading.samples.append(
                Samples(
                    series=series,
                    provider="instrat",
                    start=start[rows],
                    minutes=WHOLE_DAY,
                    raw=values[rows],
                    row=table.rows[rows],
                    column=table.names[price],
                    **(auctions if series == "co2_eur" else {}),
                )
            )
    if others := sorted(set(table.labels(index)[1]) - set(_INDICES)):
        if not reading.samples:
            raise ReadError(
                f"it holds the index {quoted(others[0])}, not gas (tgegasda) or CO2 (t3pa). Download one of those."
            )
        reading.notes.append(f"other indices were left out: {', '.join(map(quoted, others[:5]))}")
    return reading


def _coal(table: Table, when: int, hints: Hints) -> Reading:
    table.matching("pscmi1plnpert")
    reading, days = Reading(), day_on_clock(table.stamps(when, monthly=True)[0])
    table.refuse(days != timegrid.first_of_month(timegrid.month_number(days)), when, "is not the 1st of a month")
    reading.add("coal_price", "instrat", table, table.need(_COAL), start_of_days(days), WHOLE_DAY)
    return reading


def _generation(table: Table, when: int, hints: Hints) -> Reading:
    table.matching("date")
    columns = table.find_each({series: pattern for pattern, series in _FUELS.items()})
    reading, start = Reading(), offset_times.checked_instants(table, when, list(columns.values()))
    minutes = lengths_of(start)
    for series, column in columns.items():
        reading.add(series, "instrat", table, column, start, minutes)
    for column in table.matching("other|otherrenewable|waste|energystorage"):
        reading.add_minor("instrat", table, column, start, minutes)
    return reading


PRICES = Layout(name="Instrat's hourly prices", dated_by="date", signature=("fixingii?price",), read=_prices)
INDICES = Layout(name="Instrat's gas or CO2 prices", dated_by="date", signature=("indeks", "price"), read=_indices)
COAL = Layout(name="Instrat's coal index", dated_by="date", signature=(_COAL,), read=_coal)
LAYOUTS = (
    PRICES,
    INDICES,
    COAL,
    Layout(name="Instrat's generation", dated_by="dateutc", signature=("hardcoal|lignite",), read=_generation),
)

_Rows = list[dict[str, Any]]


def _price_rows(rows: _Rows, hints: Hints) -> Reading:
    nested = [row for row in rows if "fixing_i" in row or "fixing_ii" in row]
    flat = sum("price" in row and "fixing_i" not in row and "fixing_ii" not in row for row in rows)
    if len(nested) + flat != len(rows):
        raise ReadError("some records have neither fixing_i nor price. The format may have changed.")

    def flattened(row: dict[str, Any]) -> dict[str, Any]:
        fields = {"date": row.get("date")}
        for name in ("fixing_i", "fixing_ii"):
            (fixing,) = records([row.get(name) or {"price": None, "volume": None}], "a fixing")
            fields |= {f"{name}_{what}": value for what, value in fixing.items()}
        return fields

    reading = PRICES.read_table(table_of([flattened(row) for row in nested], ("date", *_FIXINGS)), hints)
    if flat:
        reading.notes.append("records with a flat price were left out: that price is not Fixing I")
    return reading


def _index_rows(rows: _Rows, hints: Hints) -> Reading:
    return INDICES.read_table(table_of(rows, ("date", "indeks", "price")), hints)


def _coal_rows(rows: _Rows, hints: Hints) -> Reading:
    """The field's spelling has changed once, and may differ within a reply."""
    return COAL.read_table(table_of([{key_of(k): v for k, v in row.items()} for row in rows], ("date", _COAL)), hints)


def read_saved(document: Any, hints: Hints) -> Reading | None:
    if not (isinstance(document, list) and document and isinstance(document[0], dict) and "date" in document[0]):
        return None
    rows = records(document, "the reply")
    keys = {key_of(name) for name in set().union(*rows)}
    if keys & {"fixingi", "fixingii"}:
        return _price_rows(rows, hints)
    if _COAL in keys:
        return _coal_rows(rows, hints)
    return _index_rows(rows, hints) if "indeks" in keys else None


def _read_reply(read: Callable[[_Rows, Hints], Reading], pages: Sequence[bytes], hints: Hints) -> Reading:
    return read(records(load_json(pages[0]), "the reply"), hints)


read_prices_reply = partial(_read_reply, _price_rows)
read_index_reply = partial(_read_reply, _index_rows)
read_coal_reply = partial(_read_reply, _coal_rows)


SAVED_JSON = (read_saved,)
