"""`refresh`: fetch, build, check and publish in one unattended run."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import partial
from pathlib import Path

from rdnset.archive.history import History
from rdnset.archive.store import Archive
from rdnset.basics.errors import Exit, RdnsetError
from rdnset.basics.wording import some
from rdnset.catalog.columns import Column, columns_of
from rdnset.catalog.schedules import SAME_DAY_DUE_AT, SECOND_CUT_OFF
from rdnset.catalog.series import SERIES, TARGETS
from rdnset.checks import freshness, messages
from rdnset.checks.findings import Finding, check_acceptances
from rdnset.clock import timegrid
from rdnset.config.options import BuildOptions
from rdnset.config.settings import Settings
from rdnset.fetcher.lanes import FetchResult
from rdnset.fetcher.scope import FetchScope
from rdnset.jobs import building, fetching
from rdnset.jobs.notices import Notices
from rdnset.release import publish
from rdnset.release.reader import Release
from rdnset.release.store import DAILY, LATEST, ReleaseStore
from rdnset.runs import run_log

_POINTERS = (LATEST, DAILY)


@dataclass
class RefreshResult:
    fetched: FetchResult = field(default_factory=FetchResult)
    built: building.BuildResult | None = None
    published: str | None = None
    missing_inputs: list[str] = field(default_factory=list)  # tomorrow's, that are due
    forecasts: list[Path] = field(default_factory=list)
    status: Exit = Exit.DONE
    messages: list[str] = field(default_factory=list)


@dataclass
class Refresh:
    settings: Settings
    options: BuildOptions
    strict: bool
    quick: bool
    publish_to: str | None
    forecast: bool
    say: Callable[[str], None]
    result: RefreshResult = field(default_factory=RefreshResult, init=False)

    def run(self) -> building.BuildResult:
        """However the run ends, short of being killed, it leaves a line in the log."""
        began, clock = time.monotonic(), timegrid.now()
        try:
            return self._steps()
        except BaseException as error:
            self.result.status = error.status if isinstance(error, RdnsetError) else Exit.FAILED
            self.result.messages.append(f"error: {str(error) or type(error).__name__}")
            raise
        finally:
            self._log(clock, time.monotonic() - began)

    def _steps(self) -> building.BuildResult:
        """A failed provider does not stop the build: what the others brought may be enough."""
        check_acceptances(self.settings.accepted)
        scope = fetching.fetch_scope(self.settings, (), self.options.start, self.options.end, quick=self.quick)
        self._tell("warning", filter(None, [Archive(self.settings.data_dir).clock_warning()]))
        if fetching.has_slow_history_left(self.settings, scope):
            self._release_early(replace(scope, quick=True))

        self._fetch(scope)
        self._tell("error", self.result.fetched.failures, Exit.PARTIAL)

        built = self.result.built = self._build(scope)
        self._tell("warning", built.warnings)
        self._tell_news(built)
        self._tell_what_is_late(built)
        if built.passed:
            self._hand_on(Release.open(built.path))
        else:
            self._tell_failure(built)
        return built

    def _fetch(self, scope: FetchScope) -> None:
        earlier, fetched = self.result.fetched, fetching.fetch(self.settings, scope, job="refresh")
        fetched.requests += earlier.requests
        fetched.replies += earlier.replies
        self.result.fetched = fetched
        self._tell("warning", fetched.warnings)

    def _build(self, scope: FetchScope) -> building.BuildResult:
        stale = partial(self._stale_series, last_day=scope.last)
        return building.build(self.settings, self.options, strict=self.strict, pointers=_POINTERS, also_check=stale)

    def _release_early(self, quick_scope: FetchScope) -> None:
        """Today's table must not wait hours for old history. The whole run follows, and reports what is still wrong."""
        with suppress(RdnsetError):
            self._fetch(quick_scope)
            built = self._build(quick_scope)
            if built.passed:
                self._hand_on(Release.open(built.path))

    def _tell(self, word: str, lines: Iterable[str], status: Exit = Exit.DONE) -> None:
        """Any of these lines gives the run at least that status. No line is said twice."""
        for line in lines:
            message = f"{word}: {line}" if word else line
            if message not in self.result.messages:
                self.say(message)
                self.result.messages.append(message)
            self.result.status = max(self.result.status, status)

    def _stale_series(self, history: History, last_day: date) -> Iterator[Finding]:
        tables = ("full", "ex_ante") if self.options.ex_ante else ("full",)
        columns = [column for table in tables for column in columns_of(table, self.options.target)]
        names = dict.fromkeys(name for column in columns if self._is_needed(column) for name in column.inputs)
        # A series that has never arrived has no age. If its provider failed just now, that failure says it all.
        return freshness.stale(
            history,
            names,
            timegrid.now(),
            self.settings.providers_off,
            last_day,
            target=self.options.target,
            unseen_too=not self.result.fetched.failures,
        )

    def _is_needed(self, column: Column) -> bool:
        """The coupled price as the target is the way out for those who cannot get Fixing I."""
        does_without_fixing_i = self.options.target == TARGETS[1] and self.options.cut_off != SECOND_CUT_OFF
        return not (does_without_fixing_i and any(name.startswith("fixing_i_") for name in column.inputs))

    def _tell_news(self, built: building.BuildResult) -> None:
        notices = Notices(ReleaseStore(self.settings.data_dir).log_folder / "told.json")
        self._tell("warning", notices.set_aside(built))
        self._tell("", notices.stuck_series(built))
        self._tell("warning", [*notices.target_holes(built), *notices.left_out(built)], Exit.PARTIAL)
        notices.save()

    def _tell_what_is_late(self, built: building.BuildResult) -> None:
        stale = [f for f in built.findings if f.check == "stale" and not f.accepted and not f.fails(self.strict)]
        self._tell("", messages.lines(stale, self.strict), Exit.PARTIAL)

        now = timegrid.now()
        if built.next_day is None or built.next_day.day != timegrid.local_date(now) + timegrid.DAY:
            return
        missing = [column for column in built.next_day.lacking if self._is_needed(column) and self._is_due(column, now)]
        self.result.missing_inputs = [column.name for column in missing]
        if missing:
            series = some(list(dict.fromkeys(name for column in missing for name in column.inputs)), 12)
            line = (
                f"Inputs for {built.next_day.day} are due but have not come: {series}. "
                f"Null in ex_ante, or filled from earlier days: {some(self.result.missing_inputs, 12)}. "
                "Run `rdnset refresh` again later; `rdnset doctor` shows what the providers answer."
            )
            self._tell("warning", [line], Exit.PARTIAL)

    def _is_due(self, column: Column, now: datetime) -> bool:
        """Nothing is due from a series or from providers that are switched off."""
        clock = now.astimezone(timegrid.WARSAW).time()
        for series in (SERIES[name] for name in column.inputs):
            is_asked = series.name not in self.settings.series_off
            if not (is_asked and freshness.fetched_from(series, self.settings.providers_off)):
                return False
            is_same_day = column.rule == "series" and series.schedule.grows_between_cut_offs
            if clock < (SAME_DAY_DUE_AT if is_same_day else series.schedule.due_at):
                return False
        return True

    def _tell_failure(self, built: building.BuildResult) -> None:
        failing = [finding for finding in built.findings if finding.fails(self.strict)]
        self._tell("", messages.lines(failing, self.strict), Exit.CHECK_FAILED)
        self._tell("error", [f"{built.path} failed its checks, so neither latest nor daily moved."])
        self._tell("", [messages.way_out(failing, self.strict)])

    def _hand_on(self, release: Release) -> None:
        if destination := self.publish_to or next(iter(self.settings.destinations), None):
            try:
                self.result.published = publish.publish(release, destination, _POINTERS).location
            except RdnsetError as error:
                self._tell("error", [str(error)], Exit.PARTIAL)
        if self.forecast:
            for table in ("ex_ante", "ex_ante_15min") if self.options.quarters else ("ex_ante",):
                self._forecast_tomorrow(release, table)

    def _forecast_tomorrow(self, release: Release, table: str) -> None:
        """The release is out by now, so nothing that goes wrong here can hold it back."""
        from rdnset.jobs import forecasting  # it needs pandas, which a plain refresh does without

        request = forecasting.ForecastRequest(day=timegrid.local_date(timegrid.now()) + timegrid.DAY, table=table)
        try:
            made = forecasting.forecast(self.settings, release, request)
        except RdnsetError as error:
            self._tell("error", [f"No forecast was made from {table}: {error}"], Exit.PARTIAL)
        else:
            self.result.forecasts.append(made.path)
            self._tell("warning", made.warnings)

    def _log(self, clock: datetime, seconds: float) -> None:
        built = self.result.built
        record = run_log.RunRecord(
            time=clock.isoformat(timespec="seconds"),
            status=int(self.result.status),
            version=built.version if built else None,
            daily_moved=bool(built and built.passed),
            requests=self.result.fetched.requests,
            seconds=round(seconds, 1),
            messages=self.result.messages,
        )
        try:
            run_log.append(self.settings.data_dir, record)
        except OSError as error:
            self.say(f"warning: {run_log.FILE_NAME} was not written: {error.strerror}. Check the disk.")
