"""`refresh`: the inbox, a fetch of what tomorrow needs, a release for each profile, and then history."""

import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from rdnset.archive.store import Archive
from rdnset.basics.errors import EXPECTED, Exit, explained
from rdnset.checks import messages
from rdnset.checks.findings import check_acceptances
from rdnset.clock import timegrid
from rdnset.config.options import RunOptions
from rdnset.config.settings import Settings, homes_without_settings, load_profiles
from rdnset.fetcher.lanes import FetchResult
from rdnset.jobs import building, fetching
from rdnset.jobs.inbox import read_inboxes
from rdnset.publishing.destinations import is_folder, shown
from rdnset.publishing.publish import publish, publish_forecasts
from rdnset.publishing.published import Published
from rdnset.release.reader import Release
from rdnset.release.store import DAILY, LATEST
from rdnset.runs.records import Refresh
from rdnset.runs.store import RunStore
from rdnset.unattended import due, lasting
from rdnset.unattended.journal import Journal
from rdnset.unattended.notices import INBOX, SHARED_TOPICS, Notices
from rdnset.unattended.sending import Sender

_POINTERS = (LATEST, DAILY)


@dataclass
class Delivery:
    """One profile's release, and all that followed from it."""

    notices: Notices
    journal: Journal = field(default_factory=Journal)
    built: building.BuildResult | None = None
    published: list[str] = field(default_factory=list)
    missing_inputs: list[str] = field(default_factory=list)  # tomorrow's, that are due
    forecasts: list[Path] = field(default_factory=list)
    under_way: list[tuple[Sender, Future[Published | list[str]]]] = field(default_factory=list)


