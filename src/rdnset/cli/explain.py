"""The command `explain`."""

from collections.abc import Iterator
from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from rdnset.basics.errors import RdnsetError, UsageError
from rdnset.basics.wording import counted, table_name
from rdnset.cli.build import CutOff, Target
from rdnset.cli.common import DataDir, Json, example, finish, one_of, open_release, say

if TYPE_CHECKING:
    from rdnset.dataset.origins import Origin
    from rdnset.jobs.explaining import Trace

app = typer.Typer()
_MOST_ROWS = 8


def _amount(value: float | None, unit: str = "") -> str:
    return "null" if value is None else f"{value:.10g} {unit}".strip()


def _origin_lines(origin: "Origin", series: str) -> Iterator[str]:
    of_series = "" if origin.series == series else f" of {origin.series}"
    yield f"  {_amount(origin.value)}{of_series} for {origin.time}, from {origin.provider}: {origin.origin}"
    if origin.issued:
        yield f"    issued {origin.issued}"
    yield f"    retrieved {origin.retrieved}, SHA-256 {', '.join(digest[:12] for digest in origin.sha256)}"
    yield from (
        f"    raw: {_amount(raw['value'])} in row {raw['row']}, column {raw['column']}"
        for raw in origin.raw[:_MOST_ROWS]
    )
    if len(origin.raw) > _MOST_ROWS:
        yield f"    raw: {counted(len(origin.raw) - _MOST_ROWS, 'more row')}; see --json"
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
        if term.fill:
            yield f"  fill: {term.fill}"
        for version in term.set_aside:
            yield "  set aside: {value:.10g} {unit} from {provider}, {origin}, retrieved {retrieved}".format(**version)
            yield f"    It is {version['reason']}."
        for origin in term.origins:
            yield from _origin_lines(origin, term.series)


@app.command(epilog=example("rdnset explain co2_price 2024-07-06T15:00Z"))
def explain(
    column: Annotated[str, typer.Argument(help="A column of any table.")],
    time: Annotated[str, typer.Argument(help="A time within the row. Without Z or an offset it is Warsaw time.")],
    table: Annotated[
        str | None, typer.Option(metavar="NAME", help="For a column that several tables have, like full_15min.")
    ] = None,
    target: Target = None,
    cut_off: CutOff = None,
    release_name: Annotated[
        str | None, typer.Option("--release", metavar="VERSION", help="As in that release. Default: as a build now.")
    ] = None,
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Trace one cell to the provider's raw value, through each conversion, mend and fill."""
    from rdnset.archive.store import Archive
    from rdnset.catalog.columns import TABLES
    from rdnset.catalog.series import TARGETS
    from rdnset.clock import timegrid
    from rdnset.config.options import BuildOptions
    from rdnset.config.settings import load_settings
    from rdnset.jobs import explaining
    from rdnset.release.store import ReleaseStore

    settings, moment = load_settings(data_dir), timegrid.parse_moment(time, "TIME")
    if not Archive(settings.data_dir).entries:
        raise RdnsetError(f"{settings.data_dir} has no archive to trace a cell in. Check --data-dir.")
    release, as_of = None, None
    if release_name:
        release = open_release(data_dir, release_name)
        build = ReleaseStore(settings).runs.last_build(release.version)
        if build is None:
            raise UsageError(
                f"{release_name} was not built in {settings.data_dir}, so its cells cannot be traced here."
            )
        options = BuildOptions(target=release.target, cut_off=release.cut_off, mends=build.options["mends"])
        as_of = datetime.fromisoformat(build.time)
    elif column.endswith("_same_day"):  # only one kind of release has these
        options = BuildOptions(target=TARGETS[1], cut_off="11:30")
    else:
        if (
            not table and settings.build_options(target=target, cut_off=cut_off).cut_off == "10:00"
        ):  # a lag or a mean names its own target
            target = next((name for name in TARGETS if column.startswith(f"{name}_")), target)
        options = settings.build_options(target=one_of(target, TARGETS, "--target"), cut_off=cut_off)

    if table := one_of(table and table_name(table), TABLES, "--table"):
        tables = [table]
    else:  # those that the release has come first
        tables = sorted(TABLES, key=lambda name: release is not None and name not in release.tables)
    trace = explaining.explain(settings, column, moment, tables=tables, options=options, as_of=as_of)
    warnings = explaining.departures(trace, release, moment) if release else []
    for warning in warnings:
        say(f"warning: {warning}")
    finish(as_json, vars(trace) | {"warnings": warnings}, _trace_lines(trace))
