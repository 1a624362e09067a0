"""A desk's own estimator, a vendor's file, a choice of inputs, and the baseline of 11:30."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LinearRegression, Ridge

import rdnset as api
from rdnset.backtest.evaluation import evaluate
from rdnset.basics.errors import UsageError
from rdnset.forecast.models.task import Options
from rdnset.forecast.split import choose_split
from study_support import RELEASE, day, market, unwatched
from support import rdnset

SPANS = {"train": "2024-09-01:2024-09-30", "test": "2024-10-01:2024-10-20"}
SPLIT = ("--train", SPANS["train"], "--test", SPANS["test"])


def scores(demo, *options, status=0):
    return rdnset("evaluate", *SPLIT, "--release", demo.path, "--json", *options, status=status).json


@pytest.fixture
def price(demo):
    return demo.table()["fixing_i_price"]["2024-10-01":"2024-10-20"].rename_axis("time")


def test_an_estimator_gets_the_scores_intervals_and_tests_of_our_models(demo):
    """Least squares on one column is the same model however that column is scaled."""
    models = {"ours": "linear", "ridge": LinearRegression(), "week": "naive-week"}
    found = api.evaluate(models, **SPANS, columns=["load_forecast"], recalibrate=7, quantiles=True, version=demo.path)
    ours, mine, week = found.to_dict("records")
    assert list(found["model"]) == ["ours", "ridge", "week"]
    for name in ("mae", "rmae", "coverage", "pinball"):
        assert mine[name] == pytest.approx(ours[name], rel=1e-3), name
    assert week["mae"] == scores(demo, "--models", "naive-week")["results"][0]["mae"]
    assert [(pair["model"], pair["against"]) for pair in found.attrs["diebold_mariano"]][-1] == ("ridge", "week")


def test_an_estimator_is_never_shown_a_later_day(demo):
    calls = []

    class Spy:
        def fit(self, inputs, target):
            self.learnt_through = target.index.max()

        def predict(self, inputs):
            calls.append((self.learnt_through, inputs.index.min(), inputs.index.max()))
            return np.zeros(len(inputs))

    api.evaluate([Spy()], **SPANS, recalibrate=7, version=demo.path)
    assert len(calls) == 20
    assert all(learnt < first and last - first < pd.Timedelta(hours=24) for learnt, first, last in calls)
    assert len({learnt for learnt, _, _ in calls}) == 3


@pytest.mark.parametrize(
    ("models", "words"), [([Ridge(), Ridge(2)], "Name them"), ({"mine": 3}, "no model"), ({}, "no model")]
)
def test_wrong_models_are_named(demo, models, words):
    with pytest.raises(UsageError, match=words):
        api.evaluate(models, **SPANS, version=demo.path)


def test_a_vendor_is_scored_on_the_same_hours_as_our_models(demo, price):
    (price + 7).rename("Prognoza").iloc[48:].to_csv("vendor.csv", sep=";", decimal=",")
    found = scores(demo, "--models", "naive-day", "--compare", "vendor.csv", "--decimal", ",")
    ours, vendor = found["results"]
    assert (vendor["model"], vendor["mae"], vendor["me"]) == ("vendor", pytest.approx(7), pytest.approx(-7))
    assert (found["hours"], ours["mae"]) == (432, pytest.approx(price.diff(24).abs().iloc[48:].mean()))
    assert found["diebold_mariano"][0]["p_value"] < 0.05


def test_a_vendors_quarters_and_quantiles_are_scored(demo, price):
    quarters = price.reindex(pd.date_range(price.index[0], periods=4 * len(price), freq="15min", name="time")).ffill()
    shaped = quarters + np.resize([-30, 10, 10, 10], len(quarters))
    pd.DataFrame({"forecast": shaped, "q10": shaped - 5, "q90": shaped + 15}).to_csv("=vendor.csv")
    call = ("--models", "naive-day", "--compare", "=vendor.csv", "--quantiles", "0.1,0.9", "--forecasts", "all.csv")
    vendor = scores(demo, *call, "--html", "page.html")["results"][1]
    assert vendor["mae"] == pytest.approx(0, abs=1e-6)
    assert (vendor["intervals"]["coverage"], vendor["intervals"]["mean_width"]) == (1, pytest.approx(20))
    assert set(pd.read_csv("all.csv")["model"]) == {"naive-day", "'=vendor"}


@pytest.mark.parametrize(
    ("change", "words"),
    [(lambda price: price / 4.3, "0.233 times the outcome"), (lambda price: price.shift(2), "2 hours earlier")],
)
def test_a_vendors_file_that_looks_misread_is_named(demo, price, change, words):
    change(price).rename("forecast").to_csv("vendor.csv")
    assert any(words in note for note in scores(demo, "--models", "naive-day", "--compare", "vendor.csv")["notes"])


def test_a_vendors_file_of_other_days_is_refused(demo):
    Path("vendor.csv").write_text("time,forecast\n2023-01-01T00:00Z,1\n2023-01-01T01:00Z,2\n")
    assert "it runs from 2023-01-01" in scores(demo, "--compare", "vendor.csv", status=1)["error"]


def test_inputs_are_chosen_by_name_pattern_or_group(demo):
    call = ("--models", "linear", "--table")
    found = scores(demo, *call, "full", "--columns", "Hour, temp_*,avg_wind_speed", "--without", "temp_waw")
    assert [name.partition("_")[0] for name in sorted(found["inputs"])] == ["avg", "hour", "temp", "temp", "temp"]
    both = scores(demo, *call, "full,reduced", "--columns", "weather")
    assert (len(both["inputs"]), len(both["against"]["inputs"])) == (16, 2)
    averaged = scores(demo, *call, "full", "--columns", "avg_wind_speed,avg_solar_radiation")
    assert averaged["results"][0]["mae"] == pytest.approx(both["against"]["results"][0]["mae"], rel=1e-3)
    averaged = scores(demo, *call, "full", "--columns", "avg_*,weather", "--without", "*_waw,*_ksz,*_krk,*_bab")
    assert sorted(averaged["inputs"]) == ["avg_cloud_cover", "avg_solar_radiation", "avg_temp", "avg_wind_speed"]
    assert "Choose more columns" in scores(demo, *call, "full", "--without", "*", status=1)["error"]


def test_a_release_without_ex_ante_gives_hindsight_only_when_asked(demo_copy):
    rdnset("build", "--no-ex-ante", "--start", "2024-09-01", "--end", "2024-10-20")
    call = ("evaluate", "--models", "naive-day", *SPLIT)
    assert "--table full" in rdnset(*call, status=2).err
    assert "HINDSIGHT" in rdnset(*call, "--table", "full").out


@pytest.mark.parametrize("inputs", [None, ["hour"]])
def test_at_half_past_eleven_fixing_i_is_a_baseline_in_every_score(inputs):
    panel = market(target="fixing_ii_price")
    has_none = panel.grid.day == day("2021-03-20")
    same_day = {"fixing_i_price_same_day": np.where(has_none, np.nan, panel.values + 4)}
    panel = replace(panel, inputs=panel.inputs.assign(**same_day), groups=panel.groups | dict.fromkeys(same_day, ""))
    split = choose_split(panel, "2021-02-01:2021-03-09", "2021-03-10:2021-03-26", None)
    found = evaluate(RELEASE, panel, split, ["naive-day"], Options(quantiles=(0.1, 0.9)), unwatched, inputs=inputs)
    naive, baseline = found.results
    naive_misses = pd.Series(panel.values).diff(24).abs()[found.rows]
    lacking = has_none[found.rows]
    assert (baseline.model, baseline.rmae_fixing_i) == ("fixing-i", pytest.approx(1))
    assert baseline.scores.mae == pytest.approx(np.where(lacking, naive_misses, 4).mean())
    assert naive.rmae_fixing_i == pytest.approx(naive_misses[~lacking].mean() / 4)
    assert baseline.intervals.pinball < naive.intervals.pinball
    assert found.comparisons[0].p_value < 0.05
