"""The five networks at a tiny size, run as `evaluate` and `forecast` run them. Most of the time is JAX's compiling."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rdnset.basics.errors import RdnsetError
from rdnset.forecast.models import registry
from rdnset.forecast.models.task import Options, Task
from rdnset.research.nets import models
from study_support import day, forecasts, market, run, scrambled
from support import rdnset
from tiny_networks import shrink_networks

pytestmark = pytest.mark.filterwarnings("ignore:Mean of empty slice")
NETS = registry.parse_models("nets")
SPANS = {"train": "2021-02-01:2021-08-31", "test": "2021-09-01:2021-09-30"}


@pytest.fixture(autouse=True)
def _tiny_networks(monkeypatch):
    shrink_networks(monkeypatch, updates=90)


def whole_market(target="fixing_i_price", first="2021-02-01"):
    """The made-up market, with the series that the networks also learn from.

    Each target gets as many series and inputs as the others, so that JAX compiles a network only once.
    """
    panel = market(first, "2021-09-30", target)
    demand = panel.inputs["load_forecast"]
    price = (demand / 50 - 90).shift(24)
    others = {"fixing_ii_price_lag24": price, "fixing_i_price_lag24": price, "load_lag48": demand.shift(48)}
    if target != "load":
        others["fixing_i_volume_lag24"] = (demand / 10).shift(24)
    others.pop(f"{target}_lag24", None)
    groups = panel.groups | dict.fromkeys(others, "price history")
    return replace(panel, inputs=panel.inputs.assign(**others), groups=groups)


def at_half_past_eleven():
    """Each hour of Fixing II has a shock that nothing foretells but Fixing I."""
    panel = whole_market("fixing_ii_price")
    shock = np.random.default_rng(4).normal(0, 60, len(panel.grid))
    fixing_i = panel.inputs["load_forecast"] / 50 - 100 + shock
    inputs = panel.inputs.drop(columns="is_weekend").assign(fixing_i_price_same_day=fixing_i)
    groups = panel.groups | {"fixing_i_price_same_day": "price history"}
    return replace(panel, values=panel.values + shock, inputs=inputs, groups=groups)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["es-adrnn", "aq-esrnn", "aq-nbeats", "deep-mlp"])
def test_a_network_learns_price_and_load_and_reads_fixing_i(name):
    """One test for each, so that no two processes compile it. es-adrnn-context is made of the first two's parts."""
    assert run(whole_market(), [name], **SPANS).best.scores.rmae < 0.6

    load = whole_market("load")
    turns_negative = scrambled(load, load.grid.day >= day("2021-09-29"))
    found = run(turns_negative, [name], **SPANS)
    misses = np.abs(found.actual - forecasts(found)[name])
    assert len(misses) == 30 * 24
    assert misses[: 28 * 24].mean() < 0.6 * pd.Series(load.values).diff(48).abs().mean()

    # A network that is blind to Fixing I errs by 48, the mean size of the shock.
    assert run(at_half_past_eleven(), [name], **SPANS).results[0].scores.mae < 12
    if name.startswith("aq-"):
        assert_one_training_answers_any_quantile(name)


def assert_one_training_answers_any_quantile(name):
    panel = whole_market(first="2018-09-01")  # a few months of noise would be learnt by heart
    panel = replace(panel, values=np.random.default_rng(3).normal(300, 30, len(panel.grid)))
    is_test = panel.grid.day >= day("2021-09-01")
    task = Task(panel, ~is_test, is_test, Options(), cache=Path("weights"))
    first = models.forecast_with(models.NETWORKS[name], task, lambda share: None, (0.1, 0.9))
    actual = panel.values[is_test]
    assert 0.75 <= np.mean((first.quantiles[0.1] <= actual) & (actual <= first.quantiles[0.9])) <= 0.85

    def must_not_train(share):
        raise AssertionError

    again = models.forecast_with(models.NETWORKS[name], task, must_not_train, (0.02, 0.37, 0.38, 0.5, 0.99))
    assert "reused" in again.notes[0]
    np.testing.assert_array_equal(again.values, first.values)
    assert (np.diff(list(again.quantiles.values()), axis=0) >= 0).all()
    assert np.mean(actual < again.quantiles[0.37]) == pytest.approx(0.37, abs=0.07)


@pytest.mark.slow
def test_a_load_with_gaps_zeros_and_no_other_series_is_forecast():
    panel = market(target="load")
    values = np.where(np.arange(len(panel.grid)) % 50 == 0, np.nan, np.maximum(panel.values - 17_000, 0) / 1e4)
    found = run(replace(panel, values=values, inputs=panel.inputs[["hour"]]), ["aq-nbeats", "deep-mlp"])
    assert len(found.hours) == 71 - 2
    assert max(result.scores.mae for result in found.results) < 0.3


@pytest.mark.slow
@pytest.mark.parametrize("name", ["aq-nbeats", "deep-mlp"])
def test_forecast_trains_a_network_once_and_then_reuses_it(demo_copy, clock, name):
    clock("2024-10-15T09:00")
    first, again = (rdnset("forecast", "--model", name, "--json") for _ in range(2))
    assert ["reused the weights" in run.err for run in (first, again)] == [False, True]
    one, two = (pd.read_parquet(run.path)[["q10", "forecast", "q90"]] for run in (first, again))
    assert one.equals(two)
    assert (len(one), (np.diff(one, axis=1) > 0).all()) == (24, True)


def test_all_leaves_the_networks_out_and_their_extra_is_named(monkeypatch):
    assert NETS == ["es-adrnn", "es-adrnn-context", "aq-esrnn", "aq-nbeats", "deep-mlp"]
    assert set(registry.parse_models("all")).isdisjoint(NETS)
    monkeypatch.setitem(sys.modules, "jax", None)
    with pytest.raises(RdnsetError, match=r"aq-nbeats needs jax, from the extra rdnset\[nets\]"):
        registry.require(["aq-nbeats"])
