"""`status`: what the archive covers, how old it is, and whether tomorrow can be forecast."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path

import numpy as np

from rdnset.archive.history import History
from rdnset.archive.store import Archive
from rdnset.catalog.record import Series
from rdnset.catalog.schedules import CUT_OFFS
from rdnset.catalog.series import all_series
from rdnset.checks.freshness import due_through, last_whole_day
from rdnset.checks.screened import screened_history
from rdnset.clock import timegrid
from rdnset.clock.timegrid import Grid
from rdnset.config.settings import Settings, require_data_folder
from rdnset.dataset.inputs import Inputs
from rdnset.dataset.lookup import Lookup
from rdnset.dataset.merge import days_of, layers
from rdnset.dataset.readiness import Readiness, readiness
from rdnset.dataset.tables import Shape, ex_ante_table
from rdnset.release.store import LATEST, ReleaseStore
from rdnset.runs.records import Refresh
from rdnset.unattended.daily import DailyStatus, daily_status
from rdnset.unattended.due import all_due_at
from rdnset.unattended.lasting import refresh_options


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
    is_off: bool = False  # no fetch asks for it, since the settings switch it off, or all of its providers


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
    due_day: Readiness  # tomorrow's, but from midnight until the morning's run still today's
    latest: str | None
    releases: list[ReleaseStatus]
    warnings: list[str]


def status(settings: Settings, target: str | None = None, cut_off: str | None = None) -> Status:
    require_data_folder(settings.data_dir)
    options = refresh_options(settings, {"target": target, "cut_off": cut_off})
    archive, store, now = Archive(settings.data_dir), ReleaseStore(settings), timegrid.now()
    history = screened_history(archive, settings, without=archive.unusable())
    withheld = Counter[str]()
    for span in history.withheld:
        if not (span.is_replaced or span.is_released):
            withheld[span.series] += len(span.slots)
    daily = daily_status(settings, now)
    shape = Shape(options.target, cut_off=options.cut_off, series_off=settings.series_off)
    today, tomorrow = _today_and_tomorrow(history, shape, now)
    return Status(
        daily=daily,
        data_dir=settings.data_dir,
        synthetic=archive.is_synthetic,
        entries=len(history.entries),
        series=[
            replace(_series_status(history, series, withheld[series.name], now), is_off=_is_off(series, settings))
            for series in all_series().values()
            if not series.euros_of
        ],
        tomorrow=tomorrow,
        due_day=tomorrow if tomorrow.ready or _is_tomorrow_due(daily.last_run, options.cut_off, now) else today,
        latest=store.pointed_at(LATEST),
        releases=_releases(store),
        warnings=[*archive.complaints(), *history.unreadable],
    )


def _today_and_tomorrow(history: History, shape: Shape, now: datetime) -> tuple[Readiness, Readiness]:
    today = timegrid.day_number(timegrid.local_date(now))
    inputs = Inputs(history, Grid(today, today + 1))
    table = ex_ante_table("ex_ante", inputs, Lookup(inputs, shape.cut_off), shape)
    return readiness(table, today, history), readiness(table, today + 1, history)


def _is_tomorrow_due(last_run: Refresh | None, cut_off: str, now: datetime) -> bool:
    """It is from the cut-off on, or as soon as the morning's run should have found all its inputs."""
    if now.astimezone(timegrid.WARSAW).time() >= CUT_OFFS[cut_off]:
        return True
    inputs_out = datetime.combine(timegrid.local_date(now), all_due_at(cut_off), timegrid.WARSAW)
    return last_run is not None and last_run.moment >= inputs_out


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


def _is_off(series: Series, settings: Settings) -> bool:
    has_no_provider_on = bool(series.providers) and settings.providers_off.issuperset(series.providers)
    return series.name in settings.series_off or has_no_provider_on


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
