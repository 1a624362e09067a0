"""`fetch`: bring the archive up to date."""

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import lru_cache
from typing import Any

import numpy as np

from rdnset.archive.history import History
from rdnset.archive.index import Entry
from rdnset.archive.lock import LockedError
from rdnset.archive.store import Archive, way_back
from rdnset.basics.errors import RdnsetError, UsageError
from rdnset.basics.wording import counted
from rdnset.catalog.providers import with_dependents
from rdnset.catalog.record import Series
from rdnset.catalog.series import FIRST_DAY, SERIES, SOURCES, TARGETS
from rdnset.checks.coverage import PATCHY_DAYS
from rdnset.checks.freshness import due_through
from rdnset.checks.screened import screened_history
from rdnset.clock import timegrid
from rdnset.clock.timegrid import DAY, Grid
from rdnset.config.settings import Settings
from rdnset.dataset.merge import merge
from rdnset.fetcher.http import Client
from rdnset.fetcher.lane_log import Failure
from rdnset.fetcher.lanes import Ending, FetchResult, Outcome, run_lanes
from rdnset.fetcher.plan import Plan, Planner
from rdnset.fetcher.request import Request, lane_seconds
from rdnset.fetcher.run import Run, Watcher
from rdnset.fetcher.scope import FetchScope
from rdnset.fetcher.shortfall import covered, unfinished
from rdnset.fetcher.time_limits import TimeLimits
from rdnset.fetcher.verdict import HOLE_DAYS
from rdnset.sources.feeds import FEEDS


def fetch_scope(
    settings: Settings,
    sources: Sequence[str],
    start: date | None,
    end: date | None,
    *,
    quick: bool = False,
    refetch: bool = False,
) -> FetchScope:
    if unknown := [source for source in sources if source not in SOURCES]:
        raise UsageError(f"{unknown[0]!r} is no source. Use any of: {', '.join(SOURCES)}.")
    first = start or settings.fetch_start or FIRST_DAY
    last = end or timegrid.local_date(timegrid.now()) + DAY
    timegrid.check_range(first, last)
    return FetchScope(
        sources=frozenset(sources or SOURCES),
        first=first,
        last=last,
        providers_off=with_dependents(settings.providers_off),
        series_off=settings.series_off,
        quick=quick,
        refetch=refetch,
    )


def _planners(
    archive: Archive, settings: Settings, scope: FetchScope, now: datetime, damaged: Sequence[Entry]
) -> Callable[[], Planner]:
    """A function that gives a planner for the archive as it is then. Screening is dear, so it is not repeated idly."""

    @lru_cache(maxsize=1)
    def with_entries(count: int) -> Planner:
        history = screened_history(archive, settings, without=damaged)
        return Planner(history=history, entries=archive.standing(), scope=scope, now=now)

    return lambda: with_entries(len(archive.entries))


def dry_run(settings: Settings, scope: FetchScope) -> dict[str, Any]:
    """The first round of requests, in the providers' time. Further pages and fallbacks for holes come on top."""
    archive, now = Archive(settings.data_dir), timegrid.now()
    damaged = archive.damaged()
    plan = _planners(archive, settings, scope, now, damaged)().first_round(damaged)
    requests, by_host = [], dict[str, list[Request]]()
    for request in plan.requests:
        url = request.feed.url(request.first, request.last, now)
        requests.append({"feed": request.feed.name, "start": request.first, "end": request.last, "url": url})
        by_host.setdefault(request.feed.host.name, []).append(request)
    seconds = {host: round(lane_seconds(lane)) for host, lane in by_host.items()}
    return {
        "requests": requests,
        "lanes": [{"host": host, "requests": len(lane), "seconds": seconds[host]} for host, lane in by_host.items()],
        "seconds": max(seconds.values(), default=0),
        "notes": _notes_on_postponed(plan, scope),
    }


