"""`build`: from the archive to a checked release."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any

import pyarrow as pa

from rdnset import timegrid
from rdnset.archive.history import History
from rdnset.archive.store import Archive
from rdnset.catalog.series import FIRST_DAY, LEAD_IN_FROM, SERIES, TARGETS
from rdnset.checks import coverage, sources, suite
from rdnset.checks.check_input import CheckInput
from rdnset.checks.findings import Finding, with_acceptances
from rdnset.dataset import tables
from rdnset.dataset.merge import extent
from rdnset.dataset.provenance import provenance, series_used
from rdnset.dataset.readiness import Readiness, readiness
from rdnset.dataset.tables import Dataset
from rdnset.errors import RdnsetError, UsageError
from rdnset.files import write_whole
from rdnset.release import descriptor, parquet
from rdnset.release.reader import DamagedReleaseError, Release
from rdnset.release.store import Build, ReleaseStore
from rdnset.release.write import write_release
from rdnset.settings import Settings
from rdnset.timegrid import Grid


@dataclass(frozen=True)
class Options:
    """What shapes a release's tables."""

    reduced: bool = False
    ex_ante: bool = False
    start: date | None = None
    end: date | None = None
    target: str = TARGETS[0]
    drop_incomplete: bool = False
    mends: bool = True

    def __post_init__(self) -> None:
        if self.target not in TARGETS:
            raise UsageError(f"--target: {self.target!r} is no target. Use {' or '.join(TARGETS)}.")
        if given := [day for day in (self.start, self.end) if day]:
            timegrid.check_range(given[0], given[-1])

    def to_json(self) -> dict[str, Any]:
        return {key: str(value) if isinstance(value, date) else value for key, value in vars(self).items()}


@dataclass(frozen=True)
class BuildResult:
    """A release that was written. If `passed` is false it is there to be looked at, and `latest` did not move."""

    version: str
    path: Path
    passed: bool
    findings: list[Finding]
    is_new: bool
    is_latest: bool
    facts: dict[str, Any]
    warnings: list[str]
    next_day: Readiness | None  # of `ex_ante`, where that reaches past the last price


def build(
    settings: Settings,
    options: Options,
    *,
    as_of: datetime | None = None,
    strict: bool = False,
    also_check: Callable[[History], Iterable[Finding]] = lambda history: (),
) -> BuildResult:
    archive, store = Archive(settings.data_dir), ReleaseStore(settings.data_dir)
    with_acceptances([], settings.accepted)  # a misspelt setting is refused before any work
    moment = as_of or timegrid.now()
    history = archive.history(as_of, mends=options.mends)
    days, ex_ante_last, newest_auction = _range(history, options, moment, as_of)
    whole = tables.assemble(history, days, options.target, reduced=options.reduced, ex_ante_last=ex_ante_last)
    origin = provenance(whole)
    data = CheckInput(options.target, whole.tables, origin.spans, whole.inputs.days, newest_auction)
    own = [*suite.run(data), *sources.positive_exports(whole.inputs)]
    dataset = _complete_rows(whole) if options.drop_incomplete else whole
    facts = descriptor.facts_of(
        dataset, origin, own, newest_auction, synthetic=archive.is_synthetic, mended=options.mends
    )
    path = store.folder / descriptor.version_of(dataset, facts)
    warnings = [*archive.complaints(), *_days_left_out(history, options, days)]
    outside = [*sources.disagreements(whole.inputs, series_used(whole)), *also_check(history)]

    with store.changing("build"):
        if as_of is None:
            outside += _coverage_lost(store.baseline(options.to_json()), data, warnings)
        if is_new := not _is_whole(path):
            if path.exists():
                warnings.append(f"{path} was damaged and has been written again.")
            write_release(path, dataset, facts, origin)
        findings = with_acceptances([*own, *outside], settings.accepted)
        passed = not any(finding.fails(strict) for finding in findings)
        # A look into the past, or at the prices with their defects, is not what consumers of `latest` expect.
        is_current = options.mends and (as_of is None or store.latest() is None)
        others = [finding.to_json() for finding in outside]
        store.record(Build(path.name, moment.isoformat(), options.to_json(), as_of is not None, strict, passed, others))
        if passed and as_of is None:
            write_whole(store.baseline(options.to_json()), (path / "flags.parquet").read_bytes())
        if passed and is_current:
            store.set_latest(path.name)
        is_latest = store.latest() == path.name
    forecasts = ex_ante_last is not None and ex_ante_last > newest_auction
    next_day = readiness(whole.tables["ex_ante"], ex_ante_last) if ex_ante_last and forecasts else None
    return BuildResult(path.name, path, passed, findings, is_new, is_latest, facts, warnings, next_day)


