from datetime import date

import numpy as np
import pytest

from rdnset.basics.arrays import take
from rdnset.catalog.columns import FLAG_NAMES
from rdnset.catalog.series import SERIES
from rdnset.clock.timegrid import Grid, weekday
from rdnset.dataset.cells import flagged
from rdnset.dataset.fill import fill_daily, fill_hourly

AUTUMN = Grid.between(date(2024, 10, 13), date(2024, 11, 10))
START = 10 * 24  # midnight, with over a week on either side
RISING = np.arange(len(AUTUMN)) / 100


def filled(name, values, gap, **others):
    values = values.astype(float)
    values[gap] = np.nan

    def read(series, slots):
        return take((others | {name: values}).get(series, values * np.nan), slots - AUTUMN.start, np.nan)

    cells = fill_hourly(flagged(values), SERIES[name], AUTUMN.start, read)
    return cells.value, {FLAG_NAMES[flag] for flag in cells.flag[gap]}


@pytest.mark.parametrize(
    ("length", "flag"),
    [(1, "interpolated"), (6, "interpolated"), (7, "similar_day"), (72, "similar_day"), (73, "missing")],
)
def test_a_gaps_length_picks_its_flag(length, flag):
    values, flags = filled("oil", RISING, slice(START, START + length))
    assert flags == {flag}
    assert np.isnan(values).sum() == (length if flag == "missing" else 0)


def test_clouds_have_no_daily_pattern_and_get_a_straight_line():
    values, _ = filled("cloud_cover_waw", np.resize([1, 0, 0, 7], len(AUTUMN)), slice(1, 3))
    assert values[:4].tolist() == [1, 3, 5, 7]


def test_nearby_days_keep_the_clock_hour_across_a_change():
    truth = 10.0 * AUTUMN.clock
    values, _ = filled("oil", truth, slice(13 * 24 + 5, 15 * 24 + 20))
    np.testing.assert_allclose(values, truth)


def test_load_follows_its_forecast_through_a_holiday():
    forecast = 18_000 + 200.0 * AUTUMN.clock - 4_000 * (AUTUMN.day_index == 10)
    values, flags = filled("load", forecast + 300, slice(START + 8, START + 14), load_forecast=forecast)
    assert flags == {"related"}
    np.testing.assert_allclose(values, forecast + 300, atol=5)


def test_load_without_its_forecast_follows_the_same_weekday():
    truth = 18_000 + 200.0 * AUTUMN.clock - 4_000 * (weekday(AUTUMN.day) == 6)
    values, flags = filled("load", truth, slice(7 * 24, 8 * 24))
    assert flags == {"similar_day"}
    np.testing.assert_allclose(values, truth)


@pytest.mark.parametrize("name", ["solar", "solar_radiation_waw"])
@pytest.mark.parametrize("gap", [slice(START + 14, START + 20), slice(START + 13, START + 35)])
def test_no_sun_is_put_into_the_night(name, gap):
    usual = np.maximum(0, 400 - 100.0 * np.abs(AUTUMN.clock - 12))
    values, _ = filled(name, usual * np.where(AUTUMN.day_index == 10, 2.5, 1), gap)
    assert set(values[usual == 0]) == {0}
    assert values[START + 14] > usual[START + 14]


def test_a_fill_stays_within_what_is_possible():
    values = np.where(AUTUMN.day_index == 10, 0, np.where(AUTUMN.clock == 12, 0, 500))
    assert filled("oil", values, slice(START + 12, START + 13))[0].min() == 0


@pytest.mark.parametrize("gap", [slice(0, 2), slice(-2, None)])
def test_a_gap_at_either_end_stays(gap):
    assert filled("oil", RISING, gap)[1] == {"missing"}


def daily(rule, length, known):
    values = np.full(length, np.nan)
    values[list(known)] = list(known.values())
    cells = fill_daily(flagged(values), rule)
    return cells.value, [FLAG_NAMES[flag] for flag in cells.flag]


def test_closed_days_carry_for_fourteen():
    values, flags = daily("carry", 20, {1: 5, 19: 9})
    assert flags == ["missing", "observed", *["carried"] * 14, *["missing"] * 3, "observed"]
    assert set(values[1:16]) == {5}


def test_auction_days_are_joined_by_a_line_and_then_carried_for_a_hundred():
    values, flags = daily("interpolate", 106, {0: 10, 4: 18})
    assert values[:6].tolist() == [10, 12, 14, 16, 18, 18]
    assert flags == ["observed", *["interpolated"] * 3, "observed", *["carried"] * 100, "missing"]


def test_no_line_is_drawn_across_a_hole_of_many_months():
    assert set(daily("interpolate", 300, {0: 10, 299: 18})[1][1:-1]) == {"carried", "missing"}
