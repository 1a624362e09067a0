from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import signal, stats
from statsmodels.tsa.stattools import pacf

from rdnset.backtest.diagnostics import autocorrelations
from rdnset.forecast.split import Span
from rdnset.research.stats import correlation, series, temperature
from rdnset.research.stats.describe import describe
from study_support import day, market

NOISE = np.random.default_rng(3).normal(size=168 * 20)


def test_description_of_a_worked_example():
    panel = market()
    values = np.full(len(panel.grid), np.nan)
    values[30:35] = [-100, 0, 100, 500, 1000]
    found = describe(replace(panel, values=values), "all", Span.of_years(2021, 2021))
    assert (found.start, found.hours, found.mean, found.median) == ("2021-02-02", 5, 300, 100)
    assert (found.min, found.q1, found.q3, found.max) == (-100, 0, 500, 1000)
    assert (found.sd, found.cv) == pytest.approx((205_000**0.5, 205_000**0.5 / 300))
    assert (found.share_negative, found.share_above_500) == (0.2, 0.2)
    assert describe(panel, "calm", Span.of_years(2016, 2019)) is None


def test_correlations_agree_with_scipy_and_follow_the_rule():
    target = NOISE[:500]
    inputs = pd.DataFrame({"curved": np.exp(3 * target), "tied": -np.round(target), "noise": NOISE[500:1000]})
    inputs = inputs.assign(flat=1.0, empty=np.nan)
    inputs.loc[:99, "tied"] = np.nan
    fixed = ["tied", "noise", "flat", "elsewhere"]
    found = correlation.correlate(inputs, target, 0.2, fixed)
    curved, tied = found[:2]
    assert (curved.method, curved.value) == ("spearman", pytest.approx(1))
    assert (tied.method, tied.hours) == ("pearson", 400)
    assert tied.pearson == pytest.approx(stats.pearsonr(inputs["tied"][100:], target[100:])[0])
    assert tied.spearman == pytest.approx(stats.spearmanr(inputs["tied"][100:], target[100:])[0])
    assert correlation.beside_fixed(found, fixed) == {
        "in_both": ["tied"],
        "passing_only": ["curved"],
        "fixed_only": ["noise"],
        "fixed_not_measured": ["flat", "elsewhere"],
    }


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_the_tests_tell_noise_from_a_random_walk():
    walk = NOISE.cumsum()
    assert (series.adf(NOISE).rejected, series.kpss(NOISE).rejected) == (True, False)
    assert (series.adf(walk).rejected, series.kpss(walk).rejected) == (False, True)
    assert series.kpss(walk).p_value_is_bound
    assert (series.jarque_bera(NOISE).rejected, series.jarque_bera(np.exp(NOISE)).rejected) == (False, True)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_autocorrelations_of_a_known_process():
    values = signal.lfilter([1], [1, -0.8], NOISE)
    acf, partial = autocorrelations(values, 192)
    assert acf[:3] == pytest.approx([1, 0.8, 0.64], abs=0.04)
    assert partial[:6] == pytest.approx(pacf(values, 5, method="ywm"))


def test_periods_come_strongest_first_with_their_share():
    time = np.arange(len(NOISE) - 5)
    values = 3 * np.sin(2 * np.pi * time / 24) + 4 * np.sin(2 * np.pi * time / 168) + time + NOISE[5:] / 100
    week, daily, *_ = series.strongest_periods(values)
    assert (week.hours, daily.hours) == (168, 24)
    assert (week.share_of_variance, daily.share_of_variance) == pytest.approx((16 / 25, 9 / 25), abs=0.01)


def test_decomposition_finds_sunday_whatever_the_first_day():
    weekday = (np.arange(35) + 2) % 7
    by_day = 100 + np.arange(24.0) - 70 * (weekday == 6)[:, None]
    found = series.decompose(by_day, day("2021-02-03"), 2)
    assert found.daily == pytest.approx(np.arange(24) - 11.5)
    assert found.weekly == pytest.approx([10] * 144 + [-60] * 24)
    assert found.share_of_variance["residual"] == pytest.approx(0)


def test_a_long_gap_ends_the_series_and_a_short_one_does_not():
    panel = market()
    days = panel.grid.day
    gaps = (days == day("2021-03-20")) | ((days >= day("2021-02-10")) & (days <= day("2021-02-14")))
    assert str(series.unbroken(replace(panel, values=np.where(gaps, np.nan, 1)))) == "2021-02-15 to 2021-03-31"


def test_the_break_is_found_and_chow_agrees_with_statsmodels():
    degrees = np.linspace(-10, 28, 400)
    load = 17_000 - 200 * np.minimum(degrees - 15, 0) + 60 * np.maximum(degrees - 15, 0) + 30 * NOISE[:400]
    found = temperature.find_break(degrees, load)
    assert found.stops_falling
    assert found.temperature == pytest.approx(15, abs=0.2)
    assert (found.slope_below, found.slope_above) == pytest.approx((-200, 60), abs=3)
    frame = pd.DataFrame({"load": load + 2000 * NOISE[400:800], "t": degrees, "warm": degrees > 15})
    expected = smf.ols("load ~ t * warm", frame).fit().compare_f_test(smf.ols("load ~ t", frame).fit())
    assert temperature.chow(degrees, frame["load"].to_numpy(), 15) == pytest.approx(expected[:2])


def test_no_turn_is_claimed_without_one():
    degrees = np.linspace(-10, 10, 100)
    assert not temperature.find_break(degrees, -200 * degrees + NOISE[:100]).stops_falling
    assert temperature.find_break(degrees[:20], degrees[:20]) is None
    assert temperature.find_break(np.full(100, 5.0), degrees) is None
