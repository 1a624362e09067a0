"""Which version of a value a bidder could have seen, by the time at which each reached the archive."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rdnset.archive.history import Versions
from rdnset.basics.arrays import Counts, Mask, Rows, rows_where, starts_of_groups, take
from rdnset.catalog.schedules import cut_off_for, first_delivery_after
from rdnset.catalog.series import SERIES
from rdnset.clock import issues, timegrid
from rdnset.clock.timetypes import DayNumber, Days, Slots, UtcSeconds
from rdnset.dataset.inputs import Inputs
from rdnset.dataset.merge import (
    Chosen,
    Merged,
    days_of,
    is_proven,
    is_vouched_for,
    layers,
    merge_layers,
    slots_of,
    step_in,
)
from rdnset.dataset.mornings import NEVER, Mornings

_SECONDS_A_RUN = 15 * 60
_SECONDS_AN_ASK = 3 * 60  # the next provider is asked at once for what one lacks


@dataclass(frozen=True)
class _Layers:
    """A series' versions by rank."""

    plain: dict[int, Versions]
    issued: dict[int, Versions]  # those with a time of issue


class KnownVersions:
    def __init__(self, inputs: Inputs, cut_off: str) -> None:
        self.inputs, self.cut_off = inputs, cut_off
        self._split: dict[str, _Layers] = {}
        self._merged: dict[str, Merged] = {}
        self._days_in_time: set[DayNumber] = set()
        self._days_afterwards: set[DayNumber] = set()
        # By provider, the entries whose versions were taken for being those of the time. `full` may use none of them.
        self.entries_of_the_time: dict[str, set[int]] = defaultdict(set)

    def choose(self, name: str, slots: Slots, delivery: Days) -> Chosen:
        """Nothing gets past here that the catalogue's schedule, or a time of issue, puts after the cut-off."""
        schedule, merged = SERIES[name].schedule, self.merged(name)
        is_public = days_of(name, slots, self.inputs.grid.step) <= schedule.newest_at(delivery, self.cut_off)
        chosen = merged.at(np.asarray(slots - merged.start))
        chosen.clear(~is_public)
        watched = rows_where(delivery >= self._first_watched_day)
        found = watched[chosen.rank[watched] >= 0]
        if len(found) and not schedule.is_overwritten:
            self._prefer_versions_of_the_time(name, chosen, found, slots[found], delivery[found])
        if self._layers(name).issued:
            public = rows_where(is_public)
            self._prefer_issued_versions(name, chosen, public, slots[public], delivery[public])
        if len(watched):
            self._note_arrivals(name, chosen.at(watched), delivery[watched])
        return chosen

    def merged(self, name: str) -> Merged:
        """The newest versions that may be used at all, leaving aside those with a time of issue."""
        series, ranked = SERIES[name], self._layers(name)
        if not (series.schedule.is_overwritten or series.is_own or ranked.issued):
            return self.inputs.merged(name)
        if name not in self._merged:
            grid = self.inputs.grid.widened(series.schedule.lag_at(self.cut_off), 0)
            self._merged = {name: merge_layers(ranked.plain, *slots_of(name, grid))}  # one column reads each
        return self._merged[name]

    def held(self, name: str) -> Slots:
        """Every slot that has any version that may be used, rising."""
        merged = self.merged(name)
        slots = np.flatnonzero(merged.rank >= 0) + merged.start
        for versions in self._layers(name).issued.values():
            slots = np.union1d(slots, versions.slot)
        return np.asarray(slots)

    def held_in_time(self) -> tuple[list[DayNumber], list[DayNumber]]:
        """Delivery days with some input, and with every input, from a version that was archived by the cut-off."""
        return sorted(self._days_in_time), sorted(self._days_in_time - self._days_afterwards)

    def note_rebuilt(self, delivery: Days) -> None:
        """These rows rest on something that was archived after their cut-off."""
        self._days_afterwards.update(delivery.tolist())

    def was_in_time(self, chosen: Chosen, delivery: Days) -> Mask:
        """Whether each chosen version had been archived by its cut-off."""
        is_in_time = (chosen.rank >= 0) & (delivery >= self._first_watched_day)
        archived_at = self._archived_at[chosen.entry[is_in_time]]
        is_in_time[is_in_time] = archived_at <= cut_off_for(delivery[is_in_time], self.cut_off)
        return is_in_time

    def _layers(self, name: str) -> _Layers:
        if name not in self._split:
            history, split = self.inputs.history, _Layers({}, {})
            for rank, versions in layers(history, name).items():
                if versions.issued is not None:
                    has_time = versions.issued != issues.NOT_ISSUED
                    if has_time.any():
                        split.issued[rank] = versions[has_time]
                    versions = versions[~has_time]
                if SERIES[name].schedule.is_overwritten:
                    versions = versions[is_proven(history, versions, self.cut_off, step_in(history, name))]
                split.plain[rank] = versions
            self._split[name] = split
        return self._split[name]

    def _note_arrivals(self, name: str, chosen: Chosen, delivery: Days) -> None:
        is_in_time = self.was_in_time(chosen, delivery)
        self._days_in_time.update(_distinct(delivery[is_in_time]))
        self._days_afterwards.update(_distinct(delivery[~is_in_time & (chosen.rank >= 0)]))
        for rank in _distinct(chosen.rank[chosen.rank >= 0]):
            self.entries_of_the_time[SERIES[name].ranking[rank]].update(_distinct(chosen.entry[chosen.rank == rank]))

    def _prefer_issued_versions(self, name: str, chosen: Chosen, rows: Rows, slots: Slots, delivery: Days) -> None:
        """The newest version issued by the cut-off, whenever its file came, unless a better provider has a value."""
        cut_off = cut_off_for(delivery, self.cut_off)
        for rank, versions in self._layers(name).issued.items():
            assert versions.issued is not None
            found = issues.newest_by(versions.slot, versions.issued, slots, cut_off // 60)
            fits = (found >= 0) & ((chosen.rank[rows] < 0) | (chosen.rank[rows] >= rank))
            chosen.put(rows[fits], rank, versions[self._before_correction(versions, found[fits], cut_off[fits])])

    def _before_correction(self, versions: Versions, found: Rows, cut_off: UtcSeconds) -> Rows:
        """A later file may give another value under the same time of issue. One that was held by the cut-off stays."""
        assert versions.issued is not None
        keys = issues.sort_key(versions.slot, versions.issued)
        issue = np.asarray(np.cumsum(starts_of_groups(keys)))
        in_time = issues.newest_by(issue, self._archived_at[versions.entry], issue[found], cut_off)
        return np.where(in_time >= 0, in_time, found)

    def _prefer_versions_of_the_time(self, name: str, chosen: Chosen, rows: Rows, slots: Slots, delivery: Days) -> None:
        """The newest version archived by the cut-off; else the first archived later that day; else the newest stays.

        The second rule keeps a row stable for those whose morning run ends a few minutes after the cut-off.
        But a value that was asked for in the morning, and did not come then, stays out.
        """
        cut_off = cut_off_for(delivery, self.cut_off)
        ranked = []
        for rank, versions in self._layers(name).plain.items():
            if nearby := versions.between(slots.min(), slots.max() + 1):
                keys = issues.sort_key(nearby.slot, self._archived_at[nearby.entry])
                ranked.append((rank, nearby, np.asarray(keys.searchsorted(issues.sort_key(slots, cut_off), "right"))))
        is_settled = np.zeros(len(rows), bool)

        def settle(rank: int, versions: Versions, candidates: Rows, deadline: UtcSeconds) -> None:
            fits: Mask = ~is_settled & (take(versions.slot, candidates, -1) == slots)
            fits[fits] = self._archived_at[versions.entry[candidates[fits]]] <= deadline[fits]
            chosen.put(rows[fits], rank, versions[candidates[fits]])
            is_settled[fits] = True

        for rank, versions, first_after in ranked:
            settle(rank, versions, first_after - 1, cut_off)
        if is_settled.all():
            return

        asked = self._mornings.first_ask(name, days_of(name, slots, self.inputs.grid.step), delivery)
        deadline: UtcSeconds = np.minimum(timegrid.midnight(delivery) * 3600, asked + _SECONDS_AN_ASK)
        # The best provider of the first run that brought a value wins, and no later run of that day changes it.
        for _, versions, first_after in ranked:
            has_one = take(versions.slot, first_after, -1) == slots
            arrived = self._archived_at[versions.entry[first_after[has_one]]]
            deadline[has_one] = np.minimum(deadline[has_one], arrived + _SECONDS_A_RUN)
        for rank, versions, first_after in ranked:
            settle(rank, versions, first_after, deadline)
        came_late = ~is_settled & (asked != NEVER) & ~is_vouched_for(chosen.marks[rows], self.cut_off)
        chosen.clear(rows[came_late])

    @cached_property
    def _mornings(self) -> Mornings:
        return Mornings(self.inputs.history.asks)

    @property
    def _archived_at(self) -> UtcSeconds:
        return self.inputs.history.arrivals

    @cached_property
    def _first_watched_day(self) -> DayNumber:
        """For deliveries before this day, the archive did not yet exist on the day of the auction."""
        if not len(self._archived_at):
            return 10**6
        return int(timegrid.day_of(int(self._archived_at[0]) // 3600)) + 1


class FirstVersions(KnownVersions):
    """A row from before the archive would follow each revision, and move all later rows that learn from it.

    So here a value that came after its own cut-off stays as it stood at the first cut-off after it came.
    """

    def __init__(self, inputs: Inputs, cut_off: str) -> None:
        super().__init__(inputs, cut_off)
        self._last_arrival = np.zeros(len(inputs.days.days), np.int64)  # of all that was read for each delivery day

    def choose(self, name: str, slots: Slots, delivery: Days) -> Chosen:
        chosen = super().choose(name, slots, delivery)
        late = rows_where((chosen.rank >= 0) & ~self.was_in_time(chosen, delivery))
        if len(late):
            self._prefer_first_versions(name, chosen, late, slots[late])
        found = chosen.rank >= 0
        day = delivery[found] - self.inputs.days.first
        np.maximum.at(self._last_arrival, day, self._archived_at[chosen.entry[found]])
        return chosen

    def learnt_afterwards(self, window_days: int) -> Mask:
        """For each delivery day, whether anything that was read for it, or in the window before it, came too late."""
        padded = np.concatenate([np.zeros(window_days, np.int64), self._last_arrival])
        latest = np.lib.stride_tricks.sliding_window_view(padded, window_days + 1).max(axis=1)
        return np.asarray(latest > cut_off_for(self.inputs.days.days, self.cut_off))

    def _prefer_first_versions(self, name: str, chosen: Chosen, rows: Rows, slots: Slots) -> None:
        nearby = {rank: every.between(slots.min(), slots.max() + 1) for rank, every in self._layers(name).plain.items()}
        nearby = {rank: versions for rank, versions in nearby.items() if versions}
        arrival = self._archived_at[chosen.entry[rows]]
        first_arrival = arrival
        for versions in nearby.values():
            first = np.asarray(versions.slot.searchsorted(slots))
            came = take(self._archived_at[versions.entry], first, NEVER)
            first_arrival = np.minimum(first_arrival, np.where(take(versions.slot, first, -1) == slots, came, NEVER))
        is_revised = first_arrival < arrival
        rows, slots, arrival = rows[is_revised], slots[is_revised], arrival[is_revised]
        if not len(rows):
            return
        deadline = cut_off_for(first_delivery_after(np.asarray(first_arrival[is_revised]), self.cut_off), self.cut_off)
        for rank, versions in reversed(nearby.items()):  # each overwrites the worse ones
            found = issues.newest_by(versions.slot, self._archived_at[versions.entry], slots, deadline)
            fits = (found >= 0) & (arrival > deadline)
            chosen.put(rows[fits], rank, versions[found[fits]])


def _distinct(numbers: Counts) -> list[int]:
    """Quick where equal numbers follow each other."""
    return list(set(numbers[starts_of_groups(numbers)].tolist()))
