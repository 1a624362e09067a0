"""`doctor`: probe every feed live, and say what a fetch would give. It adds nothing to the archive."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from rdnset.archive.history import History
from rdnset.archive.store import Archive
from rdnset.basics.arrays import Mask
from rdnset.basics.errors import RdnsetError
from rdnset.basics.outputs import refuse_stored
from rdnset.catalog.series import FIRST_DAY, SERIES, TARGETS
from rdnset.checks.coverage import PATCHY_DAYS
from rdnset.checks.freshness import due_through
from rdnset.checks.screened import screened_history
from rdnset.clock import timegrid
from rdnset.clock.timegrid import DAY, Grid
from rdnset.config.settings import Settings
from rdnset.dataset.merge import merge
from rdnset.fetcher.doctor import Diagnosis, probe_all
from rdnset.fetcher.holdings import rows_between, whole_days
from rdnset.fetcher.probing import Probe
from rdnset.fetcher.transcript import Transcript
from rdnset.fetcher.verdict import HOLE_DAYS, Period, periods_of, verdict_on
from rdnset.jobs import fetching
from rdnset.sources.feeds import FEEDS

_TRIAL_SOURCES = ("tge", "fx")  # both targets, and the rates that turn prices in euros into PLN


def examine(settings: Settings, save_to: Path | None = None, say: Callable[[str], None] = lambda _: None) -> Diagnosis:
    if save_to:
        refuse_stored(save_to)
    transcript = Transcript(save_to, secrets=(settings.open_meteo_key, settings.entsoe_token)) if save_to else None
    say("probing the providers, which takes about a quarter of an hour")
    probes = probe_all(settings, transcript, on_done=lambda host: say(f"probed {host.name}"))

    today = timegrid.local_date(timegrid.now())
    first = min(settings.fetch_start or FIRST_DAY, today)
    say("fetching the targets on trial, to find their holes")
    fetched = _trial_fetch(settings, probes, first, today)
    held, warnings = _archived(settings)
    grid = Grid.between(first, today)
    diagnosis = Diagnosis(
        probes=probes,
        verdicts=[verdict_on(name, _hours(fetched, name, grid), _hours(held, name, grid), grid) for name in TARGETS],
        out_of_reach=_out_of_reach(probes, held, first),
        warnings=warnings,
    )
    if transcript:
        transcript.save(diagnosis.to_json())
    return diagnosis


def _hours(history: History, name: str, grid: Grid) -> Mask:
    return merge(history, name, grid).rank >= 0


def _trial_fetch(settings: Settings, probes: Sequence[Probe], first: date, last: date) -> History:
    """The targets as a build would see them after a fetch into an empty folder. Only so does every hole show."""
    scope = fetching.fetch_scope(settings, _TRIAL_SOURCES, first, last)
    answering = {probe.provider for probe in probes if probe.answered and scope.series_of(FEEDS[probe.feed])}
    silent = {probe.provider for probe in probes} - answering
    with TemporaryDirectory(prefix="rdnset-doctor-") as folder:
        scratch = replace(settings, data_dir=Path(folder))
        fetching.fetch(scratch, replace(scope, providers_off=scope.providers_off | silent, unattended=True))
        return screened_history(Archive(scratch.data_dir), scratch)


def _archived(settings: Settings) -> tuple[History, list[str]]:
    try:
        archive = Archive(settings.data_dir)
        return History() if archive.is_synthetic else screened_history(archive, settings, without=archive.damaged()), []
    except RdnsetError as error:
        return History(), [f"The verdict leaves out what the archive holds. {error}"]


def _out_of_reach(probes: Sequence[Probe], held: History, first: date) -> dict[str, list[Period]]:
    """For the other series that the tables need, the days that no feed reaches and the archive lacks."""
    found = {}
    for series in SERIES.values():
        start = max(first, series.since + PATCHY_DAYS * DAY if series.since else first)
        grid = Grid.between(start, due_through(series, timegrid.now()))
        if series.optional or series.name in TARGETS or not series.providers or grid.first > grid.last:
            continue
        max_gap = max((feed.max_gap for feed in FEEDS.values() if series.name in feed.series), default=0)
        is_had = np.array(whole_days(held, series.name, series.ranking, grid, max_gap))
        for probe in probes:
            if series.name in FEEDS[probe.feed].series and probe.first_day and probe.last_day:
                is_had[rows_between(probe.first_day, probe.last_day + max_gap * DAY, grid)] = True
        if holes := [hole for hole in periods_of(~is_had, grid) if hole.days >= HOLE_DAYS]:
            found[series.name] = holes
    return found
