"""What to ask for, worked out from what the archive holds and from what was asked before."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property

import numpy as np

from rdnset.archive.history import History
from rdnset.archive.index import Entry
from rdnset.basics.arrays import Mask
from rdnset.catalog.series import SERIES
from rdnset.clock import timegrid
from rdnset.clock.timegrid import DAY, Grid, day_number
from rdnset.fetcher import upkeep
from rdnset.fetcher.feed_plan import FeedPlan
from rdnset.fetcher.holdings import answers_of, rows_between, whole_days
from rdnset.fetcher.request import Request
from rdnset.fetcher.scope import FetchScope, outranks
from rdnset.sources.common.feed import Feed

# Days before the first one that a table needs: the lags, the last value before a closed day, or the one before a gap.
_LEAD_IN = {"hourly": 10, "carry": 30, "interpolate": 130}


@dataclass
class Plan:
    requests: list[Request] = field(default_factory=list)
    postponed: list[Feed] = field(default_factory=list)  # feeds whose older history is left to a later run


@dataclass(frozen=True)
class Planner:
    history: History  # without the values that are set aside, so that those count as missing
    entries: list[Entry]
    scope: FetchScope
    now: datetime

    def first_round(self, damaged: Sequence[Entry] = ()) -> Plan:
        """A fallback takes the preferred feeds' requests on trust here, and plans again once they are done."""
        plan, chores = Plan(), []
        backlog: list[Request] = []
        for feed in self.scope.feeds:
            promised = [request for request in plan.requests if not request.feed.host.slow]
            if feed.quick_days is not None:
                promised += backlog  # its own old history can wait until the preferred feed has had its turn
            plan.requests += self._replacements(feed, damaged)
            days = self._days_of(feed, promised)
            if days is None:
                continue
            requests = self._essential(days)
            plan.requests += requests
            postponed = list(days.requests(days.awaited & ~self._in_this_run(days)))
            if postponed:
                plan.postponed.append(feed)
                backlog += postponed
            if self._reaches_today:
                allowed = self._in_this_run(days) if self.scope.quick else days.needed
                not_asked = allowed & ~_covered(requests, days.grid)
                chores += upkeep.chores(days, not_asked, backlog=[] if self.scope.quick else postponed)
        plan.requests = upkeep.with_chores(plan.requests, chores)
        return plan

    def second_round(self, feed: Feed, asked: Sequence[Request]) -> list[Request]:
        """A fallback's requests for what the preferred feeds turned out to lack. Days in `asked` are left alone."""
        days = self._days_of(feed, [request for request in asked if not request.upkeep])
        return self._essential(days) if days else []

    @cached_property
    def _today(self) -> date:
        return timegrid.local_date(self.now)

    @property
    def _reaches_today(self) -> bool:
        """Only such a run looks after old history. A fetch of past days asks for those alone, and then is finished."""
        return self.scope.last >= self._today

    @cached_property
    def _entries_by_feed(self) -> dict[str, list[Entry]]:
        """An entry dated in the future comes from a wrong clock, and says nothing about when a feed was asked."""
        by_feed = defaultdict(list)
        for entry in self.entries:
            if entry.feed and entry.kind != "unanswered" and timegrid.local_date(entry.time) <= self._today:
                by_feed[entry.feed].append(entry)
        return by_feed

    def _essential(self, days: FeedPlan) -> list[Request]:
        """The requests that cannot wait for another run."""
        wanted = days.needed if self.scope.refetch else days.awaited | days.recent
        if not self._reaches_today:
            # Whoever names recent days wants them as they stand now, unless that costs a request for each day.
            revised = days.revisable if days.feed.max_days > 1 else days.due_for_recheck
            wanted = wanted | revised | days.due_for_retry
        in_this_run = self._in_this_run(days)
        blocks = []
        if self._reaches_today and days.feed.recheck_days == 0:
            blocks = [replace(block, upkeep=None) for block in days.blocks(days.revisable & in_this_run)]
        return [*blocks, *days.requests(wanted & in_this_run & ~_covered(blocks, days.grid))]

    def _in_this_run(self, days: FeedPlan) -> Mask:
        """All days, unless the run is to be short and the feed's history is long."""
        is_short = self.scope.quick or (self.scope.unattended and self._reaches_today)
        if days.feed.quick_days is None or not is_short:
            return np.ones(len(days.grid.days), bool)
        newest = day_number(min(self.scope.last, self._today))
        return days.grid.days > newest - days.feed.quick_days

    def _replacements(self, feed: Feed, damaged: Sequence[Entry]) -> list[Request]:
        earliest = feed.reach(self.now)[0]
        return [
            Request(feed, entry.first, entry.last, replaces=entry)
            for entry in damaged
            if entry.feed == feed.name and entry.first and entry.last and entry.first >= earliest
        ]

    def _grid_of(self, feed: Feed) -> Grid:
        fill = SERIES[feed.series[0]].fill
        days_after = feed.max_gap if fill == "interpolate" else 0
        if self.scope.last > self._today:
            days_after += feed.days_ahead
        earliest, latest = feed.reach(self.now)
        first, last = self.scope.first - _LEAD_IN[fill] * DAY, self.scope.last + days_after * DAY
        return Grid.between(max(earliest, first), min(latest, last))

    def _days_of(self, feed: Feed, promised: Sequence[Request]) -> FeedPlan | None:
        """Days in `promised` requests of this feed or of a preferred one are left alone."""
        grid = self._grid_of(feed)
        if grid.first > grid.last:
            return None
        needed, missing = np.zeros(len(grid.days), bool), np.zeros(len(grid.days), bool)
        promised = [request for request in promised if not set(request.feed.series).isdisjoint(feed.series)]
        for name in self.scope.series_of(feed):
            providers = SERIES[name].providers
            preferred = providers[: providers.index(feed.provider)]
            taken = [request for request in promised if request.feed is feed or outranks(request.feed, feed, name)]
            lacking = ~whole_days(self.history, name, preferred, grid, feed.max_gap) & ~_covered(taken, grid)
            unfilled = lacking & ~whole_days(self.history, name, (*preferred, feed.provider), grid, feed.max_gap)
            needed |= unfilled if feed.preference else lacking  # it must not overwrite its provider's better feed
            missing |= unfilled

        if feed.max_gap and not self.scope.refetch:
            is_beyond = grid.days > day_number(self.scope.last)
            if not missing[~is_beyond][-1:].any():  # the next value is there already, and only that one matters
                needed, missing = needed & ~is_beyond, missing & ~is_beyond
        answers = answers_of(self._entries_by_feed[feed.name], grid)
        return FeedPlan(feed=feed, grid=grid, now=self.now, needed=needed, missing=missing, answers=answers)


def _covered(requests: Iterable[Request], grid: Grid) -> Mask:
    is_covered = np.zeros(len(grid.days), bool)
    for request in requests:
        is_covered[rows_between(request.first, request.last, grid)] = True
    return is_covered
