from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rdnset.basics.errors import RdnsetError
from rdnset.forecast.models import baselines
from rdnset.forecast.models.fits import fittings
from rdnset.forecast.models.task import Forecast, Options, Task
from rdnset.research.models import creeping
from study_support import day, demo_panel, forecasts, market, run, scrambled

FITTED = ["linear", "ridge", "mlp", "prophet", "lear", "arx", "boosting", "ensemble"]
BASELINES = ["naive-day", "naive-week", "creeping-trend", "holt", "winters", "sarima"]
MODELS = [*BASELINES, *FITTED]


@pytest.mark.slow
def test_an_hour_ahead_forecast_sees_the_hour_before_and_no_later():
    panel = market()
    now = (panel.grid.day == day("2021-03-27")) & (panel.grid.clock >= 10)
    other = replace(panel, values=np.where(now, -40, panel.values))
    one, two = (forecasts(run(each, BASELINES, test="2021-03-27", horizon=1)) for each in (panel, other))
    for name in BASELINES:
        np.testing.assert_allclose(one[name][:11], two[name][:11], 1e-9, err_msg=name)
        assert (one[name][11] == two[name][11]) == name.startswith("naive"), name


def test_without_recalibration_no_test_day_is_learnt():
    """On the last day, these models' forecasts could change only through a refit."""
    panel = market()
    other = scrambled(panel, panel.grid.day == day("2021-03-27"))
    for recalibrate in (None, 2):
        one, two = (forecasts(run(each, ["linear"], recalibrate=recalibrate))["linear"] for each in (panel, other))
        assert np.array_equal(one[:47], two[:47])
        assert np.array_equal(one[47:], two[47:]) == (recalibrate is None)


@pytest.mark.parametrize(("target", "newest"), [("fixing_i_price", [19, 26, 33]), ("load", [18, 25, 32])])
def test_each_refit_learns_up_to_its_cut_off(target, newest):
    panel = market(target=target)
    number = panel.grid.day - panel.grid.first
    tasks = list(fittings(Task(panel, number < 20, (number >= 20) & (number < 36), Options(recalibrate=7))))
    assert [number[task.train].max() for task in tasks] == newest
    assert [len(set(number[task.test])) for task in tasks] == [7, 7, 2]


@pytest.mark.slow
def test_fitted_models_find_the_rule_of_the_market():
    """The noise is 2; a model blind to the load forecast errs by about 30."""
    found = run(market(), FITTED, test="2021-03-27:2021-03-31")
    errors = {result.model: result.scores.mae for result in found.results}
    assert max(errors[name] for name in ("linear", "ridge", "prophet")) < 2.5
    assert max(result.scores.rmae for result in found.results) < 0.5, errors
    members = [forecasts(found)[name] for name in ("lear", "arx", "boosting")]
    np.testing.assert_allclose(forecasts(found)["ensemble"], np.mean(members, axis=0))


@pytest.mark.slow
def test_a_trailing_mean_of_full_does_not_hand_over_the_price(demo):
    panel = demo_panel(demo, "full")
    other = replace(panel, inputs=panel.inputs.assign(fixing_i_price_mean24=panel.values))
    spans = "2024-10-01:2024-10-25", "2024-10-26"
    one, two = (forecasts(run(each, ["ensemble"], *spans))["ensemble"] for each in (panel, other))
    np.testing.assert_array_equal(one, two)


@pytest.mark.parametrize("target", ["fixing_i_price", "load"])
@pytest.mark.parametrize("horizon", [24, 1])
@pytest.mark.slow
def test_baselines_continue_a_line_and_a_season(target, horizon):
    panel = market(target=target)
    time = (panel.grid.day - panel.grid.first) * 24 + panel.grid.clock
    line = 100 + 0.5 * time + np.random.default_rng(0).normal(0, 0.01, len(time))
    season = line + 40 * np.sin(2 * np.pi * time / 24)
    for values, models in ((line, ["holt", "creeping-trend"]), (season, ["winters", "sarima"])):
        found = run(replace(panel, values=values), models, test="2021-03-27", horizon=horizon)
        # One step too many or too few would err by 0.5.
        assert [result.scores.mae for result in found.results] == pytest.approx([0, 0], abs=0.25)


@pytest.mark.slow
def test_winters_multiplies_only_positive_values():
    panel = market()
    time = np.arange(len(panel.grid))
    growing = (100 + time) * (1 + 0.5 * np.sin(2 * np.pi * time / 24))
    for values, words in ((growing, "multiplicative on 1."), (growing - 2000, "additive on 1 days")):
        assert any(words in note for note in run(replace(panel, values=values), ["winters"], test="2021-03-27").notes)


def test_naive_models_follow_the_clock_through_its_changes():
    panel = market("2021-02-01", "2021-11-05")
    panel = replace(panel, values=np.arange(len(panel.grid), dtype=float))
    spring = run(panel, ["naive-day", "naive-week"], test="2021-03-28:2021-03-29")
    assert list(spring.actual - forecasts(spring)["naive-day"]) == [24] * 2 + [23] * 21 + [23, 23, 24] + [24] * 21
    assert list(spring.actual - forecasts(spring)["naive-week"]) == [168] * 2 + [167] * 45
    autumn = run(panel, ["naive-day"], test="2021-10-31")
    assert list(autumn.actual - forecasts(autumn)["naive-day"]) == [24] * 3 + [25] * 22


