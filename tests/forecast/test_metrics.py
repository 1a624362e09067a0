import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn import metrics as sk

from rdnset.forecast.metrics import CRPS_LEVELS, score, score_intervals


def test_scores_of_a_worked_example():
    found = score(np.array([100.0, 0, -50, 0]), np.array([110.0, 10, -40, 0]), np.array([130.0, 10, -30, 0]))
    assert found.mae == 7.5
    assert found.rmse == pytest.approx(75**0.5)
    assert (found.mape, found.mape_zeros_left_out) == (pytest.approx(15), 2)
    assert found.smape == pytest.approx(100 * (10 / 105 + 10 / 5 + 10 / 45 + 0) / 4)
    assert found.r2 == pytest.approx(1 - 300 / 11_875)
    assert found.rmae == 0.5


def test_a_ratio_over_zero_is_none():
    found = score(np.zeros(3), np.ones(3), np.zeros(3))
    assert (found.mape, found.r2, found.rmae, found.mape_zeros_left_out) == (None, None, None, 3)


@given(st.integers(0, 10_000))
def test_scores_agree_with_scikit_learn(seed):
    actual, forecast, upper = np.random.default_rng(seed).normal(50, 100, (3, 40))
    found = score(actual, forecast, forecast)
    assert found.rmse == pytest.approx(sk.root_mean_squared_error(actual, forecast))
    assert found.mape == pytest.approx(100 * sk.mean_absolute_percentage_error(actual, forecast))
    assert found.r2 == pytest.approx(sk.r2_score(actual, forecast))
    low = score_intervals(actual, {0.2: forecast, 0.9: upper}).quantiles[0]
    assert low.pinball == pytest.approx(sk.mean_pinball_loss(actual, forecast, alpha=0.2))


def test_coverage_counts_the_hours_between_the_outer_quantiles():
    found = score_intervals(np.array([1.0, 5, 6, 12]), {0.9: np.full(4, 10.0), 0.1: np.full(4, 2.0)})
    assert (found.coverage, found.nominal_coverage, found.mean_width) == (0.5, 0.8, 8)
    assert [each.share_below for each in found.quantiles] == [0.25, 0.75]


def test_the_measures_of_bias_and_spread():
    """The errors are -10, 5, 30 and 4, and the percentage errors -10, 10 and 15."""
    found = score(np.array([100.0, -50, 200, 0]), np.array([110.0, -55, 170, -4]), np.zeros(4))
    assert (found.me, found.mse, found.sde) == pytest.approx((7.25, 1041 / 4, (1041 / 3) ** 0.5))
    assert (found.mdape, found.iqr_ape, found.mpe, found.sd_pe) == pytest.approx((10, 2.5, 5, 175**0.5))


def test_the_crps_of_a_standard_normal_forecast():
    quantiles = {level: np.array([50 + stats.norm.ppf(level)]) for level in (*CRPS_LEVELS, 0.1, 0.9)}
    found = score_intervals(np.array([50.0]), quantiles, (0.1, 0.9))
    assert (found.crps, found.n_crps) == pytest.approx((0.234, 0.468), abs=0.001)
    assert (len(found.quantiles), found.nominal_coverage) == (2, 0.8)
