"""Nothing that is published after the cut-off may change a row of `ex_ante`."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import formats as f
from rdnset.archive.history import History
from rdnset.archive.index import Entry
from rdnset.catalog.marks import MARKS_DTYPE
from rdnset.catalog.own import declared
from rdnset.catalog.series import all_series
from rdnset.clock import timegrid
from rdnset.config.own_series import read_own_series
from rdnset.dataset.tables import Shape, assemble
from rdnset.sources.common.tracks import Parsed, Track

DAY = timedelta(days=1)
PLAN = ("wind_forecast", "solar_forecast", "outage_forecast", "capacity_surplus_forecast")
OWN = {
    "own_early": {"known": "D-1 10:00", "fill": "interpolate"},
    "own_between": {"known": "D-1 10:01", "fill": "carry"},
    "own_measured": {"known": "D+1 06:00", "fill": "interpolate"},
    "own_daily": {"known": "D 18:00", "step": "day", "fill": "interpolate"},
    "own_issued": {"known": "issued", "fill": "interpolate"},
}


def last_public_day(name, delivery, cut_off):
    """The contract's table, written out by hand and not taken from the catalogue."""
    if name in OWN:
        days_behind = {"own_between": cut_off == "10:00", "own_measured": 2, "own_daily": 2}
        return delivery - days_behind.get(name, 0) * DAY
    if name.endswith("_late"):
        return delivery - DAY
    if "forecast" in name or (name.startswith("fixing_i_") and cut_off == "11:30"):
        return delivery
    if name.startswith(("fixing", "price_")) or name == "gas_price":
        return delivery - DAY
    if name in ("cen", "imbalance_volume", "cros"):
        return delivery - (6 if name == "cros" else 3) * DAY
    if name == "brent_usd":
        return next(day for day in (delivery - n * DAY for n in range(2, 9)) if day.weekday() == 3) - 3 * DAY
    if name == "coal_price":
        months = pd.date_range(end=delivery, periods=5, freq="MS")
        return max(
            month.date() for month in months if (month + pd.DateOffset(months=2, days=4)).date() <= delivery - DAY
        )
    return delivery - 2 * DAY


def random_track(days, slots, is_hidden, seed):
    """Random values with gaps of all lengths. Where `is_hidden`, both values and gaps are drawn anew."""

    def draw(which):
        rng = np.random.default_rng([*seed, which])
        holes = (rng.random(len(days)) < 0.05) | np.repeat(rng.random(len(days)) < 0.05, 9)[: len(days)]
        return np.where(holes, np.nan, rng.uniform(1, 30_000, len(days)))

    values = np.where(is_hidden, draw(1), draw(0))
    has = ~np.isnan(values)
    return Track(slots[has].astype(np.int32), values[has], np.zeros(has.sum(), MARKS_DTYPE))


def quarters_of(hours, is_hidden):
    """Four quarters that average to each hour."""
    shape = np.where(is_hidden[:, None], [5, 1, -2, -4], [3, -1, -4, 2])
    slots = (4 * hours.slot[:, None] + np.arange(4)).ravel().astype(np.int32)
    return Track(slots, (hours.value[:, None] + shape).ravel(), np.zeros(len(slots), MARKS_DTYPE))


