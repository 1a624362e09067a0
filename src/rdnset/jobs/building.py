"""`build`: from the archive to a checked release, in five steps: range, assemble, check, write, point."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from rdnset import timegrid
from rdnset.archive.history import History
from rdnset.archive.store import Archive
from rdnset.checks import coverage, sources, suite
from rdnset.checks.check_input import CheckInput
from rdnset.checks.findings import Finding, check_acceptances, with_acceptances
from rdnset.dataset import tables
from rdnset.dataset.provenance import Provenance, provenance, series_used
from rdnset.dataset.readiness import Readiness, readiness
from rdnset.dataset.tables import Dataset
from rdnset.errors import RdnsetError
from rdnset.files import write_whole
from rdnset.jobs.options import BuildOptions
from rdnset.jobs.ranges import ReleaseRange, choose_range, days_left_out
from rdnset.release import descriptor, parquet
from rdnset.release.reader import DamagedReleaseError, Release
from rdnset.release.store import Build, ReleaseStore
from rdnset.release.write import write_release
from rdnset.settings import Settings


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


@dataclass(frozen=True)
class _Assembled:
    whole: Dataset  # with every row, for the checks
    released: Dataset  # less the rows that --drop-incomplete leaves out
    origin: Provenance
    next_day: Readiness | None


@dataclass(frozen=True)
class _Checked:
    own: list[Finding]  # follow from the release's content, and are written into it
    outside: list[Finding]  # rest on the rest of the archive, on earlier releases or on the clock


def build(
    settings: Settings,
    options: BuildOptions,
    *,
    as_of: datetime | None = None,
    strict: bool = False,
    also_check: Callable[[History], Iterable[Finding]] = lambda history: (),
) -> BuildResult:
    check_acceptances(settings.accepted)
    archive, store = Archive(settings.data_dir), ReleaseStore(settings.data_dir)
    moment = as_of or timegrid.now()
    history = archive.history(as_of, mends=options.mends)

    days = choose_range(history, options, as_of)
    warnings = [*archive.complaints(), *days_left_out(history, options, days.days)]

    assembled = _assemble(history, options, days)

    baseline = store.baseline(options.to_json()) if as_of is None else None
    checked = _check(assembled, days, baseline, also_check(history), warnings)
    findings = with_acceptances([*checked.own, *checked.outside], settings.accepted)
    passed = not any(finding.fails(strict) for finding in findings)

    facts = descriptor.facts_of(
        assembled.released,
        assembled.origin,
        checked.own,
        days.newest_auction,
        synthetic=archive.is_synthetic,
        mended=options.mends,
    )
    path = store.folder / descriptor.version_of(assembled.released, facts)
    with store.changing("build"):
        is_new = _write(path, assembled, facts, warnings)
        record = Build(
            version=path.name,
            time=moment.isoformat(),
            options=options.to_json(),
            as_of=as_of is not None,
            strict=strict,
            passed=passed,
            findings=[finding.to_json() for finding in checked.outside],
        )
        is_latest = _point(store, record, baseline)
    return BuildResult(path.name, path, passed, findings, is_new, is_latest, facts, warnings, assembled.next_day)


def _assemble(history: History, options: BuildOptions, days: ReleaseRange) -> _Assembled:
    whole = tables.assemble(history, days.days, options.target, reduced=options.reduced, ex_ante_last=days.ex_ante_last)
    next_day = None
    if days.ex_ante_last is not None and days.ex_ante_last > days.newest_auction:
        next_day = readiness(whole.tables["ex_ante"], days.ex_ante_last)
    released = _complete_rows(whole) if options.drop_incomplete else whole
    return _Assembled(whole, released, provenance(whole), next_day)


def _complete_rows(whole: Dataset) -> Dataset:
    dataset = tables.without_incomplete(whole)
    if not any(len(table.hours) for table in dataset.tables.values()):
        nulls = {name: np.isnan(cells.value).sum() for name, cells in whole.tables["full"].cells.items()}
        worst = max(nulls, key=nulls.__getitem__)
        raise RdnsetError(
            f"--drop-incomplete would leave no row: each has a null, most of all in {worst}. "
            "Build without it to see the holes and how to fill them."
        )
    return dataset


def _check(
    assembled: _Assembled, days: ReleaseRange, baseline: Path | None, others: Iterable[Finding], warnings: list[str]
) -> _Checked:
    whole = assembled.whole
    data = CheckInput(whole.target, whole.tables, assembled.origin.spans, whole.inputs.days, days.newest_auction)
    own = [*suite.run(data), *sources.positive_exports(whole.inputs)]
    outside = [*sources.disagreements(whole.inputs, series_used(whole)), *others]
    if baseline:
        outside += _coverage_lost(baseline, data, warnings)
    return _Checked(own, outside)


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


def _write(path: Path, assembled: _Assembled, facts: dict[str, Any], warnings: list[str]) -> bool:
    """False if the same release is there already."""
    if _is_whole(path):
        return False
    if path.exists():
        warnings.append(f"{path} was damaged and has been written again.")
    write_release(path, assembled.released, facts, assembled.origin)
    return True


def _is_whole(path: Path) -> bool:
    try:
        return not Release.open(path).problems()
    except DamagedReleaseError:
        return False


def _point(store: ReleaseStore, record: Build, baseline: Path | None) -> bool:
    """Log the build, and move `latest` to it if it is fit for that. True if it is now the latest."""
    store.record(record)
    if record.passed and baseline:
        write_whole(baseline, (store.folder / record.version / "flags.parquet").read_bytes())
    # A look into the past, or at the prices with their defects, is not what consumers of `latest` expect.
    is_current = record.options["mends"] and (not record.as_of or store.latest() is None)
    if record.passed and is_current:
        store.set_latest(record.version)
    return store.latest() == record.version
