"""The commands that write a release: build, refresh and demo."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rdnset.cli import findings
from rdnset.cli.common import DataDir, End, Json, Start, day, example, finish, grid, say
from rdnset.errors import Exit
from rdnset.wording import some

if TYPE_CHECKING:
    from rdnset.dataset.readiness import Readiness
    from rdnset.jobs.building import BuildResult

app = typer.Typer()

Reduced = Annotated[bool, typer.Option("--reduced", help="Also write the table of 27 regressors.")]
ExAnte = Annotated[bool, typer.Option("--ex-ante", help="Also write the table of what was known before the auction.")]
Target = Annotated[str, typer.Option(metavar="PRICE", help="fixing_i_price, or fixing_ii_price for the coupled price.")]
DropIncomplete = Annotated[bool, typer.Option("--drop-incomplete", help="Leave out rows that hold a null.")]
Strict = Annotated[bool, typer.Option("--strict", help="Let warnings fail the release too.")]


def readiness_line(state: "Readiness") -> str:
    fetch = f" Run `rdnset fetch {' '.join(state.sources)}`." if state.sources else ""
    filled = f" Filled from earlier values: {some(state.filled, 12)}." if state.filled else ""
    missing = "" if state.ready else f" Missing: {some(state.missing, 12)}."
    return f"{state.day} is {'ready' if state.ready else 'not ready'} to forecast.{missing}{filled}{fetch}"


def _as_json(result: "BuildResult") -> dict[str, Any]:
    facts = {key: result.facts[key] for key in ("start", "end", "target", "synthetic", "rows", "coverage")}
    return {
        "version": result.version,
        "path": result.path,
        "passed": result.passed,
        "new": result.is_new,
        "latest": result.is_latest,
        **facts,
        "ex_ante": result.facts.get("ex_ante"),
        "next_day": result.next_day,
        "findings": result.findings,
        "warnings": result.warnings,
    }


def _summary(result: "BuildResult") -> Iterator[str]:
    from rdnset.release.markdown import shares

    state = (
        "latest"
        if result.is_latest
        else "not made latest"
        if result.passed
        else "FAILED its checks; latest did not move"
    )
    kind = "SYNTHETIC release" if result.facts["synthetic"] else "Release"
    yield f"{kind} {result.version} ({'new' if result.is_new else 'unchanged'}, {state})\n{result.path}"
    yield ", ".join(f"{name}: {rows:,} rows" for name, rows in result.facts["rows"].items() if "flags" not in name)
    rows = [(row["group"], row["columns"], *shares(row)) for row in result.facts["coverage"]]
    yield "\n" + grid(("group", "columns", "published", "filled", "missing"), rows)


def _conclude(result: "BuildResult", strict: bool, as_json: bool) -> None:
    for line in findings.brief(result.findings, strict):
        say(line)
    for warning in result.warnings:
        say(f"warning: {warning}")
    if result.next_day and result.next_day.sources:
        say(f"warning: {readiness_line(result.next_day)}")
    finish(as_json, _as_json(result), _summary(result), Exit.DONE if result.passed else Exit.CHECK_FAILED)


@app.command(epilog=example("rdnset build --reduced --ex-ante --start 2017-01-01"))
def build(
    reduced: Reduced = False,
    ex_ante: ExAnte = False,
    start: Start = None,
    end: End = None,
    target: Target = "fixing_i_price",
    as_of: Annotated[
        str | None, typer.Option(metavar="TIME", help="Use only what the archive held at that time.")
    ] = None,
    drop_incomplete: DropIncomplete = False,
    strict: Strict = False,
    no_mends: Annotated[bool, typer.Option("--no-mends", help="Keep the providers' defects, to look at them.")] = False,
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Write a checked release from the archive. It never uses the network."""
    from rdnset import timegrid
    from rdnset.jobs import building
    from rdnset.jobs.options import BuildOptions
    from rdnset.settings import load_settings

    options = BuildOptions(
        reduced, ex_ante, day(start, "--start"), day(end, "--end"), target, drop_incomplete, not no_mends
    )
    moment = timegrid.parse_moment(as_of, "--as-of") if as_of else None
    _conclude(building.build(load_settings(data_dir), options, as_of=moment, strict=strict), strict, as_json)


@app.command(epilog=example("rdnset refresh --reduced --ex-ante --publish s3://bucket/rdn"))
def refresh(
    reduced: Reduced = False,
    ex_ante: ExAnte = False,
    start: Start = None,
    end: End = None,
    target: Target = "fixing_i_price",
    drop_incomplete: DropIncomplete = False,
    strict: Strict = False,
    quick: Annotated[bool, typer.Option("--quick", help="Leave out PSE's old site, as fetch --quick does.")] = False,
    publish: Annotated[str | None, typer.Option(metavar="DEST", help="Publish the release there if it passes.")] = None,
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """For cron: fetch, build, check and move latest. Silent unless something fails."""
    from rdnset.jobs import refreshing
    from rdnset.jobs.options import BuildOptions
    from rdnset.settings import load_settings

    options = BuildOptions(reduced, ex_ante, day(start, "--start"), day(end, "--end"), target, drop_incomplete)
    done = refreshing.refresh(load_settings(data_dir), options, strict=strict, quick=quick, publish_to=publish, say=say)
    built = done.built
    for line in findings.lines([finding for finding in built.findings if finding.fails(strict)], strict):
        say(line)
    for warning in built.warnings:
        say(f"warning: {warning}")
    if not built.passed:
        say(f"error: {built.path} failed its checks, so latest did not move.")
    result = _as_json(built) | {"fetch": done.fetched, "failures": done.fetched.failures, "published": done.published}
    finish(as_json, result, "", done.status)


@app.command(epilog=example("rdnset demo"))
def demo(
    data_dir: Annotated[
        str | None, typer.Option(metavar="FOLDER", help="Where to put it. Default: ./rdnset-demo.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Build every table from the bundled synthetic sample, with no network."""
    from rdnset.jobs import demo as job

    result = job.demo(data_dir)
    say(f"Built from made-up data. Next: rdnset report --data-dir {result.path.parent.parent}")
    _conclude(result, False, as_json)
