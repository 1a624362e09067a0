"""Which version of a value a bidder could have seen, by the time at which each reached the archive."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from rdnset.archive.history import Versions
from rdnset.basics.arrays import Mask, Rows, rows_where, take
from rdnset.catalog.marks import BY_SECOND_CUT_OFF, IN_TIME
from rdnset.catalog.schedules import CUT_OFFS, SECOND_CUT_OFF
from rdnset.catalog.series import SERIES
from rdnset.clock import timegrid
from rdnset.clock.timetypes import DayNumber, Days, Slots, UtcSeconds
from rdnset.dataset.inputs import Inputs
from rdnset.dataset.merge import Chosen, Merged, days_of, layers, merge_layers, slots_of

_SECONDS_A_RUN = 15 * 60


class KnownVersions:
    def __init__(self, inputs: Inputs, cut_off: str) -> None:
        self.inputs, self.cut_off = inputs, cut_off
        self._proven: dict[str, Merged] = {}
        self._days_in_time: set[DayNumber] = set()
        self._days_afterwards: set[DayNumber] = set()
        # By provider, the entries whose versions were taken for being those of the time. `full` may use none of them.
        self.entries_of_the_time: dict[str, set[int]] = defaultdict(set)

    def choose(self, name: str, slots: Slots, delivery: Days) -> Chosen:
        """Nothing gets past here that the catalogue's schedule puts after the cut-off."""
        schedule, merged = SERIES[name].schedule, self.merged(name)
        is_public = days_of(name, slots, self.inputs.grid.step) <= schedule.newest_at(delivery, self.cut_off)
        chosen = merged.at(np.where(is_public, slots - merged.start, -1))
        watched = rows_where((chosen.rank >= 0) & (delivery >= self._first_watched_day))
        if len(watched) and not schedule.is_overwritten:
            self._prefer_versions_of_the_time(name, chosen, watched, slots[watched], delivery[watched])
        return chosen

    def merged(self, name: str) -> Merged:
        """The newest versions that may be used at all."""
        if not SERIES[name].schedule.is_overwritten:
            return self.inputs.merged(name)
        if name not in self._proven:
            ranked = layers(self.inputs.history, name)
            proven = {rank: versions[self._is_proven(name, versions)] for rank, versions in ranked.items()}
            self._proven[name] = merge_layers(proven, *slots_of(name, self.inputs.grid))
        return self._proven[name]

    def held_in_time(self) -> tuple[list[DayNumber], list[DayNumber]]:
        """Delivery days with some input, and with every input, from a version that was archived by the cut-off."""
        return sorted(self._days_in_time), sorted(self._days_in_time - self._days_afterwards)

    def was_in_time(self, chosen: Chosen, delivery: Days) -> Mask:
        """Whether each chosen version had been archived by its cut-off."""
        is_in_time = chosen.rank >= 0
        archived_at = self._archived_at[chosen.entry[is_in_time]]
        is_in_time[is_in_time] = archived_at <= self._deadline(delivery[is_in_time])
        return is_in_time

    def _deadline(self, delivery: Days) -> UtcSeconds:
        clock = CUT_OFFS[self.cut_off]
        return np.asarray(timegrid.at_clock(delivery - 1, clock.hour) * 3600 + clock.minute * 60)

    def _is_proven(self, name: str, versions: Versions) -> Mask:
        """Either it was archived by its own day's cut-off, or its provider dates it before that."""
        delivery = days_of(name, versions.slot, self.inputs.grid.step)
        proofs = IN_TIME | BY_SECOND_CUT_OFF if self.cut_off == SECOND_CUT_OFF else IN_TIME
        return (versions.marks & proofs != 0) | (self._archived_at[versions.entry] <= self._deadline(delivery))

    def _prefer_versions_of_the_time(self, name: str, chosen: Chosen, rows: Rows, slots: Slots, delivery: Days) -> None:
        """The newest version archived by the cut-off; else the first archived later that day; else the newest stays.

        The second rule keeps a row stable for those whose morning run ends a few minutes after the cut-off.
        """
        cut_off = self._deadline(delivery)
        ranked = []
        for rank, versions in layers(self.inputs.history, name).items():
            if nearby := versions.between(slots.min(), slots.max() + 1):
                ranked.append((rank, nearby, self._first_after(nearby, slots, cut_off)))
        is_settled = np.zeros(len(rows), bool)

        def settle(rank: int, versions: Versions, candidates: Rows, deadline: UtcSeconds) -> None:
            fits: Mask = ~is_settled & (take(versions.slot, candidates, -1) == slots)
            fits[fits] = self._archived_at[versions.entry[candidates[fits]]] <= deadline[fits]
            chosen.put(rows[fits], rank, versions[candidates[fits]])
            is_settled[fits] = True
            if fits.any():
                entries = np.unique(chosen.entry[rows[fits]]).tolist()
                self.entries_of_the_time[SERIES[name].ranking[rank]].update(entries)

        for rank, versions, first_after in ranked:
            settle(rank, versions, first_after - 1, cut_off)
        self._days_in_time.update(np.unique(delivery[is_settled]).tolist())
        self._days_afterwards.update(np.unique(delivery[~is_settled]).tolist())
        # The best provider of the first run that brought a value wins, and no later run of that day changes it.
        deadline: UtcSeconds = np.asarray(timegrid.midnight(delivery) * 3600)
        for _, versions, first_after in ranked:
            has_one = take(versions.slot, first_after, -1) == slots
            arrived = self._archived_at[versions.entry[first_after[has_one]]]
            deadline[has_one] = np.minimum(deadline[has_one], arrived + _SECONDS_A_RUN)
        for rank, versions, first_after in ranked:
            settle(rank, versions, first_after, deadline)

    def _first_after(self, versions: Versions, slots: Slots, moments: UtcSeconds) -> Rows:
        """For each slot, the index just past its last version archived by then. Slot and time make one sorted key."""
        keys = (versions.slot.astype(np.int64) << 32) + self._archived_at[versions.entry]
        wanted = (slots.astype(np.int64) << 32) + moments
        return np.asarray(keys.searchsorted(wanted, "right"))

    @cached_property
    def _archived_at(self) -> UtcSeconds:
        """For each entry of the history."""
        return np.ceil([entry.time.timestamp() for entry in self.inputs.history.entries]).astype(np.int64)

    @cached_property
    def _first_watched_day(self) -> DayNumber:
        """For deliveries before this day, the archive did not yet exist on the day of the auction."""
        if not len(self._archived_at):
            return 10**6
        return int(timegrid.day_of(int(self._archived_at[0]) // 3600)) + 1
