"""`build`: from the archive to a checked release, in six steps: withhold, range, assemble, check, write, point."""

import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from rdnset.archive.history import History
from rdnset.archive.store import Archive
from rdnset.basics import limits
from rdnset.catalog.series import SERIES
from rdnset.checks import baseline, coverage, sources
from rdnset.checks.baseline import Baseline
from rdnset.checks.findings import Finding, check_acceptances, with_acceptances
from rdnset.checks.screened import Screened, screened_history
from rdnset.checks.withheld import Withheld
from rdnset.clock import timegrid
from rdnset.clock.timegrid import QUARTER
from rdnset.clock.timetypes import Slots
from rdnset.config.options import BuildOptions
from rdnset.config.settings import Settings, require_data_folder
from rdnset.dataset import tables
from rdnset.dataset.incomplete import without_incomplete
from rdnset.dataset.merge import extent
from rdnset.dataset.provenance import Provenance, provenance, series_used
from rdnset.dataset.readiness import Readiness, readiness
from rdnset.dataset.screening import misdirected_rules
from rdnset.dataset.tables import Dataset, Shape
from rdnset.release import descriptor, parquet
from rdnset.release.narrowing import narrowing
from rdnset.release.ranges import ReleaseRange, choose_range, days_left_out
from rdnset.release.reader import DamagedReleaseError, Release
from rdnset.release.store import DAILY, LATEST, ReleaseStore
from rdnset.release.write import record_verdict, write_release
from rdnset.runs.records import Build


@dataclass(frozen=True)
class BuildResult:
    """A release that was written. If `passed` is false it is there to be looked at, and no pointer moved."""

    version: str
    path: Path
    passed: bool
    findings: list[Finding]
    is_new: bool
    is_latest: bool
    facts: dict[str, Any]
    warnings: list[str]  # about damage and the like
    left_out: list[str]  # about days and files that the release does not hold
    next_day: Readiness | None  # of `ex_ante`, where that reaches past the last price
    target_gaps: Slots
    ever_fetched: bool
    withheld: list[Withheld]  # what would otherwise be in the tables, less what the user has decided on
    urgent: list[Withheld]  # those of them that touch the target or tomorrow's inputs


@dataclass(frozen=True)
class _Assembled:
    whole: Dataset  # with every row, for the checks
    released: Dataset  # less the rows that --drop-incomplete leaves out
    origin: Provenance
    next_day: Readiness | None
    target_gaps: Slots


def build(
    settings: Settings,
    options: BuildOptions,
    *,
    as_of: datetime | None = None,
    strict: bool = False,
    pointers: Sequence[str] = (LATEST,),
    also_check: Callable[[History], Iterable[Finding]] = lambda history: (),
) -> BuildResult:
    """`pointers` are the names that lead to the release if it passes."""
    check_acceptances(settings.accepted)
    require_data_folder(settings.data_dir)
    archive, store = Archive(settings.data_dir), ReleaseStore(settings)
    moment = as_of or timegrid.now()
    history = screened_history(archive, settings, as_of, mends=options.mends)
    quarters = None
    if options.quarters:
        quarters = screened_history(archive, settings, as_of, mends=options.mends, step=QUARTER, hourly=history)
    warnings = [*archive.complaints(), *misdirected_rules(history, settings.set_aside)]

    days = choose_range(history, options, as_of)

    assembled = _assemble(history, quarters, settings, options, days)

    whole, spans = assembled.whole, assembled.origin.spans
    withheld = _withheld_from(history, whole, options)
    held = Baseline.of(whole)

    # These follow from the release's content, and are written into it.
    own = [
        *(span.finding() for span in withheld if span.days[0] <= whole.inputs.days.last),
        *coverage.holes(whole, spans, days.newest_auction),
        *coverage.approximate_target(whole.target, spans),
    ]
    # These rest on the rest of the archive, on earlier releases or on the clock.
    outside = [
        *(span.finding() for span in withheld if span.days[0] > whole.inputs.days.last),
        *sources.disagreements(whole.inputs, series_used(whole)),
        *(_lost_coverage(store, options, held, assembled, warnings) if as_of is None else ()),
        *also_check(history),
    ]
    findings = with_acceptances([*own, *outside], settings.accepted)
    failing = [finding for finding in findings if finding.fails(strict)]
    passed = not failing

    facts = descriptor.facts_of(
        assembled.released,
        assembled.origin,
        own,
        days.newest_auction,
        assembled.next_day,
        synthetic=archive.is_synthetic,
        mended=options.mends,
    )
    path = store.folder / descriptor.version_of(assembled.released, facts)
    with store.changing("build"):
        is_new = _write(path, assembled, facts, failing, warnings)
        if not is_new and as_of is None:  # a look into the past runs fewer checks, so its verdict yields
            record_verdict(path, failing)

        # A look into the past, or at the prices with their defects, is not what consumers of `latest` expect.
        is_current = options.mends and (as_of is None or store.pointed_at(LATEST) is None)
        record = Build(
            version=path.name,
            time=moment.isoformat(),
            options=options.to_json(),
            as_of=as_of is not None,
            strict=strict,
            passed=passed,
            findings=[finding.to_json() for finding in outside],
            pointers=list(pointers) if passed and is_current else [],
            coverage=held.to_json() if passed and as_of is None else {},
        )
        _point(store, record, facts, warnings)
        is_latest = store.pointed_at(LATEST) == path.name

    undecided = [span for span in withheld if not span.accepted and not span.is_released]
    return BuildResult(
        version=path.name,
        path=path,
        passed=passed,
        findings=findings,
        is_new=is_new,
        is_latest=is_latest,
        facts=facts,
        warnings=warnings,
        left_out=[*history.unreadable, *days_left_out(history, options, days.days)],
        next_day=assembled.next_day,
        target_gaps=assembled.target_gaps,
        ever_fetched=archive.has_fetched,
        withheld=undecided,
        urgent=[span for span in undecided if _is_urgent(span, whole, assembled.next_day)],
    )


