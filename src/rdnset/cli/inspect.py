"""The commands that look and change nothing: status, check, verify, diff and explain."""

from collections.abc import Iterator
from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from rdnset.cli import findings
from rdnset.cli.build import Strict, Target, readiness_line
from rdnset.cli.common import DataDir, Json, example, finish, grid, one_of, open_release, say
from rdnset.errors import Exit, RdnsetError, UsageError

if TYPE_CHECKING:
    from rdnset.jobs.explaining import Origin, Trace
    from rdnset.jobs.status import Status
    from rdnset.release.diff import Diff

app = typer.Typer()
_MOST_ROWS = 8


def _status_lines(state: "Status") -> Iterator[str]:
    yield f"{state.data_dir}: {state.entries} files and replies" + (", SYNTHETIC" if state.synthetic else "")
    if not state.entries:
        yield "The archive is empty. Run `rdnset fetch` or `rdnset import`."
        return
    rows = [
        (
            s.name,
            s.start,
            s.end,
            s.values,
            "" if s.coverage is None else f"{int(1000 * s.coverage) / 10} %",
            s.age_days,
            "stale" if s.stale else "" if s.values else "none",
            ", ".join(s.providers),
        )
        for s in state.series
    ]
    yield "\n" + grid(("series", "from", "through", "values", "coverage", "age, days", "", "providers"), rows)
    yield f"\nTomorrow: {readiness_line(state.tomorrow)}"
    releases = [(r.version, r.built, "latest" if r.version == state.latest else r.verdict) for r in state.releases]
    older = f"\n{len(releases) - _MOST_ROWS} older releases: see --json." if len(releases) > _MOST_ROWS else ""
    yield "\n" + (
        grid(("release", "built", ""), releases[-_MOST_ROWS:]) + older
        if releases
        else "No release yet. Run `rdnset build`."
    )


@app.command(epilog=example("rdnset status"))
def status(target: Target = "fixing_i_price", data_dir: DataDir = None, as_json: Json = False) -> None:
    """Show each series' coverage and age, and whether tomorrow is ready."""
    from rdnset.catalog.series import TARGETS
    from rdnset.jobs import status as job
    from rdnset.settings import load_settings

    state = job.status(load_settings(data_dir), str(one_of(target, TARGETS, "--target")))
    for warning in state.warnings:
        say(f"warning: {warning}")
    finish(as_json, vars(state), _status_lines(state))


