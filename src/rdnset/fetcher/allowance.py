"""Pacing for a host that counts the weight of its requests, and allows so much a minute, an hour or a day."""

import time
from collections.abc import Iterable
from datetime import datetime

from rdnset.archive.index import Entry
from rdnset.sources.common.feed import Host
from rdnset.sources.feeds import FEEDS

HISTORYS_SHARE = 0.8  # of each allowance, so that a long fetch leaves enough for the morning's refresh


class Allowance:
    """`pace` is the real time that one of the provider's seconds takes."""

    def __init__(self, host: Host, pace: float) -> None:
        self._host, self._pace = host, pace
        self._spent: list[tuple[float, float]] = []  # when, by `time.monotonic`, and how much; oldest first

    def recall(self, entries: Iterable[Entry], now: datetime) -> None:
        """Count what earlier runs have spent, as far as the archive shows it."""
        if not self._host.allowances:
            return
        longest = max(seconds for seconds, _ in self._host.allowances)
        for entry in entries:
            feed, age = FEEDS.get(entry.feed), (now - entry.time).total_seconds()
            if 0 <= age < longest and feed and feed.host == self._host and entry.first and entry.last:
                weight = feed.weight((entry.last - entry.first).days + 1)
                self._spent.append((time.monotonic() - age * self._pace, weight))

    def spend(self, weight: float) -> None:
        if self._host.allowances:
            self._spent.append((time.monotonic(), weight))

    def wait_for(self, weight: float, share: float) -> float:
        """The real seconds until this weight fits into that share of every allowance."""
        ready = 0.0
        for seconds, most in self._host.allowances:
            room = most * share - weight
            for moment, spent in reversed(self._spent):
                room -= spent
                if room < 0:
                    ready = max(ready, moment + seconds * self._pace)
                    break
        return max(ready - time.monotonic(), 0)
