"""Intervals from recent errors, and forecasts in quarter-hours."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from rdnset.basics.errors import RdnsetError
from rdnset.forecast import intervals, outlook
from rdnset.forecast.metrics import CRPS_LEVELS
from study_support import day, forecasts, in_quarters, market, run, scrambled

LEVELS = (0.1, 0.5, 0.9)
SPANS = "2021-02-01:2021-05-31", "2021-06-01:2021-08-31"


def with_noise(panel, size):
    return replace(panel, values=panel.values + size * np.random.default_rng(4).normal(size=len(panel.grid)))


def test_every_kind_of_model_gets_ordered_intervals_that_cover_what_they_promise():
    panel = market(last="2021-08-31", noise=40)
    found = run(panel, ["naive-day", "linear", "lear"], *SPANS, quantiles=LEVELS)
    for result in found.results:
        assert (np.diff(list(result.forecast.quantiles.values()), axis=0) >= 0).all()
        assert result.intervals.coverage == pytest.approx(0.8, abs=0.04), result.model
    # The true law is normal with s.d. 40, whose CRPS is that over the root of pi.
    assert found.results[1].intervals.crps == pytest.approx(40 / np.pi**0.5, rel=0.05)
    np.testing.assert_array_equal(forecasts(found)["linear"], forecasts(run(panel, ["linear"], *SPANS))["linear"])


def test_intervals_widen_in_the_hours_and_the_weeks_that_err_more():
    panel = market(last="2021-08-31")
    grid = panel.grid
    size = np.where(grid.clock >= 12, 30, 10) * np.where(grid.day >= day("2021-06-15"), 3, 1)
    found = run(with_noise(panel, size), ["linear"], *SPANS, quantiles=LEVELS)
    width = found.best.forecast.quantiles[0.9] - found.best.forecast.quantiles[0.1]
    clock, is_august = grid.clock[found.rows], found.days >= day("2021-08-10")
    for hour, deviation in ((5, 30), (18, 90)):
        assert width[is_august & (clock == hour)].mean() == pytest.approx(2.563 * deviation, rel=0.2)


@pytest.mark.parametrize(("target", "delay"), [("fixing_i_price", 1), ("load", 2)])
@pytest.mark.parametrize("quarters", [False, True])
def test_no_interval_and_no_quarter_sees_past_the_cut_off(target, delay, quarters):
    def made(change):
        hours = market(target=target)
        shaped = change(in_quarters(hours)) if quarters else None
        found = run(change(hours), ["naive-day", "linear"], quarters=shaped, quantiles=LEVELS)
        values = np.array([[each.forecast.values, *each.forecast.quantiles.values()] for each in found.results])
        return values[..., found.days <= last], values[..., found.days > last]

    last = day("2021-03-28")
    early, late = made(lambda panel: panel)
    same, other = made(lambda panel: scrambled(panel, panel.grid.day > last - delay, panel.grid.day > last))
    np.testing.assert_allclose(early, same, 1e-9)
    assert not np.allclose(late, other)


def test_quarters_take_the_shape_of_recent_days_and_average_to_the_hours():
    panel = market(last="2021-11-02")
    spans = "2021-08-01:2021-10-29", "2021-10-30:2021-11-01"
    found, hourly = (
        run(panel, ["linear", "naive-day"], *spans, quarters=in_quarters(panel)),
        run(panel, ["linear"], *spans),
    )
    assert (found.to_json()["rows"], found.to_json()["hours"]) == (96 + 100 + 96, 73)
    assert found.results[0].scores.mae < 2.5  # without the shape it would be over 10
    np.testing.assert_allclose(forecasts(found)["linear"].reshape(-1, 4).mean(axis=1), forecasts(hourly)["linear"])
    np.testing.assert_array_equal(forecasts(found)["naive-day"][96:108], found.actual[:12])


def test_quarters_are_flat_until_a_day_with_a_shape_is_known():
    panel = market()
    found = run(panel, ["linear"], quarters=in_quarters(panel, "2021-03-27"))
    spread = np.ptp(forecasts(found)["linear"].reshape(-1, 4), axis=1)
    assert spread[:24].max() < 1e-9
    assert spread[-24::2].min() > 10


def test_intervals_without_earlier_errors_are_refused():
    panel = market()
    quarters = in_quarters(panel).between(day("2021-03-26"), day("2021-03-31"))
    with pytest.raises(RdnsetError, match="errors on 5 earlier days"):
        run(panel, ["linear"], quarters=quarters, quantiles=LEVELS)


def test_quantiles_that_are_too_narrow_are_stretched_by_the_errors_known_at_the_cut_off():
    """The noise has a standard deviation of 30, and the model believes in 10. The normal 90 % quantile is 1.2816."""
    panel = market(last="2021-08-31")
    rows, first = len(panel.grid), day("2021-06-01")
    panel = replace(panel, values=np.random.default_rng(5).normal(300, 30, rows))
    own = {level: np.full(rows, 300 + 10 * z) for level, z in ((0.1, -1.2816), (0.9, 1.2816), (0.975, 1.96))}

    def stretched(panel):
        return intervals.calibrated(panel, np.full(rows, 300.0), own, panel.grid.day >= first, (0.1, 0.975))

    found = stretched(panel)
    assert (found[0.1].mean(), found[0.975].mean()) == pytest.approx((300 - 30 * 1.2816, 300 + 30 * 1.96), abs=4)
    later = stretched(replace(panel, values=np.where(panel.grid.day >= first, 900, panel.values)))
    np.testing.assert_array_equal(later[0.1][:24], found[0.1][:24])
    assert later[0.1][24] < found[0.1][24]


def test_width_and_skew_follow_the_level_of_the_forecast():
    """Above 500 the errors are six times as large, and mostly upward. Which hours are dear changes from day to day."""
    panel, random = market(last="2021-08-31"), np.random.default_rng(8)
    forecast = random.uniform(100, 600, len(panel.grid))
    errors = np.where(
        forecast > 500, 60 * (random.exponential(size=len(forecast)) - 0.7), random.normal(0, 10, len(forecast))
    )
    panel, wanted = replace(panel, values=forecast + errors), panel.grid.day >= day("2021-05-01")
    found = intervals.from_recent_errors(panel, forecast, np.ones(len(panel.grid.days)), wanted, (0.1, 0.9), {})
    forecast, actual = forecast[wanted], panel.values[wanted]
    is_covered, is_dear = (found[0.1] <= actual) & (actual <= found[0.9]), forecast > 550
    assert (is_covered[is_dear].mean(), is_covered[forecast < 150].mean()) == pytest.approx((0.8, 0.8), abs=0.07)
    assert (found[0.9] - forecast)[is_dear].mean() > 2 * (forecast - found[0.1])[is_dear].mean()


def test_the_chances_of_a_negative_and_of_a_high_price_are_those_of_the_quantiles_law():
    means = np.array([-400, 0, 100, 900])
    quantiles = {level: norm.ppf(level, means, 100) for level in CRPS_LEVELS}
    found = outlook.probabilities(market(), quantiles, None)
    assert found["p_negative"] == pytest.approx([1, 0.5, 0.159, 0], abs=0.002)
    assert found["p_above_1000"] == pytest.approx([0, 0, 0, 0.159], abs=0.002)


@pytest.mark.parametrize(("errors_a_day", "deviation"), [(1, 30), (24, 30 / 24**0.5)])
def test_the_interval_of_a_days_mean_is_narrow_only_if_the_hours_errors_cancel(errors_a_day, deviation):
    panel = market("2021-04-01", "2021-08-31")
    rows = len(panel.grid)
    errors = np.repeat(np.random.default_rng(9).normal(0, 30, rows * errors_a_day // 24), 24 // errors_a_day)
    panel = replace(panel, values=np.where(panel.grid.day < panel.grid.last, 300 + errors, np.nan))
    mean, found = intervals.of_mean(panel, np.full(rows, 300.0), np.ones(rows // 24), np.ones(rows, bool), (0.1, 0.9))
    assert (mean, found[0.9] - found[0.1]) == pytest.approx((300, 2.563 * deviation), rel=0.25)
