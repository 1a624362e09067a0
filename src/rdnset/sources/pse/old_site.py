"""PSE's old site: hourly CSV reports through 2024-06-13, and the load file that can only be saved by hand."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from rdnset.basics.arrays import Counts, Floats, Mask
from rdnset.basics.errors import GarbledError
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, MINUTES_A_DAY, WARSAW
from rdnset.clock.timetypes import UtcMinutes
from rdnset.sources.common import odd_times
from rdnset.sources.common.layout import Layout
from rdnset.sources.common.reading import Hints, Reading
from rdnset.sources.common.spacing import OtherTableError
from rdnset.sources.labels import day_order, placing, zone_clock
from rdnset.sources.labels.day_order import Day, Spelling
from rdnset.sources.labels.placing import Convention, Labels
from rdnset.sources.pse import common
from rdnset.tabular import clock_labels
from rdnset.tabular.table import Table

DAY, HOUR_NUMBER = "data|date", "godzina|godz|hour"
_LOAD = "(krajowezapotrzebowanienamoc|actualtotalload|rzeczywistezapotrzebowaniekse)(mw)?"
_FORECAST = "(forecasteddayaheadtotalload|dobowaprognozazapotrzebowaniakse)(mw)?"
_PLANT, _NETWORK = ".*ubytkuelektrownianego(mw)?", ".*ubytkusieciowego(mw)?"
_WIND, _SUN = f"{common.WIND}(mwh?)?", f"{common.SUN}(mwh?)?"
_MEASURED = {"load": _LOAD, "load_forecast": _FORECAST, "wind": _WIND, "solar": _SUN}
_ONLY_IN_PLANS = ".*rezerwamocy.*|sumazdolno.*"
_MOST_HOURS = 25
# Columns are named after the neighbouring operator. SVK is Sweden's, not Slovakia.
_OPERATORS = {"cz": "ceps", "sk": "seps", "de": "50hzt", "se": "svk", "ua": "ua", "lt": "lit"}


def _spellings(day: Day, labels: Counts) -> list[Spelling]:
    """Autumn runs 1, 2, 2A, 3. In spring the reports run 1, 3, 4, but the load file runs 1, 2, 4."""
    return [day_order.clock_at_end, *([day_order.start_plus_step] if day.gain < 0 else [])]


_HOUR_NUMBERS = Convention(by_end=True, spellings=_spellings, always_marks=True)


def hour_starts(table: Table, when: int, unit_codes: str | None = None) -> UtcMinutes:
    """Rows can be absent, so each is placed by its label. A day whose labels are off may be dropped from `table`.

    `unit_codes` is the heading of the units, in a table that has a row for each.
    """
    column = table.need(HOUR_NUMBER)
    terms = table.matching(unit_codes) if unit_codes else []
    if terms or not unit_codes:  # without the codes, nothing shows which sums an odd row is missing from
        _drop_odd_times(table, when, column, terms)
    if not len(table):
        return np.asarray([], np.int64)
    days = table.days(when)
    units = common.units_of(table, unit_codes, when, column) if unit_codes else None
    hours = clock_labels.read(table, column)
    least_hour = np.where(zone_clock.has_clock_change(days, WARSAW), 0, 1)  # such a day is judged as a whole
    is_odd = (hours.value < least_hour) | (hours.value > _MOST_HOURS) | (hours.kind != "number")
    table.refuse(is_odd, column, "is not an hour from 1 to 24, or 2A")
    labels = Labels(day=days, minute=hours.value * HOUR, step=HOUR, second_pass=hours.second_pass)
    values = [other for other in range(len(table.columns)) if other not in (when, column)]
    start, _ = placing.place_rows(table, labels, _HOUR_NUMBERS, values, groups=units)
    return start


def _drop_odd_times(table: Table, when: int, column: int, terms: list[int]) -> None:
    """On a day with a clock change, only all the labels together show how they count, so it goes whole."""
    days = odd_times.usable_minutes(table, when) // MINUTES_A_DAY
    is_undated = np.isnan(days)
    is_odd = is_undated | _are_odd_hours(table, column, days)
    if not odd_times.may_drop(is_odd):
        return
    odd_times.report(table, is_odd, when, column)
    is_lost = odd_times.lost_with(table, is_odd, [when, column], terms)
    is_beside_undated = np.convolve(is_undated, [1, 1, 1], "same") > 0
    touched = np.unique(days[(is_lost | is_beside_undated) & ~is_undated]).astype(np.int64)
    for day in touched[timegrid.hours_in(touched) != 24]:
        table.warnings.append(f"{timegrid.to_date(day)} had to be left out with it, since the clocks changed that day")
        is_lost |= days == day
    table.keep(~is_lost)


def _are_odd_hours(table: Table, column: int, days: Floats) -> Mask:
    """A day that has an hour 0 and no hour 24 may count from 0, so all of its hours are odd."""
    index, texts = table.labels(column)
    is_number = np.array([clock_labels.kind_of(text) == "number" for text in texts])[index]
    hours = np.full(len(table), np.inf)
    if is_number.any():
        hours[is_number] = clock_labels.read(table.part(is_number), column).value
    is_zero = hours == 0
    if is_zero.any():  # on a day with a clock change, it is judged with the other labels
        is_zero &= timegrid.hours_in(np.nan_to_num(days).astype(np.int64)) == 24
    counted_from_0 = np.setdiff1d(days[is_zero], days[hours == 24])
    return np.asarray((hours > _MOST_HOURS) | is_zero | np.isin(days, counted_from_0))


def _measurements(table: Table, when: int, hints: Hints) -> Reading:
    if table.matching(_ONLY_IN_PLANS):
        raise OtherTableError(
            "it is one of PSE's daily plans, which give forecasts under the headings of measurements. "
            "Download the report of actual values."
        )
    reading, start = Reading(), hour_starts(table, when)
    for series, column in table.find_each(_MEASURED).items():
        reading.add(series, "pse", table, column, start, HOUR, usual_mark="comma")
    table.matching("(sumaryczna)?generacja.*|krajowesaldo.*")
    return reading


def _flows(table: Table, when: int, hints: Hints) -> Reading:
    reading = Reading()
    patterns = {border: (f"{code}exp(mw)?", f"{code}imp(mw)?") for border, code in _OPERATORS.items()}
    common.add_flows(reading, table, hour_starts(table, when), HOUR, patterns, "comma")
    return reading


def _losses(table: Table, when: int, hints: Hints) -> Reading:
    reading = Reading()
    start = common.whole_sums(table, hour_starts(table, when, "kodjw"), HOUR, reading)
    table.matching("dost.*pnezdolno.*|elektrownia")
    common.add_losses(reading, table, start, HOUR, {"power_loss": _PLANT, "network_loss": _NETWORK}, "kodjw", "comma")
    return reading


hourly_layout = partial(Layout, dated_by=DAY, drops_odd_times=True)  # for a `read` that calls `hour_starts`
LOAD = hourly_layout(name="PSE's hourly load", signature=(HOUR_NUMBER, f"{_LOAD}|{_FORECAST}"), read=_measurements)
FLOWS = hourly_layout(
    name="PSE's hourly flows",
    signature=(HOUR_NUMBER, f"({'|'.join(_OPERATORS.values())})(exp|imp)(mw)?"),
    read=_flows,
)
LOSSES = hourly_layout(name="PSE's hourly losses", signature=(HOUR_NUMBER, f"{_PLANT}|{_NETWORK}"), read=_losses)
WIND_AND_SUN = hourly_layout(
    name="PSE's hourly wind and sun", signature=(HOUR_NUMBER, f"{_WIND}|{_SUN}"), read=_measurements
)
LAYOUTS = (LOAD, FLOWS, LOSSES, WIND_AND_SUN)


def read_report(layout: Layout, pages: Sequence[bytes], hints: Hints) -> Reading:
    reading = layout.read_reply(pages, hints)
    if hints.last and not pages[0].endswith(b"\n"):
        last_hour = timegrid.midnight(timegrid.day_number(hints.last) + 1) - 1
        if not any((samples.start == last_hour * HOUR).any() for samples in reading.samples):
            raise GarbledError("the reply breaks off in the middle of a row.")
    return reading