@app.command(epilog=example("rdnset check latest"))
def check(
    release_name: Annotated[
        str | None,
        typer.Argument(metavar="[RELEASE]", help="A version, a folder, or latest. Default: the last one built."),
    ] = None,
    strict: Strict = False,
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Run the quality checks on a release, and list every finding."""
    from rdnset.jobs import checking
    from rdnset.release.store import ReleaseStore
    from rdnset.settings import load_settings

    settings = load_settings(data_dir)
    store = ReleaseStore(settings.data_dir)
    release = store.open(release_name or next(reversed(store.versions()), None))
    found = checking.check(settings, release)
    failing = sum(finding.fails(strict) for finding in found)
    verdict = (
        f"{release.version} {'FAILS' if failing else 'passes'}: {len(found)} findings, of which {failing} fail it."
    )
    result = {"version": release.version, "path": release.path, "passed": not failing, "findings": found}
    finish(as_json, result, [*findings.lines(found, strict), verdict], Exit.CHECK_FAILED if failing else Exit.DONE)


@app.command(epilog=example("rdnset verify latest"))
def verify(
    path: Annotated[str, typer.Argument(help="A release's folder, a version, or latest.")] = "latest",
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Confirm that a copy of a release is whole. It needs no archive."""
    from rdnset.release import verify as job
    from rdnset.release.store import ReleaseStore
    from rdnset.settings import load_settings

    verdict = job.verify(ReleaseStore(load_settings(data_dir).data_dir).find(path))
    for word, lines in (("note", verdict.notes), ("error", verdict.problems)):
        for line in lines:
            say(f"{word}: {line}")
    text = (
        f"{verdict.version} is whole: {len(verdict.files)} files match their hashes."
        if verdict.ok
        else "NOT whole. Ask for a fresh copy."
    )
    finish(as_json, vars(verdict), text, Exit.DONE if verdict.ok else Exit.FAILED)


def _diff_lines(change: "Diff") -> Iterator[str]:
    yield f"{change.old} -> {change.new}" + (": no difference" if change.identical else "")
    yield from (f"added table: {name}" for name in change.added_tables)
    yield from (f"removed table: {name}" for name in change.removed_tables)
    for name, table in change.tables.items():
        yield f"\n{name}"
        for word, periods in (("added", table.added_rows), ("removed", table.removed_rows)):
            yield from (f"{word} {rows.rows} rows, {rows.start} to {rows.end}" for rows in periods)
        for word, columns in (("added", table.added_columns), ("removed", table.removed_columns)):
            yield from [f"{word} columns: {', '.join(columns)}"] * bool(columns)
        yield from (f"unit of {column}: {old} -> {new}" for column, (old, new) in table.changed_units.items())
        if table.revisions:
            header = ("column", "from", "to", "revised", "was null", "now null", "largest change")
            yield grid(header, [list(vars(revision).values()) for revision in table.revisions])


@app.command(epilog=example("rdnset diff 2026-12-19-1a2b3c4d latest"))
def diff(
    old: Annotated[str, typer.Argument(metavar="A", help="The earlier release: a version, a folder, or latest.")],
    new: Annotated[str, typer.Argument(metavar="B", help="The later release.")],
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Show added rows, changed columns and revised cells between two releases."""
    from rdnset.release import diff as job

    change = job.diff(open_release(data_dir, old), open_release(data_dir, new))
    finish(as_json, vars(change), _diff_lines(change))


def _amount(value: float | None, unit: str = "") -> str:
    return "null" if value is None else f"{value:.10g} {unit}".strip()


def _origin_lines(origin: "Origin") -> Iterator[str]:
    yield f"  {_amount(origin.value)} for {origin.time}, from {origin.provider}: {origin.origin}"
    yield f"    retrieved {origin.retrieved}, SHA-256 {', '.join(digest[:12] for digest in origin.sha256)}"
    yield from (
        f"    raw: {_amount(raw['value'])} in row {raw['row']}, column {raw['column']}"
        for raw in origin.raw[:_MOST_ROWS]
    )
    if len(origin.raw) > _MOST_ROWS:
        yield f"    raw: {len(origin.raw) - _MOST_ROWS} more rows; see --json"
    yield from (f"    conversion: {step}" for step in origin.conversions)
    yield from (f"    mend {mend}" for mend in origin.mends)
    yield from (
        "    not used: {value:.10g} from {provider}, {origin}, retrieved {retrieved}".format(**v)
        for v in origin.other_versions
    )


def _trace_lines(trace: "Trace") -> Iterator[str]:
    yield f"{trace.column} in {trace.table} at {trace.timestamp} ({trace.local_time})"
    yield f"= {_amount(trace.value, trace.unit)}, {trace.flag}"
    yield trace.rule
    for term in trace.terms:
        yield f"\n{term.series} for {term.time}: {_amount(term.value, term.unit)}, {term.flag}"
        yield from [f"  fill: {term.fill}"] * bool(term.fill)
        for origin in term.origins:
            yield from _origin_lines(origin)


@app.command(epilog=example("rdnset explain co2_price 2024-07-06T15:00Z"))
def explain(
    column: Annotated[str, typer.Argument(help="A column of any table.")],
    time: Annotated[str, typer.Argument(help="A time within the hour. Without Z or an offset it is Warsaw time.")],
    table: Annotated[str | None, typer.Option(metavar="NAME", help="For a column that several tables have.")] = None,
    target: Target = "fixing_i_price",
    release_name: Annotated[
        str | None, typer.Option("--release", metavar="VERSION", help="As in that release. Default: as a build now.")
    ] = None,
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Trace one cell to the provider's raw value, through each conversion, mend and fill."""
    from rdnset import timegrid
    from rdnset.archive.store import Archive
    from rdnset.catalog.columns import TABLES
    from rdnset.catalog.series import TARGETS
    from rdnset.jobs import explaining
    from rdnset.release.store import ReleaseStore
    from rdnset.settings import load_settings

    folder, as_of, mends = load_settings(data_dir).data_dir, None, True
    archive, moment = Archive(folder), timegrid.parse_moment(time, "TIME")
    if not archive.entries:
        raise RdnsetError(f"{folder} has no archive to trace a cell in. Check --data-dir.")
    target = next((name for name in TARGETS if column.startswith(f"{name}_") and not table), target)
    if release_name:
        release = open_release(data_dir, release_name)
        build = ReleaseStore(folder).last_build(release.version)
        if build is None:
            raise UsageError(f"{release_name} was not built in {folder}, so its cells cannot be traced here.")
        target, as_of, mends = build.options["target"], datetime.fromisoformat(build.time), build.options["mends"]
    table, target = one_of(table, TABLES, "--table"), str(one_of(target, TARGETS, "--target"))
    trace = explaining.explain(archive, column, moment, table=table, target=target, as_of=as_of, mends=mends)
    if release_name and not release.has_row(trace.table, moment):
        raise UsageError(f"{trace.table} of {release.version} has no row for {trace.timestamp}. Drop --release.")
    finish(as_json, vars(trace), _trace_lines(trace))
