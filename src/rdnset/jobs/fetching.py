"""`fetch`: bring the archive up to date."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from datetime import date, datetime
from functools import partial
from typing import Any

import numpy as np

from rdnset.archive.history import History
from rdnset.archive.index import Entry
from rdnset.archive.store import Archive, way_back
from rdnset.basics.errors import RdnsetError, UsageError
from rdnset.basics.wording import counted
from rdnset.catalog.providers import with_dependents
from rdnset.catalog.record import Series
from rdnset.catalog.series import FIRST_DAY, SERIES, SOURCES
from rdnset.checks.coverage import PATCHY_DAYS, way_to_fill
from rdnset.checks.freshness import due_through
from rdnset.checks.screened import screened_history
from rdnset.clock import timegrid
from rdnset.clock.timegrid import DAY, Grid
from rdnset.config.settings import Settings
from rdnset.dataset.merge import merge
from rdnset.fetcher.http import Client
from rdnset.fetcher.lane import Run, Watcher
from rdnset.fetcher.lanes import FetchResult, run_lanes
from rdnset.fetcher.plan import Plan, Planner
from rdnset.fetcher.request import Request, lane_seconds
from rdnset.fetcher.scope import FetchScope
from rdnset.fetcher.verdict import HOLE_DAYS
from rdnset.sources.feeds import FEEDS

_LONGEST_WAIT_SECONDS = 600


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


def _usable_history(archive: Archive, settings: Settings, damaged: Sequence[Entry]) -> History:
    return screened_history(archive, settings, without=damaged)


def _planner(
    archive: Archive, settings: Settings, scope: FetchScope, now: datetime, damaged: Sequence[Entry]
) -> Planner:
    history = _usable_history(archive, settings, damaged)
    return Planner(history=history, entries=archive.standing(), scope=scope, now=now)


def dry_run(settings: Settings, scope: FetchScope) -> dict[str, Any]:
    """The first round of requests, in the providers' time. Further pages and fallbacks for holes come on top."""
    archive, now = Archive(settings.data_dir), timegrid.now()
    damaged = archive.damaged()
    plan = _planner(archive, settings, scope, now, damaged).first_round(damaged)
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


def has_slow_history_left(settings: Settings, scope: FetchScope) -> bool:
    """Whether an archive that was fetched into before still lacks so much that a slow host would hold a table up."""
    if scope.quick:
        return False
    archive = Archive(settings.data_dir)
    if not archive.has_fetched:
        return False
    planner = _planner(archive, settings, replace(scope, unattended=True), timegrid.now(), archive.damaged())
    slow = [request for request in planner.first_round().requests if request.feed.host.slow and not request.upkeep]
    return lane_seconds(slow) > _LONGEST_WAIT_SECONDS


def fetch(settings: Settings, scope: FetchScope, watcher: Watcher = lambda *_: None, job: str = "fetch") -> FetchResult:
    archive = Archive(settings.data_dir)
    if archive.is_synthetic:
        raise RdnsetError(
            f"{settings.data_dir} holds the synthetic sample, which real data must not meet. Use another --data-dir."
        )
    with closing(Client(settings)) as client, archive.writing(job):
        scope = replace(scope, unattended=job == "refresh" and archive.has_fetched)
        now, damaged = timegrid.now(), archive.damaged()
        clock_warning = archive.clock_warning()  # it rests on the newest entries, which this run is about to follow
        planner = partial(_planner, archive, settings, scope, now, damaged)
        plan = planner().first_round(damaged)
        run = Run(archive=archive, client=client, scope=scope, now=now, watcher=watcher, planner=planner)
        result = run_lanes(run, plan.requests)

        damaged = archive.damaged()
        result.warnings += [_warning_on_damaged(entry, scope, now) for entry in damaged]
        history = _usable_history(archive, settings, damaged)
    if clock_warning and job != "refresh":  # a refresh reports it by itself
        result.warnings.append(clock_warning)
    result.notes += _notes_on_postponed(plan, scope)
    result.holes = list(_holes(history, scope, has_failed=bool(result.failures)))
    return result


def fetch_for_release(settings: Settings, scope: FetchScope, deadline: float) -> FetchResult:
    return fetch(settings, scope, job="refresh")


def fetch_history(settings: Settings, scope: FetchScope, deadline: float) -> FetchResult:
    return fetch(settings, scope, job="refresh")


def _notes_on_postponed(plan: Plan, scope: FetchScope) -> list[str]:
    groups = dict.fromkeys(SERIES[feed.series[0]].group for feed in plan.postponed)
    if not groups:
        return []
    step = "Run `rdnset fetch` without --quick to get it." if scope.quick else "Run `rdnset fetch` to get it at once."
    return [f"Older history was left to a later fetch for these groups of series: {', '.join(groups)}. {step}"]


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


def _holes(history: History, scope: FetchScope, *, has_failed: bool) -> Iterator[str]:
    """One line for each group of hourly series in which days that are due remain empty."""
    reported = set()
    for series in SERIES.values():
        if series.source not in scope.sources or series.optional or series.daily or series.group in reported:
            continue
        first = max(scope.first, series.since + PATCHY_DAYS * DAY if series.since else date.min)
        grid = Grid.between(first, min(scope.last, due_through(series, timegrid.now())))
        if grid.first > grid.last:
            continue
        has_value = merge(history, series.name, grid).rank >= 0
        empty_days = grid.days[~np.logical_or.reduceat(has_value, grid.day_starts)]
        if len(empty_days) >= min(HOLE_DAYS, len(grid.days)):
            reported.add(series.group)
            start, end = timegrid.to_date(empty_days[0]), timegrid.to_date(empty_days[-1])
            advice = _way_to_fill(series, start, end, scope, has_failed=has_failed)
            yield f"{series.name} has a hole of {counted(len(empty_days), 'day')} between {start} and {end}. {advice}"


def _way_to_fill(series: Series, start: date, end: date, scope: FetchScope, *, has_failed: bool) -> str:
    """Advice to fetch again is given only where another fetch would send a request."""
    now = timegrid.now()
    reaching = [
        feed
        for feed in scope.switched_on
        if series.name in feed.series and feed.reach(now)[0] <= end and start <= feed.reach(now)[1]
    ]
    if scope.quick and any(feed.host.slow or feed.quick_days is not None for feed in reaching):
        return "Run it without --quick."
    advice = way_to_fill(series, start, end, fetched=True)
    if not reaching and "`rdnset fetch" in advice:
        return (
            "No provider that is switched on has those days. Switch one on in rdnset.toml, or `rdnset import` a file."
        )
    return f"If that is due to a failure below, run the fetch again. {advice}" if has_failed and reaching else advice