def fetch(
    settings: Settings,
    scope: FetchScope,
    watcher: Watcher = lambda *_: None,
    on_pause: Callable[[], None] = lambda: None,
) -> FetchResult:
    """It pauses for as long as a refresh needs the archive, and then goes on from there."""
    archive = _real_archive(settings)
    clock_warning = archive.clock_warning()  # it rests on the newest entries, which this run is about to follow
    job = _Job(settings, archive, scope, TimeLimits(is_lock_wanted=archive.lock.is_wanted), watcher)
    with archive.writing("fetch"):
        job.ask()
    while job.ending is Ending.GAVE_WAY:
        on_pause()
        archive.lock.wait_until_free()
        with suppress(LockedError), archive.writing("fetch"):
            job.ask()
    result = job.result()
    result.warnings += filter(None, [clock_warning])
    result.holes = _holes(job.history(), scope, has_failed=bool(result.failures))
    return result


def fetch_for_release(settings: Settings, scope: FetchScope, deadline: float) -> FetchResult:
    """Tomorrow's needs, and as much history as a release can wait for. The deadline is by `time.monotonic`."""
    archive = _real_archive(settings)
    limits = TimeLimits(deadline, holds_up_a_release=True, is_lock_wanted=archive.lock.is_wanted)
    job = _Job(settings, archive, replace(scope, unattended=archive.has_fetched), limits)
    try:
        with archive.writing("refresh", deadline=deadline):
            job.ask()
    except LockedError as error:
        return FetchResult(failures=[f"Nothing was fetched by the deadline: {error}"])
    return job.result_of_refresh()


def fetch_history(settings: Settings, scope: FetchScope, deadline: float) -> FetchResult:
    """What `fetch_for_release` has left, unless another process is at work on the archive."""
    archive = _real_archive(settings)
    limits = TimeLimits(deadline, is_lock_wanted=archive.lock.is_wanted)
    job = _Job(settings, archive, replace(scope, unattended=True), limits, history_only=True)
    try:
        with archive.writing("refresh"):
            job.ask()
    except LockedError:
        return FetchResult(gave_way=True)
    return job.result_of_refresh()


def _real_archive(settings: Settings) -> Archive:
    archive = Archive(settings.data_dir)
    if archive.is_synthetic:
        raise RdnsetError(
            f"{settings.data_dir} holds the synthetic sample, which real data must not meet. Use another --data-dir."
        )
    return archive


@dataclass
class _Job:
    """One fetch. It runs the lanes again each time that it has given way."""

    settings: Settings
    archive: Archive
    scope: FetchScope
    limits: TimeLimits
    watcher: Watcher = lambda *_: None
    history_only: bool = False
    _plan: Plan = field(default_factory=Plan)
    _outcomes: list[Outcome] = field(default_factory=list)

    def ask(self) -> None:
        now, damaged = timegrid.now(), self.archive.damaged()
        answered = [request for outcome in self._outcomes for log in outcome.logs for request in log.answered]

        def is_wanted(request: Request) -> bool:
            if self.history_only and (request.upkeep or request.is_urgent(now)):
                return False
            return not (self.scope.refetch and any(other.contains(request) for other in answered))

        with closing(Client(self.settings)) as client:
            planner = _planners(self.archive, self.settings, self.scope, now, damaged)
            self._plan = planner().first_round(damaged)
            run = Run(self.archive, client, self.scope, now, planner, self.watcher, self.limits, is_wanted)
            self._outcomes.append(run_lanes(run, self._plan.requests))

    @property
    def ending(self) -> Ending:
        return self._outcomes[-1].ending

    @property
    def failures(self) -> list[Failure]:
        """Those of the last round alone, since it has asked again for what failed before."""
        return [failure for log in self._outcomes[-1].logs for failure in log.failures]

    def history(self) -> History:
        return screened_history(self.archive, self.settings, without=self.archive.damaged())

    def result(self) -> FetchResult:
        logs = [log for outcome in self._outcomes for log in outcome.logs]
        replied = {request.feed.provider for log in logs for request in log.answered}
        failed = {feed.provider for failure in self.failures for feed in failure.feeds}
        warnings = [line for log in logs for line in log.warnings]
        warnings += [_warning_on_damaged(entry, self.scope, timegrid.now()) for entry in self.archive.damaged()]
        notes = [line for log in logs for line in log.notes] + _notes_on_postponed(self._plan, self.scope)
        return FetchResult(
            requests=sum(outcome.requests for outcome in self._outcomes),
            replies=sum(log.replies for log in logs),
            failures=[failure.line for failure in self.failures],
            warnings=list(dict.fromkeys(warnings)),
            notes=list(dict.fromkeys(notes)),
            answered=sorted(replied - failed),
            gave_way=self.ending is Ending.GAVE_WAY,
        )

    def result_of_refresh(self) -> FetchResult:
        result, left = self.result(), self._outcomes[-1].left
        if self.failures:
            result.covered = covered(self.failures, self.history(), self.scope, _due_through)
        if self.ending is Ending.DEADLINE:
            result.unfinished = unfinished(left, timegrid.now())
        result.history_left = self.ending is Ending.HISTORY_LEFT and bool(left)
        return result


