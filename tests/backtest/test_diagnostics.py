import numpy as np
import pytest
from scipy.signal import lfilter

from rdnset.backtest.diagnostics import diagnose, normal_share_within
from rdnset.clock.timegrid import Grid
from study_support import day

GRID = Grid(day("2021-10-01"), day("2021-11-07"))
ROWS = np.arange(len(GRID))


def test_errors_that_keep_most_of_the_last_one_have_the_statistics_of_that_process():
    errors = lfilter([1], [1, -0.7], np.random.default_rng(0).normal(0, 5, len(GRID)))
    found = diagnose(GRID, ROWS, 100 + errors, np.full(len(GRID), 100.0))
    assert found.durbin_watson == pytest.approx(2 * (1 - 0.7), abs=0.1)
    assert found.acf[:3] == pytest.approx([1, 0.7, 0.49], abs=0.06)
    assert found.pacf[:3] == pytest.approx([1, 0.7, 0], abs=0.06)
    assert len(found.acf) == len(found.pacf) == 169


def test_no_step_of_durbin_watson_spans_a_gap():
    rows, errors = np.array([0, 1, 50, 51]), np.array([1.0, 2, 10, 12])
    assert diagnose(GRID, rows, errors, np.zeros(4)).durbin_watson == pytest.approx((1 + 4) / 249)


def test_the_worst_hour_is_named_on_a_warsaw_clock_and_counted_in_its_hour_and_week():
    actual, forecast = np.full(len(GRID), 200.0), np.full(len(GRID), 200.0)
    forecast[30 * 24 + 3] = 250  # the second 02:00 of 31 October
    found = diagnose(GRID, ROWS, actual, forecast)
    assert (found.worst[0].time, found.worst[0].error) == ("2021-10-31T02:00+01:00", -50)
    assert [(each.group, each.mae, each.mpe) for each in found.by_hour if each.mae] == [(2, 50 / 39, -25 / 39)]
    assert [(each.group, each.mape) for each in found.by_week if each.mae] == [("2021-10-25", 25 / 169)]
    assert found.share_within_1_percent == 1 - 1 / len(GRID)


def test_zeros_and_perfect_forecasts_leave_measures_undefined():
    found = diagnose(GRID, ROWS, np.zeros(len(GRID)), np.zeros(len(GRID)))
    assert (found.durbin_watson, found.acf, found.share_within_1_percent) == (None, [], None)
    assert found.by_hour[0].mape is None


def test_the_published_share_within_one_percent():
    assert normal_share_within(0.0199, 1.34) == pytest.approx(0.544, abs=0.0005)