class ProfileRun:
    """One profile's part in a refresh."""

    def __init__(self, settings: Settings, named: Mapping[str, Any], run: RunOptions) -> None:
        self.settings, self.run = settings, run
        self.options_before = lasting.daily_options(settings)
        self.options = lasting.refresh_options(settings, named)
        self.told_before = _told_in(settings.home)
        self.delivery = Delivery(Notices(self.told_before))
        self.daily_moved = False
        folders_first = sorted(run.destinations, key=lambda destination: not is_folder(destination))
        self._senders = {each: Sender(shown(each), 60 * run.deadline) for each in folders_first}

    def release(self, last_day: date, *, fetch_failed: bool) -> None:
        """It takes the place of this run's earlier release, whose troubles may have been mended since."""
        self.delivery = Delivery(Notices(self.told_before))
        journal = self.delivery.journal
        # A series that has never arrived has no age. If its provider failed just now, that failure says it all.
        stale = partial(due.stale_series, self.settings, self.options, last_day, unseen_too=not fetch_failed)
        try:
            built = building.build(
                self.settings, self.options, strict=self.run.strict, pointers=_POINTERS, also_check=stale
            )
        except EXPECTED as error:
            failure = explained(error)
            journal.add("build", "error", [str(failure)], failure.status)
            return
        self.delivery.built = built
        self.daily_moved |= built.passed
        journal.add("build", "warning", built.warnings)
        self._tell_news(built)
        self._tell_what_is_late(built)
        if built.passed:
            self._send(partial(publish, Release.open(built.path), profile=self.settings.profile, pointers=_POINTERS))
        else:
            failing = [finding for finding in built.findings if finding.fails(self.run.strict)]
            journal.add("check", "", messages.lines(failing, self.run.strict), Exit.CHECK_FAILED)
            verdict = f"{built.path} failed its checks, so neither latest nor daily moved."
            journal.add("check", "error", [verdict], Exit.CHECK_FAILED)
            journal.add("check", "", [messages.way_out(failing, self.run.strict)])

    def _tell_news(self, built: building.BuildResult) -> None:
        journal, notices = self.delivery.journal, self.delivery.notices
        if built.passed and (changes := lasting.changes(self.options_before, self.options)):
            journal.add("build", "warning", [f"daily has changed for its readers: {'; '.join(changes)}."])
        urgent, others = notices.withheld(built.withheld, built.urgent)
        journal.add("check", "warning", urgent, Exit.PARTIAL)
        journal.add("check", "warning", others)
        journal.add("check", "warning", notices.target_holes(self.options.target, built.target_gaps), Exit.PARTIAL)
        left_out = notices.once("left out", {line: line for line in built.left_out})
        journal.add("check", "warning", left_out, Exit.PARTIAL)

    def _tell_what_is_late(self, built: building.BuildResult) -> None:
        journal, strict = self.delivery.journal, self.run.strict
        stale = [f for f in built.findings if f.check == "stale" and not f.accepted and not f.fails(strict)]
        journal.add("check", "", messages.lines(stale, strict), Exit.PARTIAL)
        if built.next_day is None or built.next_day.day != _tomorrow():
            return
        if missing := due.due_inputs(built.next_day.lacking, self.settings, self.options, timegrid.now()):
            self.delivery.missing_inputs = [column.name for column in missing]
            journal.add("inputs", "warning", [due.missing_line(built.next_day.day, missing)], Exit.PARTIAL)

    def _send(self, to: Callable[[str], Published | list[str]]) -> None:
        """`to` publishes to one destination, and gives a release's record or the forecasts' warnings."""
        for destination, sender in self._senders.items():
            self.delivery.under_way.append((sender, sender.send(partial(to, destination))))

    def await_publishing(self) -> None:
        for sender, future in self.delivery.under_way:
            try:
                done = sender.result(future)
            except EXPECTED as error:
                self.delivery.journal.add("publish", "error", [str(explained(error))], Exit.PARTIAL)
                continue
            if isinstance(done, Published):
                self.delivery.published.append(done.location)
            self.delivery.journal.add("publish", "warning", done.warnings if isinstance(done, Published) else done)

    def forecast(self) -> None:
        """The release is out by now, so nothing that goes wrong here can hold it back."""
        built = self.delivery.built
        if not (built and built.passed):
            return
        release = Release.open(built.path)
        if self.run.forecast:
            for table in ("ex_ante", "ex_ante_15min") if self.options.quarters else ("ex_ante",):
                self._forecast_from(release, table)
        if not (self.settings.home / "forecasts").is_dir():
            return
        # Also without a new forecast, since the release may bring the outcome of earlier ones.
        self._send(partial(publish_forecasts, release, home=self.settings.home, profile=self.settings.profile))

    def _forecast_from(self, release: Release, table: str) -> None:
        from rdnset.jobs import forecasting  # it needs pandas, which a plain refresh does without

        try:
            made = forecasting.forecast(self.settings, release, forecasting.ForecastRequest(_tomorrow(), table=table))
        except EXPECTED as error:
            line = f"No forecast was made from {table}: {explained(error)}"
            self.delivery.journal.add("forecast", "error", [line], Exit.PARTIAL)
        else:
            self.delivery.forecasts.append(made.path)
            self.delivery.journal.add("forecast", "warning", made.warnings)


def _told_in(home: Path) -> dict[str, Any]:
    last_run = next(RunStore(home).refreshes(), None)
    return last_run.told if last_run else {}


def _tomorrow() -> date:
    return timegrid.local_date(timegrid.now()) + timegrid.DAY