def _assemble(
    history: History, quarters: History | None, settings: Settings, options: BuildOptions, days: ReleaseRange
) -> _Assembled:
    shape = Shape(
        target=options.target,
        reduced=options.reduced,
        ex_ante_last=days.ex_ante_last,
        cut_off=options.cut_off,
        quarters_from=days.quarters_from,
        series_off=settings.series_off,
    )
    whole = tables.assemble(history, days.days, shape, quarters)
    released = without_incomplete(whole) if options.drop_incomplete else whole
    next_day = None
    if days.ex_ante_last is not None and days.ex_ante_last > days.newest_auction:
        next_day = readiness(whole.tables["ex_ante"], days.ex_ante_last, history)
    is_gap = np.isnan(whole.tables["full"].cells[options.target].value) & (days.days.day <= days.newest_auction)
    return _Assembled(whole, released, provenance(whole), next_day, days.days.slots[is_gap])


def _withheld_from(history: Screened, dataset: Dataset, options: BuildOptions) -> list[Withheld]:
    """A last day of prices that is withheld lies beyond the default range, and must be named all the same."""
    days, used = dataset.inputs.days, series_used(dataset)
    first = timegrid.day_number(options.start or limits.FIRST_DAY)
    last = days.last if options.end else timegrid.day_number(limits.LAST_DAY)
    spans = [
        span.on_days(first if span.series == dataset.target else days.first, last)
        for span in history.withheld
        if span.series in used and not span.is_replaced
    ]
    return sorted((span for span in spans if len(span.slots)), key=lambda span: (used.index(span.series), span.start))


def _is_urgent(span: Withheld, dataset: Dataset, next_day: Readiness | None) -> bool:
    """Whether it touches the target, or what the next day's rows are made from."""
    if span.days[0] > dataset.inputs.days.last + 1:
        return False
    if span.series == dataset.target:
        return True
    if next_day is None:
        return False
    columns = [column for column in dataset.tables["ex_ante"].columns if span.series in column.inputs]
    delivery = timegrid.day_number(next_day.day)
    if SERIES[span.series].daily:
        known = extent(dataset.inputs.history, span.series)
        return bool(columns) and (known is None or span.days[-1] > known[1])
    newest = int(SERIES[span.series].schedule.newest(np.array(delivery)))
    days_read = [day for column in columns for day in (min(newest, delivery), delivery - column.span)]
    return bool(np.isin(span.days, days_read).any())


def _lost_coverage(
    store: ReleaseStore, options: BuildOptions, now: Baseline, assembled: _Assembled, warnings: list[str]
) -> list[Finding]:
    alike = (each for each in store.runs.builds() if baseline.are_alike(each.options, options.to_json()))
    last = next((each for each in alike if each.passed and not each.as_of), None)
    if last is None:
        return []
    try:
        earlier = (
            Baseline.from_json(last.coverage) if last.coverage else _baseline_of_flags(store.folder / last.version)
        )
    except FileNotFoundError:
        return []
    except (OSError, pa.ArrowException, LookupError, ValueError, TypeError, zlib.error):
        warnings.append(f"Coverage was not compared with {last.version}, since the record of it is damaged.")
        return []
    return list(baseline.lost(now, earlier, last.version, assembled.whole, assembled.origin.spans))


def _baseline_of_flags(release: Path) -> Baseline:
    """rdnset 1 recorded none in its log."""
    flags = parquet.read(release / "flags.parquet")
    names = [name for name in flags.column_names if name not in ("timestamp", "delivery_date")]
    return Baseline.of_flags(parquet.hours_of(flags), {name: parquet.flags_of(flags, name) for name in names})


def _write(
    path: Path, assembled: _Assembled, facts: dict[str, Any], failing: list[Finding], warnings: list[str]
) -> bool:
    """False if the same release is there already."""
    if _is_whole(path):
        return False
    if path.exists():
        warnings.append(f"{path} was damaged and has been written again.")
    write_release(path, assembled.released, facts, assembled.origin, failing)
    return True


def _is_whole(path: Path) -> bool:
    try:
        return not Release.open(path).problems()
    except DamagedReleaseError:
        return False


def _point(store: ReleaseStore, record: Build, facts: dict[str, Any], warnings: list[str]) -> None:
    store.runs.add(record)
    # The options of a refresh are chosen once and on purpose, whereas a build is often a quick look.
    if LATEST in record.pointers and DAILY not in record.pointers:
        replaced = store.facts_at(LATEST)
        if replaced and (lost := narrowing(replaced, facts)):
            warnings.append(
                f"latest now leads to a narrower release: {lost}. "
                "`rdnset build --no-latest` leaves it alone, and only `rdnset refresh` moves daily."
            )
    for name in record.pointers:
        store.point(name, record.version)
