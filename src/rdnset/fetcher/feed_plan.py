"""One feed's days, sorted by why each would be asked for, and the requests that follow from that."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import numpy as np

from rdnset.basics.arrays import Counts, Mask, joined_runs
from rdnset.clock import timegrid
from rdnset.clock.timegrid import Grid, to_date
from rdnset.clock.timetypes import DayNumber
from rdnset.fetcher.holdings import NEVER, Answers, rows_between
from rdnset.fetcher.request import Request, block_of, padded, requests_for, whole_block
from rdnset.sources.common.feed import Feed

SWEEP_DAYS = 25  # after so many days, held history is due to be asked for again
_JOIN_DAYS, _JOIN_DAYS_OF_DAILY_SERIES = 14, 400  # wanted days this near each other share a request


@dataclass(frozen=True)
class FeedPlan:
    """Each mask has one item for each day of `grid`."""

    feed: Feed
    grid: Grid
    now: datetime
    needed: Mask  # no preferred feed has the day, or is about to be asked for it
    missing: Mask  # it is needed, and this feed has not filled it
    answers: Answers

    @cached_property
    def _today(self) -> DayNumber:
        return timegrid.day_number(timegrid.local_date(self.now))

    @cached_property
    def _is_answered(self) -> Mask:
        return self.answers.last != NEVER

    @cached_property
    def _days_since_answer(self) -> Counts:
        return np.asarray(self._today - self.answers.last)

    def _was_young(self, most_days: int | None) -> Mask:
        """The days that were no older than that at their last answer, so that a later answer may differ."""
        if most_days is None:
            return np.zeros(len(self.grid.days), bool)
        seen_on = np.where(self._is_answered, self.answers.last, self._today)
        return seen_on - self.grid.days <= most_days

    @property
    def awaited(self) -> Mask:
        """Missing days that were never asked for, or that may still be published any hour."""
        return self.missing & (~self._is_answered | self._was_young(self.feed.patience_days))

    @property
    def recent(self) -> Mask:
        return self.needed & self._was_young(self.feed.recent_days)

    @property
    def revisable(self) -> Mask:
        return self.needed & self._was_young(self.feed.revised_days)

    @property
    def due_for_recheck(self) -> Mask:
        return self.revisable & (self._days_since_answer >= self.feed.recheck_days)

    @property
    def due_for_retry(self) -> Mask:
        """Lasting holes. The first retry comes the next day, and the wait grows the longer a hole has lasted."""
        lasted = self.answers.last - np.maximum(self.answers.first, self.grid.days)
        wait = np.clip(lasted // 2, 1, self.feed.retry_days)
        return self.missing & self._is_answered & (self._today - self.answers.last_attempt >= wait)

    @property
    def due_for_sweep(self) -> Mask:
        is_stale = self._today - self.answers.last_attempt >= SWEEP_DAYS
        return self.needed & ~self.missing & self._is_answered & is_stale & (not self.feed.is_final)

    def days_waited(self, request: Request) -> int:
        """The longest time since any day for which a request is made was last asked for."""
        rows = rows_between(*(request.upkeep or (request.first, request.last)), self.grid)
        return self._today - int(self.answers.last_attempt[rows][self.needed[rows]].min(initial=self._today))

    def requests(self, wanted: Mask) -> Iterator[Request]:
        """The shortest requests for these days, newest first."""
        join = _JOIN_DAYS_OF_DAILY_SERIES if self.feed.max_gap else _JOIN_DAYS
        for start, end in reversed(joined_runs(wanted, join)):
            days = self.grid.days[start:end][wanted[start:end]]
            yield from requests_for(self.feed, [to_date(day) for day in days], self.now)

    def blocks(self, due: Mask) -> Iterator[Request]:
        """A request for each fixed block that has one of these days, newest first.

        It spans all the block's needed days, and so is the same each time. An unchanged reply then takes no new space.
        """
        due_days = self.grid.days[due]
        while len(due_days):
            block = block_of(self.feed, to_date(due_days[-1]))
            is_in_block = due_days >= timegrid.day_number(block[0])
            rows = rows_between(*block, self.grid)
            needed = self.grid.days[rows][self.needed[rows]]
            request = padded(self.feed, to_date(needed[0]), to_date(needed[-1]), self.now)
            if self.feed.whole_blocks:
                request = whole_block(self.feed, block, self.now)
            upkeep = to_date(due_days[is_in_block][0]), to_date(due_days[-1])
            yield from replace(request, upkeep=upkeep).split(self.feed.max_days)
            due_days = due_days[~is_in_block]
