"""The statistics that `analyze` takes from Lichota, from Popławski and Weźgowiec, and from the study's own charts."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rdnset.forecast.split import Span
from rdnset.research.stats import correlation, hellwig, seasons, series, temperature
from rdnset.research.stats.describe import describe
from rdnset.research.stats.profiles import profiles
from study_support import day, market
from support import rdnset

NOISE = np.random.default_rng(3).normal(size=168 * 40)


def test_hellwigs_published_capacity():
    found = hellwig.capacities(np.array([0.9792, 0.9586]), np.array([[1, 0.9424], [0.9424, 1]]), np.array([[1, 1]]))
    assert found[0] == pytest.approx(0.9667, abs=5e-5)


def test_hellwig_agrees_with_a_plain_search_and_drops_a_near_copy():
    a, b, noise, other = NOISE.reshape(4, -1)
    pearson = pd.DataFrame({"y": a - b, "a": a, "copy": a + noise, "b": b, "other": other}).corr()

    def capacity(names):
        return sum(pearson["y"][j] ** 2 / (1 + sum(abs(pearson[i][j]) for i in names if i != j)) for j in names)

    best = max((names for size in (1, 2, 3, 4) for names in combinations(pearson.columns[1:], size)), key=capacity)
    found = hellwig.select(pearson, "y").best[0]
    assert sorted(found.regressors) == sorted(best) == ["a", "b"]
    assert found.capacity == pytest.approx(capacity(best))


def test_years_show_a_sign_that_the_whole_range_hides():
    days = np.repeat([day("2020-12-31"), day("2021-01-01")], 50)
    step, wobble = np.repeat([0, 20], 50), NOISE[:100]
    inputs, price = pd.DataFrame({"solar": step + wobble}), step - wobble
    assert correlation.correlate(inputs, price, 0.2, [])[0].pearson > 0.9
    by_year = correlation.correlate_by_year(inputs, price, days, 0.2, [])
    assert {year: found[0].value for year, found in by_year.items()} == pytest.approx({"2020": -1, "2021": -1})


def test_a_series_is_ranked_only_on_enough_independent_values():
    price = np.repeat(NOISE[:12], 48) + NOISE[12:588] / 10
    inputs = pd.DataFrame({"monthly": np.repeat(NOISE[:12], 48), "hourly": price + NOISE[600:1176]})
    two_values = correlation.correlate(inputs[24:72], price[24:72], 0.2, [])
    assert [(each.regressor, each.independent_values) for each in two_values] == [("hourly", 48), ("monthly", 2)]
    assert (two_values[1].hours, two_values[1].value, two_values[1].passes) == (48, None, False)
    twelve_values = correlation.correlate(inputs, price, 0.2, [])[0]
    assert (twelve_values.regressor, twelve_values.passes) == ("monthly", True)


def test_shares_of_a_known_season_and_noise():
    """The wave has a variance of 8, the noise of 1, and the line of 3."""
    time = np.arange(len(NOISE))
    found = seasons.shares(100 + 6 * time / len(time) + 4 * np.sin(2 * np.pi * time / 24) + NOISE, "additive", 168, 0)
    assert (found.trend, found.season, found.random) == pytest.approx((3 / 12, 8 / 12, 1 / 12), abs=0.015)


def test_the_multiplicative_form_finds_sundays_factor_and_needs_positive_values():
    time = np.arange(168 * 6)
    values = (1000 + time) * np.where((time // 24 + 2) % 7 == 6, 0.3, 1)  # it begins on a Wednesday
    found = {(each.form, each.period): each for each in seasons.all_shares(values, 2)}
    weekly = found["multiplicative", 168]
    assert weekly.indices == pytest.approx([1 / 0.9] * 144 + [0.3 / 0.9] * 24, rel=0.02)
    assert weekly.random < found["additive", 168].random / 10
    assert {each.form for each in seasons.all_shares(values - 500, 2)} == {"additive"}


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_differencing_makes_a_walk_stationary_and_adjusting_does_not():
    found = {each.transformation: each for each in seasons.transformed(NOISE.cumsum())}
    assert (found["differenced by 1"].kpss.rejected, found["weekly adjusted"].kpss.rejected) == (False, True)
    assert found["differenced by 1 and 24"].acf[24] == pytest.approx(-0.5, abs=0.04)


def test_shapiro_wilk_skewness_kurtosis_and_the_whole_periodogram():
    assert (series.shapiro_wilk(NOISE).rejected, series.shapiro_wilk(np.exp(NOISE)).rejected) == (False, True)
    panel = market()
    one_in_four = np.resize([0.0, 0, 0, 1], len(panel.grid))
    one_in_four[-3:] = np.nan
    found = describe(replace(panel, values=one_in_four), "all", Span.of_years(2021, 2021))
    assert (found.skewness, found.kurtosis) == pytest.approx((2 / 3**0.5, -2 / 3))
    whole = series.periodogram(NOISE)
    assert (len(whole.hours), whole.hours[-1], whole.shares.sum()) == pytest.approx((len(NOISE) / 2, 2, 1))


def test_profiles_count_a_holiday_as_a_free_day():
    panel = market("2021-04-02", "2021-04-06")  # from Friday to the Tuesday after Easter Monday
    found = profiles(replace(panel, values=100.0 * (panel.grid.day - panel.grid.first) + panel.grid.clock))
    working, free = found["working"][7], found["free"][7]
    assert (working.hour, working.count, working.mean, working.variance) == (7, 2, 207, 80_000)
    assert (free.min, free.q1, free.median, free.q3, free.max) == (107, 157, 207, 257, 307)


def test_the_chow_scan_peaks_at_the_break():
    degrees = np.linspace(-5, 24, 300)
    load = np.where(degrees <= 14, 20_000 - 200 * degrees, 16_000) + 300 * NOISE[:300]
    splits = temperature.chow_scan(degrees, load)
    assert [split.temperature for split in splits] == list(range(-1, 24))  # ten days must lie above the split
    best, cold = max(splits, key=lambda split: split.chow_f), degrees <= 14
    assert best.temperature == 14
    expected = [stats.linregress(degrees[side], load[side]).rvalue ** 2 for side in (cold, ~cold)]
    assert [best.r2_below, best.r2_above] == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize(("table", "flag_table"), [("reduced", "flags"), ("ex_ante", "ex_ante_flags")])
def test_analyze_counts_published_cells_only(demo, table, flag_table):
    found = rdnset("analyze", "--table", table, "--release", demo.path, "--json").json
    cells = demo.table(table)
    is_published = demo.table(flag_table).isin(["observed", "corrected"])
    left_out = 0
    for each in found["correlations"]:
        name = each["regressor"]
        if name in is_published and each["pearson"] is not None:
            pairs = cells.loc[is_published[name], [name, "fixing_i_price"]].dropna()
            assert (each["hours"], each["pearson"]) == pytest.approx((len(pairs), pairs.corr().iloc[0, 1])), name
            left_out += (~is_published[name] & cells[name].notna()).sum()
    assert left_out > 0
    flows = {(each["series"], each["year"]): each["mean"] for each in found["yearly"]["flows"]}
    assert flows["net_import_de", 2024] == pytest.approx(demo.table().loc["2024", "net_import_de"].mean(), rel=0.01)
