"""`build`: from the archive to a checked release, in five steps: range, assemble, check, write, point."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from rdnset.archive.history import History
from rdnset.archive.store import Archive
from rdnset.basics import limits
from rdnset.checks import set_aside, sources, suite
from rdnset.checks.check_input import CheckInput
from rdnset.checks.findings import Finding, check_acceptances, with_acceptances
from rdnset.checks.screened import screened_history
from rdnset.checks.set_aside import Rejected
from rdnset.checks.withheld import Withheld
from rdnset.clock import timegrid
from rdnset.clock.timegrid import QUARTER, Grid
from rdnset.clock.timetypes import Slots
from rdnset.config.options import BuildOptions
from rdnset.config.settings import Settings, require_data_folder
from rdnset.dataset import tables
from rdnset.dataset.incomplete import without_incomplete
from rdnset.dataset.provenance import Provenance, provenance, series_used
from rdnset.dataset.readiness import Readiness, readiness
from rdnset.dataset.screening import misdirected_rules
from rdnset.dataset.tables import Dataset, Shape
from rdnset.release import descriptor
from rdnset.release.narrowing import narrowing
from rdnset.release.ranges import ReleaseRange, choose_range, days_left_out
from rdnset.release.reader import DamagedReleaseError, Release
from rdnset.release.store import DAILY, LATEST, Build, ReleaseStore
from rdnset.release.write import record_verdict, write_release
from rdnset.runs.baseline import Baseline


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
    rejected: list[Rejected]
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


@dataclass(frozen=True)
class _Checked:
    own: list[Finding]  # follow from the release's content, and are written into it
    outside: list[Finding]  # rest on the rest of the archive, on earlier releases or on the clock
    rejected: list[Rejected]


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
    quarters = (
        screened_history(archive, settings, as_of, mends=options.mends, step=QUARTER) if options.quarters else None
    )
    warnings = [*archive.complaints(), *misdirected_rules(history, settings.set_aside)]

    days = choose_range(history, options, as_of)

    assembled = _assemble(history, quarters, settings, options, days)

    baseline = Baseline(store.log_folder, options) if as_of is None else None
    checked = _check(assembled, settings, options, days, baseline, warnings)
    outside = [*checked.outside, *also_check(history)]
    findings = with_acceptances([*checked.own, *outside], settings.accepted)
    failing = [finding for finding in findings if finding.fails(strict)]
    passed = not failing

    facts = descriptor.facts_of(
        assembled.released,
        assembled.origin,
        checked.own,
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
        )
        _point(store, record, facts, baseline, warnings)
        is_latest = store.pointed_at(LATEST) == path.name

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
        rejected=checked.rejected,
        target_gaps=assembled.target_gaps,
        ever_fetched=archive.has_fetched,
        withheld=history.withheld,
        urgent=[],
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


def _check(
    assembled: _Assembled,
    settings: Settings,
    options: BuildOptions,
    days: ReleaseRange,
    baseline: Baseline | None,
    warnings: list[str],
) -> _Checked:
    whole, inputs = assembled.whole, assembled.whole.inputs
    data = CheckInput(whole.target, whole.tables, assembled.origin.spans, inputs.days, days.newest_auction)
    own = [*suite.run(data), *sources.positive_exports(inputs)]
    outside = list(sources.disagreements(inputs, series_used(whole)))
    if baseline:
        outside += baseline.lost_coverage(data, inputs.history, warnings)

    # A last day of prices that was set aside lies beyond the default range, and must be named all the same.
    last_day = inputs.days.last if options.end else timegrid.day_number(limits.LAST_DAY)
    rejected = set_aside.rejected_values(inputs.history, Grid(inputs.days.first, last_day))
    rejected = [values for values in rejected if values.name in series_used(whole)]
    for finding in set_aside.findings(rejected, settings.set_aside):
        is_within = timegrid.day_number(finding.start) <= inputs.days.last
        (own if is_within else outside).append(finding)
    return _Checked(own, outside, rejected)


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


def _point(
    store: ReleaseStore, record: Build, facts: dict[str, Any], baseline: Baseline | None, warnings: list[str]
) -> None:
    store.runs.add(record)
    if record.passed and baseline:
        baseline.update(store.folder / record.version)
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