def test_naive_day_repeats_the_load_of_two_days_before():
    panel = market(target="load")
    found = run(replace(panel, values=panel.grid.day * 1.0), ["naive-day"])
    assert set(found.actual - forecasts(found)["naive-day"]) == {2}


def test_creeping_trend_of_a_worked_example():
    """For five points the weights are 1/4, 1/4 + 1/3 and so on, over 4: that is 3, 7, 13 and 25 in 48."""
    values = np.array([1.5, 4, 3.5, 4.5, 7])
    lines = [np.polyval(np.polyfit(range(3), values[start : start + 3], 1), range(3)) for start in range(3)]
    first, second, third = lines
    smoothed = [first[0], (first[1] + second[0]) / 2, (first[2] + second[1] + third[0]) / 3]
    smoothed += [(second[2] + third[1]) / 2, third[2]]
    step = np.diff(smoothed) @ np.array([3, 7, 13, 25]) / 48
    assert creeping.extrapolate(values, 3, 2) == pytest.approx([smoothed[-1] + step, smoothed[-1] + 2 * step])


@given(st.integers(2, 12), st.integers(0, 30), st.floats(-50, 50))
def test_creeping_trend_continues_any_line(window, more, slope):
    line = 7 + slope * np.arange(window + more + 3)
    assert creeping.extrapolate(line[:-3], window, 3) == pytest.approx(line[-3:], abs=1e-6)


@pytest.mark.slow
def test_gaps_zeros_and_negative_prices_leave_every_model_the_same_hours():
    panel = market()
    days = panel.grid.day
    values = np.where(days == day("2021-03-20"), 0, np.round(panel.values - 260, -1))
    values[np.isin(days, [day("2021-03-10"), day("2021-03-27")]) | (np.arange(len(days)) % 50 == 0)] = np.nan
    inputs = panel.inputs.assign(load_forecast=panel.inputs["load_forecast"].where(days % 5 > 0))
    found = run(replace(panel, values=values, inputs=inputs), list(MODELS))
    wanted = values[(days >= day("2021-03-27")) & (days <= day("2021-03-29"))]
    np.testing.assert_array_equal(found.actual, wanted[~np.isnan(wanted)])
    assert all(np.isfinite(each).all() and len(each) == len(found.actual) for each in forecasts(found).values())
    assert any(note.startswith("As history, hours without a target") for note in found.notes)
    assert found.best.scores.mape_zeros_left_out == (wanted == 0).sum() > 0


@pytest.mark.slow
def test_a_constant_price_is_forecast_or_refused():
    panel = market()
    panel = replace(panel, values=np.full(len(panel.grid), 50.0))
    found = run(panel, [name for name in MODELS if name != "sarima"], test="2021-03-27")
    assert max(result.scores.mae for result in found.results) < 1
    with pytest.raises(RdnsetError, match="sarima could forecast none"):  # it has no variance to estimate
        run(panel, ["sarima"], test="2021-03-27")


def test_an_hour_that_one_model_lacks_is_scored_for_none(monkeypatch):
    def patchy(task, tick):
        return Forecast(np.where(task.panel.grid.clock[task.test] == 5, np.nan, 0))

    monkeypatch.setattr(baselines, "naive_week", patchy)
    found = run(market(), ["naive-day", "naive-week"])
    assert len(found.hours) == 71 - 3
    assert "naive-week has no forecast for 3 hours, so no model is scored on them." in found.notes


def test_a_log_model_finds_a_rule_that_multiplies_and_refuses_a_price_of_zero():
    panel = market()
    panel = replace(panel, values=np.exp(panel.inputs["load_forecast"].to_numpy() / 3000))
    plain, *on_logarithm = (result.scores.mae for result in run(panel, ["linear", "linear-log", "ridge-log"]).results)
    assert max(on_logarithm) < plain / 100
    panel.values[30] = 0
    with pytest.raises(RdnsetError, match="zero or negative in 1 of the training hours, first on 2021-02-02"):
        run(panel, ["ridge-log"])


@pytest.mark.slow
@pytest.mark.parametrize(("lasting", "words"), [(True, "a trend with"), (False, "a flat trend")])
def test_prophet_takes_a_trend_only_if_it_lasted_to_the_end_of_training(lasting, words):
    panel = market(last="2021-05-31")
    age = panel.grid.day - panel.grid.first
    drift = 2.0 * age if lasting else 4.0 * np.maximum(age - 40, 0) * (age < 60)
    found = run(
        replace(panel, values=panel.values + drift), ["prophet"], "2021-02-01:2021-04-30", "2021-05-01:2021-05-31"
    )
    assert any(words in note for note in found.notes)
    assert found.best.scores.mae < 15
