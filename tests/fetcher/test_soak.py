"""Two weeks of unattended runs through random faults. `tools/benchmark.py soak` plays a year."""

from datetime import date

import pytest

from soak import soak


@pytest.mark.shared
@pytest.mark.slow
def test_two_weeks_across_a_clock_change_keep_every_promise(tmp_path):
    outcome = soak(tmp_path, first_day=date(2026, 10, 21), faulty_days=9, seed=1)
    assert outcome.breaches == []
    assert outcome.mornings_checked >= 10
    assert min(outcome.kills, len(outcome.calm_requests)) >= 1
    assert min(outcome.competing_fetches, len(outcome.stalled_seconds), outcome.advice_checked) >= 1
