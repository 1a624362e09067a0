"""`status`: what the archive covers, how old it is, and whether tomorrow can be forecast."""

from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

import numpy as np

from rdnset import timegrid
from rdnset.archive.history import History
from rdnset.archive.store import Archive
from rdnset.catalog.record import Series
from rdnset.catalog.series import SERIES
from rdnset.checks.freshness import due_through, last_whole_day
from rdnset.dataset.inputs import Inputs
from rdnset.dataset.merge import days_of, layers
from rdnset.dataset.readiness import Readiness, readiness
from rdnset.dataset.tables import ex_ante_table
from rdnset.release.store import ReleaseStore
from rdnset.settings import Settings
from rdnset.timegrid import Grid


@dataclass(frozen=True)
class SeriesStatus:
    name: str
    providers: list[str]
    start: date | None = None
    end: date | None = None  # the last whole day
    values: int = 0
    coverage: float | None = None  # the share of hours between its ends; a daily series has closed days
    age_days: int | None = None
    stale: bool = False


@dataclass(frozen=True)
class ReleaseStatus:
    version: str
    built: str | None = None
    verdict: str | None = None


@dataclass(frozen=True)
class Status:
    data_dir: Path
    synthetic: bool
    entries: int
    series: list[SeriesStatus]
    tomorrow: Readiness
    latest: str | None
    releases: list[ReleaseStatus]
    warnings: list[str]


def status(settings: Settings, target: str) -> Status:
    archive, store, now = Archive(settings.data_dir), ReleaseStore(settings.data_dir), timegrid.now()
    history = archive.history(without=archive.unusable())
    tomorrow = timegrid.day_number(timegrid.local_date(now)) + 1
    ready = readiness(ex_ante_table(Inputs(history, Grid(tomorrow, tomorrow)), target)[0], tomorrow)
    series = [_series_status(history, s, now) for s in SERIES.values() if not s.euros_of]
    versions = store.versions()
    builds = store.last_builds(set(versions))
    releases = [
        ReleaseStatus(v, builds[v].time, "passed" if builds[v].passed else "failed")
        if v in builds
        else ReleaseStatus(v)
        for v in versions
    ]
    return Status(
        settings.data_dir,
        archive.is_synthetic,
        len(history.entries),
        series,
        ready,
        store.latest(),
        releases,
        archive.complaints(),
    )


def _series_status(history: History, series: Series, now: datetime) -> SeriesStatus:
    ranked, last = layers(history, series.name), last_whole_day(history, series)
    if last is None:
        return SeriesStatus(series.name, [])
    first = min(int(rows.slot[0]) for rows in ranked.values())
    known = np.zeros(max(int(rows.slot[-1]) for rows in ranked.values()) - first + 1, bool)
    for rows in ranked.values():
        known[rows.slot - first] = True
    return SeriesStatus(
        series.name,
        [series.ranking[rank] for rank in ranked],
        start=timegrid.to_date(int(days_of(series.name, np.array(first)))),
        end=last,
        values=int(known.sum()),
        coverage=None if series.daily else float(known.mean()),
        age_days=(timegrid.local_date(now) - last).days,
        stale=last < due_through(series, now) and not series.optional,
    )
