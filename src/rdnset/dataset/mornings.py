"""What the providers were asked for on the morning of each auction."""

from collections.abc import Sequence

import numpy as np

from rdnset.archive.history import Ask
from rdnset.basics.arrays import Mask, rows_where
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Days, UtcSeconds

NEVER = 2**40
_NOON = 12  # both auctions have closed by then


class Mornings:
    def __init__(self, asks: Sequence[Ask]) -> None:
        self._asks = asks
        self._by_series: dict[str, dict[int, list[Ask]]] = {}

    def first_ask(self, name: str, days: Days, delivery: Days, wanted: Mask) -> UtcSeconds:
        """When each wanted day of a series was first asked for on the morning before `delivery`, or NEVER."""
        first, by_delivery = np.full(len(days), NEVER), self._by_delivery(name)
        rows = rows_where(wanted)
        for day in by_delivery.keys() & set(np.unique(delivery[rows]).tolist()):
            of_day = rows[delivery[rows] == day]
            for ask in by_delivery[day]:
                is_asked = (days[of_day] >= timegrid.day_number(ask.first)) & (
                    days[of_day] <= timegrid.day_number(ask.last)
                )
                first[of_day[is_asked]] = np.minimum(first[of_day[is_asked]], int(ask.time.timestamp()))
        return np.asarray(first)

    def _by_delivery(self, name: str) -> dict[int, list[Ask]]:
        if name not in self._by_series:
            found = self._by_series[name] = {}
            for ask in self._asks:
                if name in ask.series and ask.time.astimezone(timegrid.WARSAW).hour < _NOON:
                    found.setdefault(timegrid.day_number(timegrid.local_date(ask.time)) + 1, []).append(ask)
        return self._by_series[name]
