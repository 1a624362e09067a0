import numpy as np
import pytest
from scipy import stats

from rdnset.forecast.comparison import diebold_mariano, giacomini_white


def as_errors(gaps):
    """One hour a day, on which the first model errs by `gaps` more than the second."""
    return 100 + gaps, np.full(len(gaps), 100.0), np.arange(len(gaps))


def rejections(test, days, *, mean=0.0, memory=0.0, runs=2000):
    noise = np.random.default_rng(0).normal(size=(runs, days + 20))
    for day in range(1, days + 20):
        noise[:, day] += memory * noise[:, day - 1]
    return np.mean([test(*as_errors(mean + gaps))[1] < 0.05 for gaps in noise[:, 20:]])


def test_diebold_mariano_takes_its_variance_from_the_cosine_transform_of_the_days():
    random = np.random.default_rng(0)
    small, large = random.normal(0, 1, (70, 24)), random.normal(0, 1.08, (70, 24))
    gaps = np.abs(small).mean(axis=1) - np.abs(large).mean(axis=1)
    waves = [np.sqrt(2 / 70) * np.cos(np.pi * number * (np.arange(70) + 0.5) / 70) @ gaps for number in range(1, 7)]
    expected = gaps.mean() / np.sqrt(np.mean(np.square(waves)) / 70)
    found = diebold_mariano(small.ravel(), large.ravel(), np.repeat(np.arange(70), 24))
    assert found == pytest.approx((expected, 2 * stats.t.sf(abs(expected), 6)))
    assert found[0] < 0


@pytest.mark.parametrize(("days", "memory"), [(14, 0), (14, 0.3), (30, 0), (120, 0.5)])
def test_diebold_mariano_rejects_equal_models_one_time_in_twenty(days, memory):
    assert 0.035 < rejections(diebold_mariano, days, memory=memory) < 0.08


def test_both_tests_find_a_better_model():
    assert rejections(diebold_mariano, 14, mean=1.2, runs=300) > 0.85
    assert rejections(giacomini_white, 60, mean=0.6, runs=300) > 0.9


def test_giacomini_white_is_the_count_times_an_uncentred_r_squared():
    gaps = np.random.default_rng(3).normal(0.2, 1, 50)
    moments = np.column_stack([gaps[1:], gaps[:-1] * gaps[1:]])
    expected = 49 - np.linalg.lstsq(moments, np.ones(49))[1][0]
    assert giacomini_white(*as_errors(gaps)) == pytest.approx((expected, stats.chi2.sf(expected, 2)))


def test_giacomini_white_alone_sees_that_the_better_model_of_a_day_can_be_foretold():
    assert rejections(giacomini_white, 200, runs=500) < 0.07
    assert rejections(giacomini_white, 200, memory=0.5, runs=200) > 0.95


@pytest.mark.parametrize("test", [diebold_mariano, giacomini_white])
def test_equal_errors_and_few_days_are_not_tested(test):
    errors = np.arange(30.0)
    assert test(errors, -errors, np.arange(30)) is None
    assert test(errors, 2 * errors, np.arange(30) // 10) is None