def _range(
    history: History, options: Options, moment: datetime, as_of: datetime | None
) -> tuple[Grid, int | None, int]:
    """The release's days, the last day of `ex_ante`, and the last nearby day that should have a price."""
    known = extent(history, options.target)
    if known is None and not (options.start and options.end and history.entries):
        when = f" at {as_of:%Y-%m-%d %H:%M} UTC" if as_of else ""
        other = " Or build with `--target fixing_ii_price`." if extent(history, TARGETS[1]) else ""
        raise RdnsetError(f"The archive holds no {options.target}{when}. Run `rdnset fetch` or `rdnset import`.{other}")
    first, newest = (timegrid.to_date(day) for day in known) if known else (date.min, options.end or date.max)
    if LEAD_IN_FROM <= first < FIRST_DAY <= newest:
        first = FIRST_DAY
    start, end = options.start or first, options.end or newest
    tomorrow = timegrid.local_date(moment) + timegrid.DAY
    if options.ex_ante and not options.end:
        # Once no price lag reaches tomorrow, rows up to it would be empty, and would change the version every day.
        ex_ante_end = max(newest, tomorrow if (tomorrow - newest).days <= 7 else newest + timegrid.DAY)
        end = max(end, min(start, ex_ante_end))
    else:
        ex_ante_end = end
    if start > end:
        raise UsageError(
            f"{options.target} runs from {first} to {newest}, so no day lies in the range. Check --start and --end."
        )
    timegrid.check_range(start, ex_ante_end)
    due = max(newest, tomorrow - timegrid.DAY) if options.end else newest  # days asked for by name must be there
    newest_auction = min(due, end + 2 * timegrid.DAY)
    return (
        Grid.between(start, end),
        timegrid.day_number(ex_ante_end) if options.ex_ante else None,
        timegrid.day_number(newest_auction),
    )


def _days_left_out(history: History, options: Options, days: Grid) -> Iterator[str]:
    """A hole at either end of Fixing I shortens the default range, and would otherwise pass unseen."""
    if options.target != TARGETS[0] or (coupled := extent(history, TARGETS[1])) is None:
        return
    before = (max(coupled[0], timegrid.day_number(FIRST_DAY)), days.first - 1, options.start)
    for first, last, chosen in (before, (days.last + 1, coupled[1], options.end)):
        if first <= last and not chosen:
            start, end = timegrid.to_date(first), timegrid.to_date(last)
            advice = coverage.way_to_fill(SERIES[options.target], start, end)
            yield f"{options.target} has a hole from {start} to {end}, so the release leaves those days out. {advice}"


def _complete_rows(whole: Dataset) -> Dataset:
    dataset = tables.without_incomplete(whole)
    if not any(len(dataset.tables[name].hours) for name in dataset.tables):
        worst = min(whole.tables["full"].cells.items(), key=lambda item: (item[1].value == item[1].value).sum())[0]
        raise RdnsetError(
            f"--drop-incomplete would leave no row: each has a null, most of all in {worst}. "
            "Build without it to see the holes and how to fill them."
        )
    return dataset


def _is_whole(path: Path) -> bool:
    try:
        return not Release.open(path).problems()
    except DamagedReleaseError:
        return False


def _coverage_lost(baseline: Path, data: CheckInput, warnings: list[str]) -> list[Finding]:
    try:
        flags = parquet.read(baseline)
        columns = {name: parquet.flags_of(flags, name) for name in flags.column_names if name in data.columns}
        version = flags.schema.metadata[b"rdnset.version"].decode()
        return list(coverage.lost(data, parquet.hours_of(flags), columns, version))
    except FileNotFoundError:
        return []  # the first build with these options
    except (OSError, pa.ArrowException, LookupError, ValueError, TypeError):
        warnings.append(f"Coverage was not compared with the last release, since {baseline} is damaged.")
        return []
