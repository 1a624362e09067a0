"""What an imported file's values say against it, with no provider to compare, and the marks for every doubt."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rdnset.basics.arrays import Counts, Floats, starts_of_groups
from rdnset.catalog.marks import ACCEPTED, DOUBTED_FILE, DOUBTED_UNIT
from rdnset.catalog.providers import OWN, OWN_PREFERRED
from rdnset.catalog.record import Series
from rdnset.catalog.series import SERIES
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, WHOLE_DAY
from rdnset.sources.common.reading import Hints, Reading
from rdnset.tabular.doubt import Doubt

# For so many days, the least that a series' highest value can be. None is over 60 % of the least seen since 2016.
_WIND = {1: 50.0, 3: 170.0, 7: 300.0, 28: 900.0}
_PLN_PRICE = {1: 10.0, 3: 60.0, 7: 100.0}
_LEAST_PEAKS = {
    "fixing_i_price": _PLN_PRICE,
    "fixing_ii_price": _PLN_PRICE,
    "fixing_ii_price_eur": {1: 2.0},
    "wind": _WIND,
    "wind_forecast": _WIND,
    "wind_forecast_late": _WIND,
    "hard_coal": {1: 1_500.0},
    "lignite": {1: 700.0},
}
_LEAST_VALUES = 5  # fewer may be stray cells, and say nothing of their column
_STEADY_GROUPS = ("prices", "load", "load forecast", "fuels", "fx")  # they never treble for good in one step
_DAYS_AROUND_A_JUMP = 7
_LEAST_JUMP = 3.0  # a euro has cost at least 3.2 PLN


def judge_levels(reading: Reading) -> None:
    """Doubt a file with a column that its series cannot be, and an own column that changes its unit on the way."""
    for series, start, value, is_own in _whole_series(reading):
        if cause := _impossible(series, start, value):
            reason = f"{cause}, so the file may hold something else, or other units"
            reading.doubts.append(Doubt(reason, DOUBTED_UNIT, {"unit_of": series.name}))
        elif is_own and (cause := _jump(series, start, value)):
            reason = f"{cause}, as if its unit changed there. Import each part as a file of its own"
            reading.doubts.append(Doubt(reason, DOUBTED_UNIT, series=(series.name,)))


def _whole_series(reading: Reading) -> Iterator[tuple[Series, Counts, Floats, bool]]:
    """The starts in order with their values, for each series that is no sum of parts."""
    for name in dict.fromkeys(samples.series for samples in reading.samples):
        group = [samples for samples in reading.samples if samples.series == name]
        if any(np.any(samples.part) for samples in group):
            continue
        start, value = np.concatenate([s.start for s in group]), np.concatenate([s.value for s in group])
        distinct, first = np.unique(start[~np.isnan(value)], return_index=True)
        if len(distinct) >= _LEAST_VALUES:
            yield SERIES[name], distinct, value[~np.isnan(value)][first], group[0].provider in (OWN, OWN_PREFERRED)


def _impossible(series: Series, start: Counts, value: Floats) -> str | None:
    """Zeros are placeholders, which have rules of their own."""
    low, high = series.valid[0] - series.overshoot[0], series.valid[1] + series.overshoot[1]
    if (((value < low) | (value > high)) & (value != 0)).mean() > 0.5:
        return f"most of its {series.name} lies outside the possible {low:g} to {high:g} {series.unit}"
    days = int(starts_of_groups(start // HOUR).sum()) // 24
    least = max((peak for span, peak in _LEAST_PEAKS.get(series.name, {}).items() if span <= days), default=0)
    if 0 < (peak := np.abs(value).max()) < least:
        return (
            f"its {series.name} never passes {peak:.4g} {series.unit}, less than the real one reaches in so long a time"
        )
    return None


def _jump(series: Series, start: Counts, value: Floats) -> str | None:
    """In one step, from one level to another that lies well apart from it for a week, or up to the file's end."""
    if series.group not in _STEADY_GROUPS:
        return None
    a_day = _LEAST_VALUES if series.daily else 24 * HOUR // int(np.median(np.diff(start)))
    if a_day < _LEAST_VALUES or len(value) < 2 * a_day:
        return None
    level, reach = np.log(np.where(value > 0, value, np.nan)), _DAYS_AROUND_A_JUMP * a_day
    steps = np.abs(np.diff(level))[a_day - 1 : len(level) - a_day]
    for at in np.flatnonzero(steps > np.log(0.8 * _LEAST_JUMP)) + a_day:
        lower, upper = sorted((level[max(0, at - reach) : at], level[at : at + reach]), key=np.median)
        is_unbroken = start[at] - start[at - 1] <= (35 if series.daily else 1) * WHOLE_DAY
        factor = np.exp(np.median(upper) - np.median(lower))
        if is_unbroken and np.quantile(lower, 0.9) < np.quantile(upper, 0.1) and factor > _LEAST_JUMP:
            day = start[at] // WHOLE_DAY if series.daily else timegrid.day_of(start[at] // HOUR)
            return f"it jumps by a factor of {factor:.3g} on {timegrid.to_date(int(day))}"
    return None


def with_series(reading: Reading, doubts: list[Doubt]) -> list[Doubt]:
    """Each doubt, with the series of this reading that it touches."""

    def touched(doubt: Doubt) -> tuple[str, ...]:
        return tuple(dict.fromkeys(s.series for s in reading.samples if doubt.heading in (None, s.column)))

    return [replace(doubt, series=doubt.series or touched(doubt)) for doubt in doubts]


def mark(reading: Reading, hints: Hints) -> None:
    """Mark each series that a doubt touches, unless the user has accepted it. Only the doubts that hold remain."""
    names = {samples.series for samples in reading.samples}
    accepted = {name for name in names if {name, SERIES[name].final_name} & set(hints.accept)}
    doubts = [
        replace(doubt, series=tuple(name for name in doubt.series if name not in accepted))
        for doubt in with_series(reading, reading.doubts)
    ]
    reading.doubts = [doubt for doubt in doubts if doubt.series]
    marks = dict.fromkeys(accepted, ACCEPTED)
    for doubt in reading.doubts:
        marks |= {name: marks.get(name, 0) | DOUBTED_FILE | doubt.kind for name in doubt.series}
    reading.samples = [
        replace(samples, marks=samples.marks | marks[samples.series]) if samples.series in marks else samples
        for samples in reading.samples
    ]
