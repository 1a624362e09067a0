"""`status`: what the archive covers, how old it is, and whether tomorrow can be forecast."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

import numpy as np

from rdnset.archive.history import History
from rdnset.archive.store import Archive
from rdnset.basics import limits
from rdnset.basics.errors import RdnsetError
from rdnset.catalog.record import Series
from rdnset.catalog.series import SERIES
from rdnset.checks.freshness import due_through, last_whole_day
from rdnset.checks.screened import screened_history
from rdnset.checks.set_aside import rejected_values
from rdnset.clock import timegrid
from rdnset.clock.timegrid import Grid
from rdnset.config.settings import Settings, require_data_folder
from rdnset.dataset.inputs import Inputs
from rdnset.dataset.lookup import Lookup
from rdnset.dataset.merge import days_of, layers
from rdnset.dataset.readiness import Readiness, readiness
from rdnset.dataset.tables import Shape, ex_ante_table
from rdnset.release.store import LATEST, ReleaseStore
from rdnset.runs.daily import DailyStatus, daily_status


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
    group: str = ""
    set_aside: int = 0


@dataclass(frozen=True)
class ReleaseStatus:
    version: str
    built: str | None = None
    verdict: str | None = None


@dataclass(frozen=True)
class Status:
    daily: DailyStatus
    data_dir: Path
    synthetic: bool
    entries: int
    series: list[SeriesStatus]
    tomorrow: Readiness
    latest: str | None
    releases: list[ReleaseStatus]
    warnings: list[str]


def status(settings: Settings, target: str, cut_off: str) -> Status:
    archive, store, now = Archive(settings.data_dir), ReleaseStore(settings.data_dir), timegrid.now()
    history = screened_history(archive, settings, without=archive.unusable())
    set_aside = Counter[str]()
    for rejected in rejected_values(history, Grid.between(limits.FIRST_DAY, limits.LAST_DAY)):
        set_aside[rejected.name] += len(rejected.versions)
    shape = Shape(target, cut_off=cut_off, series_off=settings.series_off)
    return Status(
        daily=daily_status(settings.data_dir, now),
        data_dir=settings.data_dir,
        synthetic=archive.is_synthetic,
        entries=len(history.entries),
        series=[_series_status(history, s, set_aside[s.name], now) for s in SERIES.values() if not s.euros_of],
        tomorrow=_tomorrow(history, shape, now),
        latest=store.pointed_at(LATEST),
        releases=_releases(store),
        warnings=[*_no_folder(settings), *archive.complaints(), *history.unreadable],
    )


def _no_folder(settings: Settings) -> Iterator[str]:
    try:
        require_data_folder(settings.data_dir)
    except RdnsetError as error:
        yield str(error)


def _tomorrow(history: History, shape: Shape, now: datetime) -> Readiness:
    tomorrow = timegrid.day_number(timegrid.local_date(now)) + 1
    inputs = Inputs(history, Grid(tomorrow, tomorrow))
    return readiness(ex_ante_table("ex_ante", inputs, Lookup(inputs, shape.cut_off), shape), tomorrow, history)


def _releases(store: ReleaseStore) -> list[ReleaseStatus]:
    versions = store.versions()
    builds = store.runs.last_builds(set(versions))
    releases = []
    for version in versions:
        if build := builds.get(version):
            releases.append(ReleaseStatus(version, build.time, "passed" if build.passed else "failed"))
        else:
            releases.append(ReleaseStatus(version))
    return releases


def _series_status(history: History, series: Series, set_aside: int, now: datetime) -> SeriesStatus:
    ranked, last = layers(history, series.name), last_whole_day(history, series)
    if last is None:
        return SeriesStatus(series.name, [], group=series.group, set_aside=set_aside)
    first_slot = min(int(rows.slot[0]) for rows in ranked.values())
    last_slot = max(int(rows.slot[-1]) for rows in ranked.values())
    is_known = np.zeros(last_slot - first_slot + 1, bool)
    for rows in ranked.values():
        is_known[rows.slot - first_slot] = True
    return SeriesStatus(
        name=series.name,
        providers=[series.ranking[rank] for rank in ranked],
        start=timegrid.to_date(int(days_of(series.name, np.array(first_slot)))),
        end=last,
        values=int(is_known.sum()),
        coverage=None if series.daily else float(is_known.mean()),
        age_days=(timegrid.local_date(now) - last).days,
        stale=last < due_through(series, now) and not series.optional,
        group=series.group,
        set_aside=set_aside,
    )
