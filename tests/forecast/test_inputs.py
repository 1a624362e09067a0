"""Which inputs a fit uses, and the late forecasts of wind and sun."""

from dataclasses import replace

import numpy as np
import pytest

from rdnset.forecast.inputs import with_late_forecasts
from rdnset.forecast.models.fits import fits_of
from rdnset.forecast.models.task import Options, Task
from study_support import day, forecasts, market, run, scrambled, windy_market

TRAIN = "2021-02-01:2021-04-30"


@pytest.mark.parametrize("recalibrate", [None, 5])
@pytest.mark.slow
def test_early_forecasts_and_intervals_stay_when_only_the_end_of_the_test_moves(recalibrate):
    panel = windy_market("2021-05-06")
    ends = panel.inputs["wind_lag48"].where(panel.grid.day < day("2021-05-05"))
    panel = replace(panel, inputs=panel.inputs.assign(wind_lag48=ends))
    options = {"recalibrate": recalibrate, "quantiles": (0.1, 0.9)}
    short, long = (run(panel, ["ridge", "lear"], TRAIN, f"2021-05-01:2021-05-{end}", **options) for end in ("04", "14"))
    for one, other in zip(short.results, long.results, strict=True):
        np.testing.assert_allclose(one.forecast.values, other.forecast.values[:96], 1e-9)
        np.testing.assert_allclose(one.forecast.quantiles[0.9], other.forecast.quantiles[0.9][:96], 1e-9)


def test_an_input_that_covers_a_third_of_the_training_is_used():
    panel = replace(windy_market("2021-04-01"), late=market().late)
    assert "wind_forecast" in run(panel, ["linear"], TRAIN, "2021-05-01").inputs


def test_an_input_that_starts_in_the_test_is_used_from_the_refit_that_has_four_weeks_of_it():
    panel = replace(windy_market("2021-04-20"), late=market().late)
    found = run(panel, ["linear"], "2021-02-01:2021-04-10", "2021-04-11:2021-05-31", recalibrate=10)
    assert "Used on only some of the 51 test days, for lack of values: wind_forecast (11)." in found.notes


@pytest.mark.parametrize("model", ["linear", "arx"])
def test_a_model_learns_from_the_late_forecast_and_uses_only_the_one_in_time(model):
    """Blind to the wind, a model errs by 20 to 30."""
    found = run(windy_market("2021-05-16"), [model], TRAIN, "2021-05-01:2021-05-31")
    blind, seeing = found.by_inputs
    assert (blind.lacking, blind.days, seeing.lacking, seeing.days) == (("wind_forecast",), 15, (), 16)
    assert seeing.mae[model] < 10 < 15 < blind.mae[model]
    assert not found.origin.late_forecasts


@pytest.mark.parametrize("in_time_from", [None, "2021-05-03"])
@pytest.mark.slow
def test_the_late_forecast_of_a_test_day_never_reaches_that_day(in_time_from):
    panel = windy_market(in_time_from)
    # On the day itself only the morning's forecast came in time. The late one must not complete it.
    is_afternoon = (panel.grid.day == day("2021-05-04")) & (panel.grid.clock > 11)
    panel = replace(panel, inputs=panel.inputs.assign(wind_forecast=panel.inputs["wind_forecast"].mask(is_afternoon)))
    other = replace(panel, late=panel.late.where(panel.grid.day[:, None] < day("2021-05-04"), 9999))
    one, two = (
        forecasts(run(each, ["linear", "lear", "arx"], TRAIN, "2021-05-02:2021-05-04")) for each in (panel, other)
    )
    np.testing.assert_equal(one, two)


def test_a_model_that_is_trained_once_sees_no_late_forecast_of_a_test_day():
    panel = windy_market("2021-05-01")
    gap = panel.grid.day == day("2021-05-03")
    panel = replace(panel, inputs=panel.inputs.assign(wind_forecast=panel.inputs["wind_forecast"].mask(gap)))
    test = panel.grid.day >= day("2021-05-01")
    (fit,) = fits_of(Task(panel, ~test, test, Options()), once_a_refit=True)
    np.testing.assert_array_equal(fit.task.panel.inputs["wind_forecast"].isna(), gap)


def test_late_forecasts_on_test_days_are_marked():
    found = run(with_late_forecasts(windy_market()), ["linear"], TRAIN, "2021-05-01:2021-05-10")
    assert found.best.scores.mae < 3
    assert found.to_json()["late_forecasts"]
    assert found.to_json()["results"][0]["late_forecasts"]
    assert any(caution.startswith("LATE FORECASTS") for caution in found.origin.cautions)


@pytest.mark.slow
def test_the_days_own_fixing_i_is_used_where_it_exists_and_its_absence_costs_no_more_than_itself():
    panel = windy_market()
    first = panel.values + np.random.default_rng(5).normal(0, 3, len(panel.grid))
    first[panel.grid.day >= day("2021-05-11")] = np.nan
    plain = replace(panel, target="fixing_ii_price", late=market().late)
    inputs, groups = plain.inputs.assign(fixing_i_price_same_day=first), {"fixing_i_price_same_day": "prices"}
    later = replace(plain, inputs=inputs, groups=plain.groups | groups)
    found, without = (run(each, ["arx", "lear"], TRAIN, "2021-05-01:2021-05-20") for each in (later, plain))
    assert max(found.by_inputs[0].mae.values()) < 4
    assert found.by_inputs[0].fixing_i_mae == pytest.approx(3 * (2 / np.pi) ** 0.5, rel=0.15)
    np.testing.assert_allclose(forecasts(found)["arx"][240:], forecasts(without)["arx"][240:])


@pytest.mark.slow
def test_no_feature_of_the_market_sees_past_the_cut_off():
    panel = windy_market("2021-04-20")
    wind, price = panel.late["wind_forecast"], np.roll(panel.values, 24)
    more = {
        "wind_forecast_late_lag24": wind.shift(24),
        "solar_forecast_late_lag24": wind.shift(30) / 3,
        "price_de_lag24": price / 4,
        "fixing_i_price_lag24": price + 5,
        "fixing_i_price_same_day": panel.values + wind / 999,
    }
    groups = panel.groups | dict.fromkeys(more, "prices")
    for names in (list(more), list(more)[:-1]):
        inputs = panel.inputs.assign(**{name: more[name] for name in names})
        one = replace(panel, target="fixing_ii_price", inputs=inputs, groups=groups)
        other = scrambled(one, one.grid.day >= day("2021-05-01"), one.grid.day > day("2021-05-01"))
        made = [forecasts(run(each, ["ensemble"], TRAIN, "2021-05-01:2021-05-02"))["ensemble"] for each in (one, other)]
        np.testing.assert_allclose(made[0][:24], made[1][:24], 1e-9)
        assert not np.allclose(made[0][24:], made[1][24:])
