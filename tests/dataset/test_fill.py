from datetime import date

import numpy as np
import pytest

from rdnset.catalog.columns import FLAG_NAMES
from rdnset.clock.timegrid import Grid
from rdnset.dataset.cells import flagged
from rdnset.dataset.fill import fill_daily, fill_hourly

AUTUMN = Grid.between(date(2024, 10, 20), date(2024, 11, 3))


def filled(values, gap):
    values = values.astype(float)
    values[gap] = np.nan
    cells = fill_hourly(flagged(values), AUTUMN)
    return cells.value, {FLAG_NAMES[flag] for flag in cells.flag[gap]}


@pytest.mark.parametrize(
    ("length", "flag"),
    [(1, "interpolated"), (6, "interpolated"), (7, "similar_day"), (72, "similar_day"), (73, "missing")],
)
def test_a_gaps_length_picks_its_rule(length, flag):
    values, flags = filled(np.arange(len(AUTUMN)), slice(30, 30 + length))
    assert flags == {flag}
    assert np.isnan(values).sum() == (length if flag == "missing" else 0)


def test_a_short_gap_is_a_straight_line():
    values, _ = filled(np.arange(len(AUTUMN)) ** 2, slice(3, 5))
    assert values[2:6].tolist() == [4, 11, 18, 25]


def test_similar_days_keep_the_clock_hour_across_a_change():
    truth = 100 * AUTUMN.clock + (AUTUMN.day - AUTUMN.first)
    values, _ = filled(truth, slice(6 * 24 + 5, 8 * 24 + 20))
    np.testing.assert_allclose(values, truth)


@pytest.mark.parametrize("gap", [slice(0, 2), slice(-2, None)])
def test_a_gap_at_either_end_stays(gap):
    assert filled(np.arange(len(AUTUMN)), gap)[1] == {"missing"}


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
