"""Lichota's load models, the forms of Winters, and Holt's damping."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import signal
from statsmodels.tsa.statespace.sarimax import SARIMAX

from rdnset.basics.errors import RdnsetError
from rdnset.forecast.models.task import Options, Task
from rdnset.research.models import smoothing
from rdnset.research.models.load_inputs import DAY_HOURS, strips_of
from rdnset.research.models.weekly import weekly_index
from rdnset.research.models.weekly_sarima import Order
from study_support import day, forecasts, market, run

SARIMAS = ["sarima-168", "sarima-168-ar1", "sarima-168-ar2", "sarima-168-ar3"]
WINTERS = ["winters-additive", "winters-multiplicative", "winters-168"]
FITTED = ["load-regression", "load-network", "load-network-no-temperature", "load-network-lags-only"]
PUBLISHED = np.array([-0.2452, -0.3850, 0.0679, 0.6829])
WEEK_SHAPE = np.random.default_rng(4).normal(0, 300, 168)


def weekly_market(target="load", slope=0.5, noise=0.01):
    """A line, and a shape that repeats only after a week."""
    panel, random = market(target=target), np.random.default_rng(0)
    time = (panel.grid.day - panel.grid.first) * 24 + panel.grid.clock
    values = 5000 + slope * time + WEEK_SHAPE[time % 168] + random.normal(0, noise, len(time))
    inputs = panel.inputs.assign(temp_waw_lag48=random.normal(5, 3, len(time)))
    return replace(panel, values=values, inputs=inputs, groups=panel.groups | {"temp_waw_lag48": "weather"})


def test_the_weekly_index_is_the_shape_without_the_trend():
    hours = np.arange(17 * 24)
    index = weekly_index(3 * hours + WEEK_SHAPE[hours % 168], 500)
    np.testing.assert_allclose(index, (WEEK_SHAPE - WEEK_SHAPE.mean())[np.arange(500) % 168], atol=1e-8)


def test_the_published_coefficients_give_the_published_roots():
    roots = np.concatenate(list(Order().roots(PUBLISHED).values()))
    assert roots == pytest.approx([-4.08, -2.60, 14.72, 1.46], abs=0.01)


def test_sarima_forecasts_as_statsmodels_does_and_finds_the_coefficients_again():
    true = np.array([0.6, -0.3, 0.2, 0.7])
    # statsmodels writes a moving average as 1 + xB
    signs, orders = np.array([1, -1, 1, -1]), {"order": (1, 1, 1), "seasonal_order": (1, 1, 1, 24)}
    simulator = SARIMAX(np.zeros(99), **orders)
    shocks = np.random.default_rng(1).normal(size=6000)
    values = simulator.simulate(
        [*(true * signs), 1], 6000, state_shocks=shocks, initial_state=np.zeros(simulator.k_states)
    )
    assert Order().estimate(values) == pytest.approx(true, abs=0.05)
    expected = SARIMAX(values[:1008], **orders).filter([*(true * signs), 1], cov_type="none").forecast(48)
    assert Order().forecast(true, values[:1008], 48) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(("target", "horizon"), [("fixing_i_price", 24), ("load", 24), ("load", 1)])
def test_weekly_models_continue_a_line_and_a_weeks_shape(target, horizon):
    """One hour too many or too few would err by hundreds in the shape, and by 0.5 in the line."""
    found = run(weekly_market(target), [*SARIMAS, "winters-168", "load-regression"], test="2021-03-27", horizon=horizon)
    assert {result.model: result.scores.mae for result in found.results if result.scores.mae > 0.3} == {}


@pytest.mark.slow
def test_an_hour_ahead_none_of_them_sees_the_hour_that_it_forecasts():
    panel, models = weekly_market(noise=30), ["last-hour", "holt", *WINTERS, *SARIMAS, *FITTED]
    days, first = panel.grid.day, day("2021-03-25")
    unknown, same_hours = (days > first) | ((days == first) & (panel.grid.clock >= 10)), 11
    inputs = panel.inputs.copy()
    inputs.loc[days > first] *= 2
    other = replace(panel, values=np.where(unknown, panel.values * 1.2, panel.values), inputs=inputs)
    spans = {"train": "2021-02-01:2021-03-24", "test": "2021-03-25", "horizon": 1}
    one, two = (forecasts(run(each, models, **spans)) for each in (panel, other))
    for name in models:
        np.testing.assert_allclose(one[name][:same_hours], two[name][:same_hours], 1e-9, err_msg=name)
        assert one[name][same_hours] != two[name][same_hours], name


def test_last_hour_follows_true_hours_and_the_cut_off():
    panel = market("2021-09-01", "2021-11-05", target="load")
    panel = replace(panel, values=np.arange(len(panel.grid), dtype=float))
    spans = "2021-09-01:2021-10-20", "2021-10-31"
    found = run(panel, ["last-hour"], *spans, horizon=1)
    assert list(found.actual - forecasts(found)["last-hour"]) == [1] * 25
    found = run(panel, ["last-hour"], *spans)
    assert list(found.actual - forecasts(found)["last-hour"]) == list(range(25, 50))


def test_the_nine_inputs_of_an_hour_after_a_holiday():
    panel = market("2021-03-01", "2021-04-10", target="load")
    hours = np.arange(len(panel.grid), dtype=float)
    panel = replace(panel, values=np.full(len(hours), 7.0), inputs=pd.DataFrame({"temp_waw": hours, "temp_krk": hours}))
    strips = strips_of(Task(panel, hours >= 0, hours >= 0, Options()), temperature=True, day_codes=True)
    tuesday = day("2021-04-06")  # after Easter Monday
    now = hours[panel.grid.day == tuesday][5]
    found = strips.inputs(DAY_HOURS[5])[tuesday - panel.grid.first]
    assert found == pytest.approx([7, 7, 7, now - 1, now - 24, now - 168, 2, 8, 2])


def test_the_regression_reports_the_effect_of_temperature():
    panel = weekly_market(slope=0, noise=1)
    panel = replace(panel, values=panel.values - 20 * np.roll(panel.inputs["temp_waw_lag48"], 1))
    notes = " ".join(run(panel, ["load-regression"], horizon=1).notes)
    effect = re.search(r"temperature t-1: B = (\S+), standard error \S+, t = \S+, p = 0\.0000", notes)
    assert float(effect[1]) == pytest.approx(-20, rel=0.25)


def test_the_network_learns_an_hours_persistence():
    panel = weekly_market(slope=0)
    drift = signal.lfilter([1], [1, -0.95], np.random.default_rng(2).normal(0, 30, len(panel.grid)))
    found = run(replace(panel, values=panel.values + drift), ["naive-week", "load-network"], horizon=1)
    naive, network = (result.scores.mae for result in found.results)
    assert network < 0.5 * naive
    assert any("at 1, 2 and 3 hours ahead" in note for note in found.notes)


def test_holt_does_not_carry_the_evenings_slope_through_the_next_day():
    """Undamped, the fall of 5 an hour would end 120 too low. A flat line errs by about 13."""
    panel = market()
    wave = 100 - 20 * np.sin(2 * np.pi * (panel.grid.clock + 1) / 24)
    assert run(replace(panel, values=wave), ["holt"], test="2021-03-27").best.scores.mae < 15


def test_each_form_of_winters_wins_on_its_own_kind_of_season():
    panel = market()
    time = np.arange(len(panel.grid))
    wave = np.sin(2 * np.pi * time / 24)
    kinds = {"winters-additive": 100 + time + 50 * wave, "winters-multiplicative": (100 + time) * (1 + wave / 2)}
    for name, values in kinds.items():
        assert run(replace(panel, values=values), list(kinds), test="2021-03-27").best.model == name
    with pytest.raises(RdnsetError, match="needs values above 0"):
        run(replace(panel, values=wave), ["winters-multiplicative"], test="2021-03-27")


def test_holts_two_starts():
    values = 10 + 2 * np.arange(60.0) + np.resize([3, -3, 0], 60)
    assert smoothing.one_step_ahead(values, "holt-first", 48)[:2] == pytest.approx(values[:2])
    assert smoothing.one_step_ahead(values, "holt-line", 48)[0] == pytest.approx(10, abs=0.2)


@pytest.mark.parametrize("form", ["holt-first", "holt-line"])
def test_holt_follows_a_smooth_wave_from_either_start(form):
    hours = np.arange(24 * 24)
    values = 0.35 + 0.1 * np.sin(np.pi * (hours % 24) / 24) + np.random.default_rng(0).normal(0, 0.002, len(hours))
    errors = values - smoothing.one_step_ahead(values, form, 456)
    assert np.abs(errors).mean() < np.abs(np.diff(values)).mean()
