"""A year of refreshes through random faults, against the stand-in."""

import argparse
from datetime import date
from pathlib import Path

_SECONDS_FOR_THE_BUILD = 10


def measure(work: Path, options: argparse.Namespace) -> list[bool]:
    import soak as soaking  # it imports pandas and rdnset, whose memory the other parts' processes would inherit

    outcome = soaking.soak(work, date(2025, 12, 20), options.days - soaking.CALM_DAYS, options.seed)
    print(
        f"{options.days} days: {outcome.mornings_checked} mornings, {outcome.releases_checked} releases and "
        f"{outcome.advice_checked} pieces of advice were checked, and {outcome.kills} runs were killed. "
        f"A calm run made at most {max(outcome.calm_requests)} requests. "
        f"{outcome.competing_fetches} runs met a fetch, and {len(outcome.stalled_seconds)} a stalled host. The longest "
        f"of those took {max(outcome.stalled_seconds):.1f} s, with a deadline of {soaking.STALL_DEADLINE_SECONDS} s."
    )
    print("\n".join(outcome.breaches) or "Every promise was kept.")
    return [
        not outcome.breaches,
        max(outcome.stalled_seconds) <= soaking.STALL_DEADLINE_SECONDS + _SECONDS_FOR_THE_BUILD,
    ]