class Run:
    """However a run ends, short of being killed, it leaves a record for each profile."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self.journal = Journal()  # of what all profiles share
        self.fetched = FetchResult()
        self.profiles: list[ProfileRun] = []
        self._notices = Notices({})
        self._say, self._said = say, 0
        self._began, self._clock = time.monotonic(), timegrid.now()

    def load_settings(self, data_dir: Path | None) -> list[Settings]:
        """A typo in the settings must reach those who only watch the log and the gauges."""
        try:
            profiles = load_profiles(data_dir)
            check_acceptances(profiles[0].accepted)
        except EXPECTED as error:
            failure = explained(error)
            self.journal.add("settings", "error", [str(failure)], failure.status)
            for home in homes_without_settings(data_dir):
                self._record(home, Delivery(Notices(_told_in(home))), daily_moved=False)
            raise
        return profiles

    def refresh(self, profiles: Sequence[Settings], named: Mapping[str, Any], options: RunOptions) -> None:
        """`named` holds the table options of the command line, with None for those that it leaves open."""
        self.profiles = [ProfileRun(settings, named, options) for settings in profiles]
        told = self.profiles[0].told_before
        self._notices = Notices({topic: told[topic] for topic in SHARED_TOPICS if topic in told})
        try:
            self._steps(profiles[0], options)
        except BaseException as error:
            failure = explained(error)
            self._speak()
            self.journal.add("fetch", "error", [str(failure)], failure.status)  # the command line prints it
            raise
        finally:
            for profile in self.profiles:
                for message in profile.delivery.journal.messages:
                    self._say(message if len(profiles) == 1 else f"[{profile.settings.profile}] {message}")
                self._record(profile.settings.home, profile.delivery, daily_moved=profile.daily_moved)

    def _steps(self, settings: Settings, options: RunOptions) -> None:
        deadline = self._began + 60 * options.deadline
        starts = [profile.options.start for profile in self.profiles]
        start = min(filter(None, starts)) if all(starts) else None
        scope = fetching.fetch_scope(settings, (), start, self.profiles[0].options.end, quick=options.quick)
        self.journal.add("fetch", "warning", filter(None, [Archive(settings.data_dir).clock_warning()]))

        bad_files = {file.key: file.message for file in read_inboxes(settings, settings.inboxes, deadline).bad}
        self.journal.add("inbox", "warning", self._notices.once(INBOX, bad_files), Exit.PARTIAL)

        urgent = fetching.fetch_for_release(settings, scope, deadline)
        self._take(urgent)
        self._deliver(scope.last)

        if urgent.history_left:
            history = fetching.fetch_history(settings, scope, deadline)
            self._take(history)
            if history.replies and not history.gave_way:
                self._deliver(scope.last)

        for profile in self.profiles:
            profile.await_publishing()

    def _take(self, fetched: FetchResult) -> None:
        """A failed provider does not stop the build: what the others brought may be enough."""
        self.fetched.requests += fetched.requests
        self.fetched.replies += fetched.replies
        ended, news = self._notices.ended(fetched.covered, fetched.answered)
        failures = [line for line in fetched.failures if not any(line in each.failures for each in ended)]
        self.fetched.covered += fetched.covered
        self.fetched.failures += [line for line in failures if line not in self.fetched.failures]
        self.fetched.unfinished |= fetched.unfinished
        self.journal.add("fetch", "warning", fetched.warnings)
        self.journal.add("fetch", "error", [*failures, *fetched.unfinished.values()], Exit.PARTIAL)
        self.journal.add("fetch", "warning", news, Exit.PARTIAL)
        self._speak()

    def _deliver(self, last_day: date) -> None:
        """No profile's table waits for another's forecast."""
        for profile in self.profiles:
            profile.release(last_day, fetch_failed=bool(self.fetched.failures or self.fetched.unfinished))
        for profile in self.profiles:
            profile.forecast()

    def _speak(self) -> None:
        for message in self.journal.messages[self._said :]:
            self._say(message)
        self._said = len(self.journal.messages)

    def _record(self, home: Path, delivery: Delivery, *, daily_moved: bool) -> None:
        journal = self.journal + delivery.journal
        record = Refresh(
            time=self._clock.isoformat(timespec="seconds"),
            status=int(journal.status),
            version=delivery.built.version if delivery.built else None,
            daily_moved=daily_moved,
            requests=self.fetched.requests,
            seconds=round(time.monotonic() - self._began, 1),
            messages=journal.messages,
            problems=journal.problems,
            told=delivery.notices.told | self._notices.told,
        )
        try:
            RunStore(home).add(record)
        except OSError as error:
            self._say(f"warning: This run was not recorded in {home}: {error.strerror}. Check the disk.")
