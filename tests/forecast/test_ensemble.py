"""The ensemble on a made-up market whose rules the tests know: its reasons, and the inputs that it learns from."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rdnset.forecast import why
from rdnset.forecast.day_ahead import problem_for, with_stored_forecasts
from rdnset.forecast.forecast_store import StoredForecast
from rdnset.forecast.inputs import with_late_history
from rdnset.forecast.models import fits, registry, running, trees
from rdnset.forecast.models.task import unwatched
from rdnset.forecast.prediction import predict, quietly
from rdnset.forecast.source import Source
from study_support import day, forecasts, market, run, windy_market

SPANS = "2021-02-01:2021-04-30", "2021-05-01:2021-05-20"
LEVELS = (0.1, 0.9)


def with_input(panel, name, values, group):
    return replace(panel, inputs=panel.inputs.assign(**{name: values}), groups=panel.groups | {name: group})


def test_a_tree_finds_the_steps_of_a_known_function_and_answers_new_rows_alike():
    inputs = np.random.default_rng(0).integers(0, 10, (4000, 3)).astype(float)
    wanted = np.where(inputs[:, 2] > 6, 5.0, np.where(inputs[:, 0] > 2, -3.0, 1.0))
    bins = trees.binned(inputs, trees.bin_edges(inputs))
    tree, answers = trees.grow(bins, wanted, np.array([2, 0]), np.arange(4000) % 2 == 0)
    np.testing.assert_array_equal(np.sign(answers), np.sign(wanted))
    assert set(answers[wanted == -3]) == {-3}
    np.testing.assert_array_equal(trees.total_of([tree, tree], bins), 2 * answers)


@pytest.mark.slow
def test_the_number_of_cores_changes_no_forecast(monkeypatch):
    made = []
    for cores in (1, 3):
        monkeypatch.setattr(running, "cores", lambda cores=cores: cores)
        forecast = run(windy_market(), ["ensemble"], *SPANS, recalibrate=10, quantiles=LEVELS).best.forecast
        made.append([forecast.values, *forecast.quantiles.values()])
    np.testing.assert_array_equal(*made)


@pytest.mark.parametrize(("model", "tolerance"), [("linear", 2), pytest.param("ensemble", 15, marks=pytest.mark.slow)])
def test_the_parts_add_up_and_name_the_true_causes(model, tolerance):
    """The price is the load less the wind, over 50. On this day the wind rises and the load falls."""
    panel = windy_market("2021-02-01")
    when = day("2021-05-20")
    is_day, is_eve = panel.grid.day == when, panel.grid.day == when - 1
    for name, eve, own in (("wind_forecast", 1500, 4500), ("load_forecast", 18_500, 17_000)):
        values = panel.inputs[name].to_numpy(copy=True)
        change = is_eve * (eve - values[is_eve].mean()) + is_day * (own - values[is_day].mean())
        panel = replace(panel, values=panel.values + change / (50 if name == "load_forecast" else -50))
        panel = replace(with_input(panel, name, values + change, "plan"), late=pd.DataFrame())
    problem, _ = problem_for(Source(panel), when, (), None)
    forecast = predict(problem, [model], unwatched)[0][model].forecast
    with quietly():
        parts = why.parts_of(registry.MODELS[model], problem, forecast)
    np.testing.assert_allclose(sum(parts.values()), forecast.values)
    means = {name: values.mean() for name, values in parts.items()}
    assert (means["wind"], means["load"]) == pytest.approx((-60, -30), abs=tolerance)
    assert means["starting_level"] == pytest.approx(panel.values[is_eve].mean(), abs=tolerance)
    assert (means["sun"], means["fuels"], means["own_series"]) == (0, 0, 0)


def test_the_estimate_from_weather_serves_where_the_plan_is_absent():
    """Blind to the wind, a model errs by 20 to 30. The estimate is 300 MW off, and has ten days of history."""
    panel = windy_market()
    noise = np.random.default_rng(6).normal(0, 300, len(panel.grid))
    estimate = (panel.late["wind_forecast"] + noise).where(panel.grid.day >= day("2021-04-20"))
    seeing = with_input(panel, "wind_from_weather", estimate, "output from weather")
    assert run(seeing, ["arx"], *SPANS).best.scores.mae < 12 < 18 < run(panel, ["arx"], *SPANS).best.scores.mae


def test_a_bias_of_the_plan_is_corrected_from_the_earlier_days_that_have_both():
    panel = windy_market("2021-04-01")
    late, days = panel.late["wind_forecast"], panel.grid.day
    low = with_input(panel, "wind_forecast", 0.92 * panel.inputs["wind_forecast"], "plan")
    ratio = with_late_history(low).inputs["wind_forecast"] / late
    assert ratio[days == day("2021-04-01")].tolist() == pytest.approx([0.92] * 24)
    assert ratio[days >= day("2021-05-01")].between(0.995, 1).all()


@pytest.mark.slow
@pytest.mark.parametrize(("carries_signal", "most"), [(True, 0.6), (False, 1.05)])
def test_an_own_series_of_two_weeks_helps_if_it_carries_signal_and_else_does_no_harm(carries_signal, most):
    panel = market("2020-05-01", "2021-05-31")
    grid = panel.grid
    outage, other = np.random.default_rng(7).uniform(0, 3000, (2, len(grid.days)))[:, grid.day_index]
    panel = replace(panel, values=panel.values + outage / 30)
    series = np.where(grid.day >= day("2021-04-17"), outage if carries_signal else other, np.nan)
    with_own, without = (
        run(each, ["ensemble"], "2020-05-01:2021-04-30", SPANS[1]).best.scores.mae
        for each in (with_input(panel, "outages", series, "own series"), panel)
    )
    assert with_own < most * without


def test_stored_forecasts_give_the_errors_and_spare_the_rehearsal(monkeypatch):
    """They were all 50 too high or too low, while a rehearsal of this model would err by about 2."""
    panel = market(last="2021-05-31")
    when = day("2021-05-31")
    problem, _ = problem_for(Source(panel), when, LEVELS, None)

    def stored(days):
        rows = [panel.grid.day == each for each in range(when - days, when + 1)]
        frames = [
            panel.keys(each).assign(forecast=panel.values[each] + np.resize([50, -50], each.sum())) for each in rows
        ]
        return [StoredForecast(None, None, frame) for frame in frames]

    assert with_stored_forecasts(problem, stored(10)).earlier is None
    fitted = []
    monkeypatch.setattr(running, "fits_of", lambda task, **how: fitted.append(task) or fits.fits_of(task, **how))
    forecast = predict(with_stored_forecasts(problem, stored(45)), ["linear"], unwatched)[0]["linear"].forecast
    assert len(fitted) == 1
    assert np.mean(forecast.quantiles[0.9] - forecast.quantiles[0.1]) == pytest.approx(100, rel=0.3)


class Spy:
    """Forecasts the mean, and tells what it was shown."""

    def __init__(self, tell):
        self.tell = tell

    def fit(self, inputs, target):
        assert not hasattr(self, "mean")  # each fit has a fresh copy
        self.mean, self.last = target.mean(), target.index.max()

    def predict(self, inputs):
        self.tell(self.last, inputs.index)
        return np.full(len(inputs), self.mean)


def test_an_estimator_is_refitted_and_shown_one_day_at_a_time_and_nothing_later():
    shown = []
    model = registry.model_of(Spy(lambda last, times: shown.append((last, times))))
    found = run(market(last="2021-05-31"), [model], *SPANS, recalibrate=10, quantiles=LEVELS)
    assert all(last < times[0] and len(set(times.tz_convert("Europe/Warsaw").date)) == 1 for last, times in shown)
    assert [str(last) for last in sorted({last for last, _ in shown})[1:]] == [
        "2021-04-30 21:00:00+00:00",
        "2021-05-10 21:00:00+00:00",
    ]
    assert len(set(forecasts(found)["Spy"])) == 2
