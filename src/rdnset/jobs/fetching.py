"""`fetch`: bring the archive up to date."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from datetime import date
from typing import Any

import numpy as np

from rdnset import timegrid
from rdnset.archive.history import History
from rdnset.archive.store import Archive, way_back
from rdnset.catalog.providers import with_dependents
from rdnset.catalog.series import FIRST_DAY, SERIES, SOURCES
from rdnset.checks.coverage import PATCHY_DAYS, way_to_fill
from rdnset.checks.freshness import due_through
from rdnset.dataset.merge import merge
from rdnset.errors import RdnsetError, UsageError
from rdnset.fetcher.http import Client
from rdnset.fetcher.lanes import FetchResult, Run, Watcher, run_lanes
from rdnset.fetcher.plan import FetchScope, Planner, Request, lane_seconds
from rdnset.settings import Settings
from rdnset.timegrid import Grid

_HOLE_DAYS = 4  # shorter gaps are filled by the build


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
    first, last = start or settings.fetch_start or FIRST_DAY, end or timegrid.local_date(timegrid.now()) + timegrid.DAY
    timegrid.check_range(first, last)
    return FetchScope(
        sources=frozenset(sources or SOURCES),
        first=first,
        last=last,
        providers_off=with_dependents(settings.providers_off),
        quick=quick,
        refetch=refetch,
    )


def dry_run(settings: Settings, scope: FetchScope) -> dict[str, Any]:
    """The first round of requests, in the providers' time. Further pages and stand-ins for holes come on top."""
    archive, now = Archive(settings.data_dir), timegrid.now()
    damaged = archive.damaged()
    requests = Planner(archive.history(without=damaged), archive.standing(), scope, now).everything(damaged)
    by_host: dict[str, list[Request]] = {}
    for request in requests:
        by_host.setdefault(request.feed.host.name, []).append(request)
    return {
        "requests": [
            {"feed": r.feed.name, "start": r.first, "end": r.last, "url": r.feed.url(r.first, r.last, now)}
            for r in requests
        ],
        "lanes": [
            {"host": host, "requests": len(lane), "seconds": round(lane_seconds(lane))}
            for host, lane in by_host.items()
        ],
        "seconds": round(max(map(lane_seconds, by_host.values()), default=0)),
    }


def fetch(settings: Settings, scope: FetchScope, watcher: Watcher = lambda *_: None, job: str = "fetch") -> FetchResult:
    archive = Archive(settings.data_dir)
    if archive.is_synthetic:
        raise RdnsetError(
            f"{settings.data_dir} holds the synthetic sample, which real data must not meet. Use another --data-dir."
        )
    with closing(Client(settings)) as client, archive.writing(job):
        result = run_lanes(Run(archive, client, scope, timegrid.now(), watcher, archive.damaged()))
        damaged = archive.damaged()
        result.warnings += [f"The raw file of {e.origin} is still damaged. {way_back(e)}" for e in damaged]
        history = archive.history(without=damaged)
    result.holes = list(_holes(history, scope))
    return result


def _holes(history: History, scope: FetchScope) -> Iterator[str]:
    """One line for each group of hourly series in which days that are due remain empty."""
    reported = set()
    for series in SERIES.values():
        if series.source not in scope.sources or series.optional or series.daily or series.group in reported:
            continue
        first = max(scope.first, series.since + PATCHY_DAYS * timegrid.DAY if series.since else date.min)
        grid = Grid.between(first, min(scope.last, due_through(series, timegrid.now())))
        if grid.first > grid.last:
            continue
        empty = grid.days[~np.logical_or.reduceat(merge(history, series.name, grid).rank >= 0, grid.day_starts)]
        if len(empty) >= min(_HOLE_DAYS, len(grid.days)):
            reported.add(series.group)
            start, end = timegrid.to_date(empty[0]), timegrid.to_date(empty[-1])
            by_old_site = scope.quick and series.group == "losses"
            advice = "Run it without --quick." if by_old_site else way_to_fill(series, start, end, fetched=True)
            yield f"{series.name} has a hole of {len(empty)} days between {start} and {end}. {advice}"
