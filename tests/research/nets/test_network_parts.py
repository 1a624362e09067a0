"""The networks' parts against plain loops written from the papers' formulas."""

import numpy as np
import pytest
from scipy.special import expit

from rdnset.research.nets import layers, smoothing
from rdnset.research.nets.series import make_series, training_labels
from rdnset.research.nets.training import masked_pinball

RANDOM = np.random.default_rng(0)


@pytest.mark.slow
@pytest.mark.parametrize("multiplicative", [True, False])
def test_the_smoothing_equals_a_plain_hourly_loop(multiplicative):
    values = np.random.default_rng(1).uniform(0.7, 1.3, 24 * 17)
    remove = np.divide if multiplicative else np.subtract
    alpha, beta = expit([-3.5, 0.3 if multiplicative else -2])
    level = values[:168].mean()
    seasons = remove(values[:168], level)
    seasons = list(seasons if multiplicative else np.tile(seasons.reshape(7, 24).mean(axis=0), 7))
    seasons += seasons[:144]
    for hour in range(144, len(values)):
        level = alpha * remove(values[hour], seasons[hour]) + (1 - alpha) * level
        seasons.append(beta * remove(values[hour], level) + (1 - beta) * seasons[hour])

    state = smoothing.start(values[:168], multiplicative)
    for day in values[144:].reshape(-1, 24):
        state = smoothing.take_in_day(state, day, smoothing.start_logits(multiplicative), multiplicative)
    assert float(state.level) == pytest.approx(level, abs=1e-5)
    np.testing.assert_allclose(state.seasons.ravel(), seasons[-336:], atol=1e-5)


def test_the_dilated_cell_equals_its_formulas():
    dilation, weights = 3, layers.new_cell(RANDOM, "cell", inputs=4, c_size=5, h_size=2)
    state, cs, hs = layers.empty_state(weights, "cell", dilation, 2), [np.zeros(5)], [np.zeros(2)]
    for step, x in enumerate(RANDOM.normal(size=(8, 4))):
        back = -dilation if step >= dilation else -1
        u, f, o, g = np.split(np.concatenate([x, hs[-1], hs[back]]) @ weights["cell.matrix"], 4)
        u, f, o = expit([u + 1, f, o])
        cs.append(u * (f * cs[-1] + (1 - f) * cs[back]) + (1 - u) * np.tanh(g))
        hs.append((o * cs[-1])[:2])
        state, output = layers.dilated_cell(weights, "cell", state, x, step)
        np.testing.assert_allclose(output, (o * cs[-1])[2:], atol=1e-5)


def test_the_loss_weighs_by_the_level_and_skips_missing_hours():
    loss = masked_pinball(np.array([3, -1, np.nan]), np.array([1.0, 0, 50]), 0.9, False)
    assert float(loss) == pytest.approx((0.9 * 2 + 0.1 * 1) / 2)


@pytest.mark.filterwarnings("ignore:Mean of empty slice")
@pytest.mark.parametrize(("delay", "multiplicative"), [(1, False), (2, True)])
def test_a_series_labels_each_day_with_its_own_values(delay, multiplicative):
    by_day = 100 + np.arange(30.0)[:, None] + np.arange(24) / 100
    known = by_day - delay
    known[20, 5] = np.nan
    series = make_series("x", known, delay, multiplicative)
    restored = series.restore(np.hstack([series.week, series.labels]), slice(None))
    assert restored[10, -24:] == pytest.approx(by_day[10])
    assert restored[10, 144:168] == pytest.approx(by_day[10 - delay])
    assert restored[10, 168:192] == pytest.approx(by_day[9] if delay == 2 else [np.nan] * 24, nan_ok=True)
    assert restored[20, 144 + 5] == pytest.approx(known[13, 5])  # a gap takes last week's value
    labels = training_labels(series, np.arange(30) <= 15, last_known_row=16)
    assert np.flatnonzero(np.isfinite(labels).any(axis=1))[-1] == 16 - delay
