"""A made-up fleet whose output is a known function of the weather."""

import numpy as np
import pytest

from rdnset.clock.timegrid import Grid
from rdnset.dataset.output_from_weather import LEAD_IN_DAYS, estimate

GRID = Grid(19_800, 20_099)
AGE = GRID.day_index
NOTHING = np.full(len(GRID), np.nan)


def lagged(values, days):
    rows = GRID.rows_at(GRID.days_before(days))
    return np.where(rows >= 0, values[rows], np.nan)


def fleet(source):
    """The weather of four cities, and the output. Capacity doubles over the 300 days."""
    by_day = np.random.default_rng(0).uniform(0.2, 1, (4, len(GRID.days)))[:, AGE]
    if source == "wind":
        weather = 14 * by_day
        return weather, 5000 * (1 + AGE / 300) * (np.clip(weather / 12, 0, 1) ** 3).mean(axis=0)
    weather = 800 * by_day * np.maximum(np.sin((GRID.clock - 5) * np.pi / 14), 0).round(6) * (GRID.clock < 20)
    return weather, 10 * (1 + AGE / 300) * weather.mean(axis=0)


@pytest.mark.parametrize("source", ["wind", "solar"])
@pytest.mark.parametrize("teacher", ["late", "measured"])
def test_the_estimate_follows_the_weather_and_the_growth_of_capacity(source, teacher):
    weather, output = fleet(source)
    teachers = (lagged(output, 1), NOTHING) if teacher == "late" else (NOTHING, lagged(output, 2))
    found = estimate(source, GRID, weather, *teachers)
    assert np.isnan(found[AGE < 10]).all()
    assert np.abs(found - output)[AGE > 240].mean() < 0.1 * output[AGE > 240].mean()
    assert (found[(output == 0) & (GRID.clock < 4) & (AGE > 20)] == 0).all()


@pytest.mark.parametrize("source", ["wind", "solar"])
def test_a_day_reads_no_later_row_and_none_before_the_lead_in(source):
    weather, output = fleet(source)
    arrays = np.array([*weather, lagged(output, 1), lagged(output, 2)])
    changed = np.where((AGE > 200) | (AGE < 200 - LEAD_IN_DAYS), 3 * arrays, arrays)
    one, two = (estimate(source, GRID, each[:4], *each[4:]) for each in (arrays, changed))
    np.testing.assert_array_equal(one[AGE == 200], two[AGE == 200])
    assert not np.allclose(one[AGE == 201], two[AGE == 201])
