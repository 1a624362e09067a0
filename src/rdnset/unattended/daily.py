"""Whether the daily release is current, and if not, why."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from rdnset.basics.errors import RdnsetError
from rdnset.basics.wording import some
from rdnset.catalog.columns import columns_of
from rdnset.catalog.schedules import CUT_OFFS, FIRST_CUT_OFF
from rdnset.catalog.series import SERIES
from rdnset.checks.freshness import due_through
from rdnset.clock import timegrid
from rdnset.config.options import BuildOptions
from rdnset.config.settings import Settings
from rdnset.release.reader import Release
from rdnset.release.store import DAILY, ReleaseStore
from rdnset.runs.records import Refresh
from rdnset.unattended.due import due_inputs

_LONGEST_SILENCE = timedelta(hours=26)  # one run a day, on a day of 25 hours
_FELT_BY_READERS = ("inputs", "publish", "forecast")  # a failed provider may well have been covered by another


@dataclass(frozen=True)
class DailyStatus:
    version: str | None
    reasons: list[str]  # why it is not current
    last_run: Refresh | None
    last_moved: str | None  # the time of the last run that moved it

    @property
    def current(self) -> bool:
        return not self.reasons

    def to_json(self) -> dict[str, object]:
        return vars(self) | {"current": self.current}


def daily_status(settings: Settings, now: datetime) -> DailyStatus:
    store = ReleaseStore(settings)
    version = store.pointed_at(DAILY)
    last_run = next(store.runs.refreshes(), None)
    last_moved = next((run.time for run in store.runs.refreshes() if run.daily_moved), None)

    if version:
        reasons = [*_faults_of_link(store, version), *_faults_of_release(store, settings, now)]
    else:
        reasons = ["No refresh has passed yet. Run `rdnset refresh`."]
    if last_run:
        reasons += _faults_of_run(last_run, now)
    return DailyStatus(version, reasons, last_run, last_moved)


def _faults_of_link(store: ReleaseStore, version: str) -> Iterator[str]:
    if (linked := store.linked_to(DAILY)) != version:
        found = f"leads to {linked}" if linked else "leads to no release here"
        yield f"{store.folder / DAILY} {found}, but daily.txt names {version}. Run `rdnset refresh`."


def _faults_of_release(store: ReleaseStore, settings: Settings, now: datetime) -> Iterator[str]:
    try:
        release = store.open(DAILY)
        release.require_whole()
    except RdnsetError as error:
        yield str(error)
        return
    # What is due at the first cut-off is due only at the second for a release that is made for that one.
    first, own = (datetime.combine(date.min, CUT_OFFS[cut_off]) for cut_off in (FIRST_CUT_OFF, release.cut_off))
    due = due_through(SERIES[release.target], now - (own - first))
    if date.fromisoformat(release.facts["end"]) < due:
        yield f"Its prices end on {release.facts['end']}, but those of {due} are due."
    elif "ex_ante" in release.facts and date.fromisoformat(release.facts["ex_ante"]["end"]) <= due:
        yield f"Its ex_ante ends on {release.facts['ex_ante']['end']}, but the rows for {due + timegrid.DAY} are due."
    elif missing := _missing_at_cut_off(release, settings, now):
        yield f"It lacks inputs for tomorrow that are due: {some(missing, 12)}."


def _missing_at_cut_off(release: Release, settings: Settings, now: datetime) -> list[str]:
    """Until the cut-off the morning's run may be yet to come, and the last run's own verdict holds."""
    next_day = release.facts.get("ex_ante", {}).get("next_day")
    if not next_day or next_day["day"] != str(timegrid.local_date(now) + timegrid.DAY):
        return []
    options = BuildOptions(target=release.target, cut_off=release.cut_off)
    if now.astimezone(timegrid.WARSAW).time() < CUT_OFFS[options.cut_off]:
        return []
    columns = columns_of("ex_ante", options.target, options.cut_off)
    missing = [column for column in columns if column.name in next_day["missing"]]
    return [column.name for column in due_inputs(missing, settings, options, now)]


def _faults_of_run(run: Refresh, now: datetime) -> Iterator[str]:
    began = f"{run.moment.astimezone(timegrid.WARSAW):%Y-%m-%d %H:%M} Warsaw time"
    problems = [problem for problem in run.problems if not run.daily_moved or problem.step in _FELT_BY_READERS]
    if problems or not run.daily_moved:
        yield f"The last refresh, at {began}, ended with status {run.status}:"
        yield from (problem.message for problem in sorted(problems, key=lambda problem: problem.status != run.status))
    if now - run.moment > _LONGEST_SILENCE:
        yield f"No refresh has ended since {began}. Check the job that runs it."