def histories_around(delivery, seed, cut_off, noise):
    """A run just before the cut-off brings the plan. One just after it overwrites the plan and brings all else.

    With `noise`, all that the cut-off hides is different.
    """
    index = f.hours(delivery - 30 * DAY, delivery + 5 * DAY)
    calendar = pd.date_range(delivery - 130 * DAY, delivery + 40 * DAY)
    before, after = Parsed(), Parsed()
    moment = pd.Timestamp(datetime.combine(delivery - DAY, time.fromisoformat(cut_off)), tz=f.WARSAW)
    for number, series in enumerate(s for s in all_series().values() if not s.euros_of):
        days = calendar.date if series.daily else index.tz_convert(f.WARSAW).date
        slots = np.asarray(calendar).astype("datetime64[D]").astype(int) if series.daily else f.hour_numbers(index)
        key, last_public = (series.name, series.ranking[1]), last_public_day(series.name, delivery, cut_off)
        if series.name == "own_issued":  # the later version comes in the earlier file
            for run, minutes, is_hidden in ((after, 0, False), (before, 1, noise)):
                track = random_track(days, slots, is_hidden, (seed, number, minutes))
                run.tracks[key] = replace(
                    track, issued=np.full(len(track.slot), int(moment.timestamp()) // 60 + minutes)
                )
            continue
        if series.name in PLAN:
            before.tracks[key] = random_track(days, slots, False, (seed, number))
            after.tracks[key] = random_track(days, slots, noise, (seed, number, 1))
            continue
        track = after.tracks[key] = random_track(days, slots, noise & (days > last_public), (seed, number))
        if not series.daily:
            after.quarters[key] = quarters_of(track, noise & (days[track.slot - slots[0]] > last_public))
    minute = pd.Timedelta(minutes=1)
    runs = [(Entry(1, moment - minute, "reply"), before), (Entry(2, moment + minute, "reply"), after)]
    return History().extended(runs), History(step=15).extended(runs)


@pytest.mark.parametrize(
    ("target", "cut_off", "delivery"),
    [
        ("fixing_i_price", "10:00", date(2024, 4, 1)),
        pytest.param("fixing_ii_price", "11:30", date(2019, 10, 28), marks=pytest.mark.slow),
        pytest.param("fixing_i_price", "10:00", date(2019, 10, 27), marks=pytest.mark.slow),
        pytest.param("fixing_ii_price", "11:30", date(2024, 3, 31), marks=pytest.mark.slow),
        pytest.param("fixing_i_price", "10:00", date(2025, 3, 5), marks=pytest.mark.slow),
    ],
)
def test_noise_in_all_that_is_unpublished_changes_full_but_not_ex_ante(target, cut_off, delivery):
    check_for_leaks(target, cut_off, delivery, seed=delivery.day)


@pytest.mark.slow
@settings(max_examples=3, phases=[Phase.generate])  # shrinking a failure would take minutes
@given(st.dates(date(2016, 1, 1), date(2030, 12, 31)), st.integers(0, 10**6), st.sampled_from(["10:00", "11:30"]))
def test_the_same_on_other_days(delivery, seed, cut_off):
    check_for_leaks("fixing_ii_price", cut_off, delivery, seed)


def check_for_leaks(target, cut_off, delivery, seed):
    grid = timegrid.Grid.between(delivery - 2 * DAY, delivery + 2 * DAY)
    shape = Shape(target, ex_ante_last=grid.last, cut_off=cut_off, quarters_from=grid.first)

    def tables(noise):
        with declared(read_own_series(OWN, "rdnset.toml")):
            hours, quarters = histories_around(delivery, seed, cut_off, noise)
            return assemble(hours, grid, shape, quarters).tables

    clean, noisy = tables(False), tables(True)

    def of_the_day(table):
        return {name: cells.value[table.day == timegrid.day_number(delivery)] for name, cells in table.cells.items()}

    def changed(name):
        one, other = of_the_day(clean[name]), of_the_day(noisy[name])
        return {column for column in one if not np.array_equal(one[column], other[column], equal_nan=True)}

    for suffix in ("", "_15min"):
        assert changed(f"ex_ante{suffix}") == {target}
        assert changed(f"full{suffix}") >= {"load", "wind", "temp_waw", f"{target}_mean24"}
        assert changed(f"extras{suffix}") >= {
            *PLAN,
            "wind_forecast_late",
            "price_de",
            "cen",
            "own_measured",
            "own_issued",
        }
        inputs = of_the_day(clean[f"ex_ante{suffix}"])
        assert np.mean([np.isfinite(values).mean() for values in inputs.values()]) > 0.8
        assert all(np.isfinite(inputs[name]).any() for name in (*PLAN, "price_de_lag24", "cen_lag72"))
        own = ("own_early", "own_measured_lag48", "own_daily_lag48", "own_issued", "wind_from_weather")
        assert [name for name in own if np.isnan(inputs[name]).all()] == []
