"""What the providers were asked for on the morning of each auction."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from rdnset.archive.history import Ask
from rdnset.basics.arrays import distinct_in_runs
from rdnset.clock import issues, timegrid
from rdnset.clock.timetypes import Days, UtcSeconds

NEVER = 2**40
_NOON = 12  # both auctions have closed by then


class Mornings:
    def __init__(self, asks: Sequence[Ask]) -> None:
        found = defaultdict(list)
        for ask in asks:
            local = ask.time.astimezone(timegrid.WARSAW)
            if local.hour < _NOON:
                days = map(timegrid.day_number, (local.date() + timegrid.DAY, ask.first, ask.last))
                row = (*days, int(ask.time.timestamp()))
                for name in ask.series:
                    found[name].append(row)
        # By series, a row for each request: the delivery day of its morning, its first and last day, and its time.
        self._asks = {name: np.array(sorted(rows)) for name, rows in found.items()}

    def first_ask(self, name: str, days: Days, delivery: Days) -> UtcSeconds:
        """When each day of a series was first asked for on the morning before `delivery`, or NEVER."""
        if name not in self._asks:
            return np.asarray(np.full(len(days), NEVER))
        morning, first, last, time = self._asks[name].T
        pairs, index = distinct_in_runs(issues.sort_key(np.asarray(delivery), days))
        bidders, day = issues.from_key(pairs)
        start, end = morning.searchsorted(bidders, "left"), morning.searchsorted(bidders, "right")
        asks = start[:, None] + np.arange((end - start).max())
        is_of_morning = asks < end[:, None]
        asks = np.where(is_of_morning, asks, 0)
        covers = is_of_morning & (first[asks] <= day[:, None]) & (day[:, None] <= last[asks])
        return np.asarray(np.where(covers, time[asks], NEVER).min(axis=1, initial=NEVER)[index])
