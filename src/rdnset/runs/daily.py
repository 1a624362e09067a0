"""Whether the daily release is current, and if not, why."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from pathlib import Path

from rdnset.basics.errors import RdnsetError
from rdnset.catalog.series import SERIES
from rdnset.checks.freshness import due_through
from rdnset.clock import timegrid
from rdnset.release.reader import Release
from rdnset.release.store import DAILY, ReleaseStore
from rdnset.runs import run_log
from rdnset.runs.run_log import RunRecord

_LONGEST_SILENCE = timedelta(hours=26)  # one run a day, on a day of 25 hours


@dataclass(frozen=True)
class DailyStatus:
    version: str | None
    current: bool
    reasons: list[str]  # why it is not current
    last_run: RunRecord | None
    last_moved: str | None  # the time of the last run that moved it


def daily_status(data_dir: Path, now: datetime) -> DailyStatus:
    store, runs = ReleaseStore(data_dir), run_log.recent(data_dir)
    version = store.pointed_at(DAILY)
    last_run = runs[-1] if runs else None
    last_good_run = next((run for run in reversed(runs) if run.daily_moved), None)

    reasons = list(_faults_of_release(store, now)) if version else ["No refresh has passed yet. Run `rdnset refresh`."]
    if last_run and not last_run.daily_moved:
        errors = [message.removeprefix("error: ") for message in last_run.messages if message.startswith("error: ")]
        reasons.append(f"The last refresh, at {_shown(last_run)}, ended with status {last_run.status}:")
        reasons += errors
    elif last_run and now - last_run.moment > _LONGEST_SILENCE:
        reasons.append(f"No refresh has ended since {_shown(last_run)}. Check the job that runs it.")
    return DailyStatus(version, not reasons, reasons, last_run, last_good_run.time if last_good_run else None)


def _faults_of_release(store: ReleaseStore, now: datetime) -> Iterator[str]:
    try:
        release: Release = store.open(DAILY)
        release.require_whole()
    except RdnsetError as error:
        yield str(error)
        return
    due = due_through(SERIES[release.target], now)
    if date.fromisoformat(release.facts["end"]) < due:
        yield f"Its prices end on {release.facts['end']}, but those of {due} are due."
    elif "ex_ante" in release.facts and date.fromisoformat(release.facts["ex_ante"]["end"]) <= due:
        yield f"Its ex_ante ends on {release.facts['ex_ante']['end']}, but the rows for {due + timegrid.DAY} are due."


def _shown(run: RunRecord) -> str:
    return f"{run.moment.astimezone(timegrid.WARSAW):%Y-%m-%d %H:%M} Warsaw time"