def _due_through(series: Series) -> date:
    return due_through(series, timegrid.now())


def _notes_on_postponed(plan: Plan, scope: FetchScope) -> list[str]:
    if scope.quick and (plan.postponed or scope.skips_history(timegrid.now())):
        return ["Some older history was left out. Run `rdnset fetch` without --quick to get it, which takes hours."]
    return []


def _warning_on_damaged(entry: Entry, scope: FetchScope, now: datetime) -> str:
    feed = FEEDS.get(entry.feed)
    step = way_back(entry)
    if feed and feed.provider in scope.providers_off:
        step = f"Switch {feed.provider} on and fetch again, or give it up with `rdnset repair --write-off`."
    elif feed and entry.first and entry.first < feed.reach(now)[0]:
        step = (
            "Its provider no longer shows it. Restore it from a backup, or give it up with `rdnset repair --write-off`."
        )
    return f"The raw file of {entry.origin} is still damaged. {step}"


def _holes(history: History, scope: FetchScope, *, has_failed: bool) -> list[str]:
    """A line for the default target, and one for all other series. `build` gives the detail."""
    holes = {}
    for series in SERIES.values():
        is_expected = series.source in scope.sources and not (series.optional or series.daily)
        if is_expected and (hole := _hole_in(series, history, scope)):
            holes[series.name] = hole
    again = "Run the fetch again once the failures below have passed, or" if has_failed else "To fill it,"
    lines = []
    if hole := holes.pop(TARGETS[0], None):
        ways_out = f"`rdnset import` a file, or build with `--target {TARGETS[1]}`"
        lines.append(f"{TARGETS[0]} has a hole of {hole}. {again} {ways_out}.")
    if holes and not scope.quick:  # a quick fetch leaves holes on purpose, and says so
        (name, hole), *others = holes.items()
        more = f", and {counted(len(others), 'other series has', 'other series have')} one too" if others else ""
        lines.append(f"{name} has a hole of {hole}{more}. {again} switch on a provider or `rdnset import` a file.")
    return lines


def _hole_in(series: Series, history: History, scope: FetchScope) -> str | None:
    """In words, the days that are due and remain empty."""
    first = max(scope.first, series.since + PATCHY_DAYS * DAY if series.since else date.min)
    grid = Grid.between(first, min(scope.last, _due_through(series)))
    if grid.first > grid.last:
        return None
    has_value = merge(history, series.name, grid).rank >= 0
    empty_days = grid.days[~np.logical_or.reduceat(has_value, grid.day_starts)]
    if len(empty_days) < min(HOLE_DAYS, len(grid.days)):
        return None
    start, end = timegrid.to_date(empty_days[0]), timegrid.to_date(empty_days[-1])
    return f"{counted(len(empty_days), 'day')} between {start} and {end}"
