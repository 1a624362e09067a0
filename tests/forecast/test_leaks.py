"""No registered model sees past the cut-off. The tests walk the registry, so a new model cannot be forgotten."""

from dataclasses import replace

import numpy as np
import pytest

from rdnset.forecast.models import registry
from study_support import day, demo_panel, forecasts, run, scrambled
from tiny_networks import shrink

pytestmark = pytest.mark.slow
QUICK = [name for name, model in registry.MODELS.items() if not model.costly]


def assert_no_leak(panel, name, first, last, **options):
    """Forecasts through the day `last` of October stay the same when all that was unknown by then changes."""
    spans = {"train": f"2024-10-01:2024-10-{first - 1}", "test": f"2024-10-{first}:2024-10-{last + 1}"}
    last, days = day(f"2024-10-{last}"), panel.grid.day
    other = scrambled(panel, days > last - panel.delay, days > last)
    late = panel.late.where(np.broadcast_to(days[:, None] < last, panel.late.shape), 9999)
    # Some models take only values above zero.
    panels = [replace(each, values=np.abs(each.values) + 1) for each in (panel, replace(other, late=late))]
    one, two = (run(each, [name], **spans, **options) for each in panels)
    early = one.days <= last
    assert len(one.hours) == (panel.known & np.isin(days, one.days)).sum()
    np.testing.assert_allclose(forecasts(one)[name][early], forecasts(two)[name][early], 1e-9)
    if name != "naive-week":
        assert not np.allclose(forecasts(one)[name][~early], forecasts(two)[name][~early])


@pytest.mark.parametrize("name", registry.MODELS)
def test_no_model_of_the_price_sees_past_the_cut_off(demo, monkeypatch, name):
    shrink(monkeypatch, name)
    assert_no_leak(demo_panel(demo), name, 27, 27)  # the day of 25 hours


@pytest.mark.parametrize("name", QUICK)
def test_no_model_of_the_load_sees_past_the_cut_off(demo, monkeypatch, name):
    shrink(monkeypatch, name)
    assert_no_leak(demo_panel(demo, target="load"), name, 24, 24)  # a Thursday: its unknown eve is a day alike


@pytest.mark.parametrize("name", ["ridge", "ensemble"])
def test_no_refit_sees_past_the_cut_off(demo, name):
    assert_no_leak(demo_panel(demo), name, 23, 24, recalibrate=1)
