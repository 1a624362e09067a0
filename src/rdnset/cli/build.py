"""The commands that write a release: build, refresh and demo."""

from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rdnset.basics.errors import Exit, UsageError
from rdnset.basics.wording import counted, some
from rdnset.cli.common import DataDir, End, Json, Outcome, Start, day, example, finish, grid, paragraph, say
from rdnset.cli.profiles import finish_all

if TYPE_CHECKING:
    from rdnset.catalog.record import Series
    from rdnset.dataset.readiness import Readiness
    from rdnset.jobs.building import BuildResult
    from rdnset.jobs.refreshing import Delivery, Run

app = typer.Typer()

Reduced = Annotated[bool | None, typer.Option("--reduced/--no-reduced", help="Write the table of 27 regressors.")]
ExAnte = Annotated[
    bool | None,
    typer.Option("--ex-ante/--no-ex-ante", help="Write the table of what was known before the auction. Default: yes."),
]
Target = Annotated[
    str | None,
    typer.Option(metavar="PRICE", help="fixing_i_price (the default) or fixing_ii_price."),
]
DropIncomplete = Annotated[
    bool | None, typer.Option("--drop-incomplete/--keep-incomplete", help="Leave out rows that hold a null.")
]
Quarters = Annotated[bool | None, typer.Option("--quarters/--no-quarters", help="Write tables of quarter-hours too.")]
CutOff = Annotated[
    str | None,
    typer.Option(metavar="TIME", help="The cut-off: 10:00 (the default), or 11:30 for fixing_ii_price."),
]
Strict = Annotated[bool, typer.Option("--strict", help="Let warnings fail the release too.")]


def readiness_line(state: "Readiness", *, with_advice: bool = True, most: int = 12) -> str:
    sentences = [f"{state.day} is {'ready' if state.ready else 'not ready'} to forecast."]
    if state.missing:
        sentences.append(f"Missing: {some(state.missing, most)}.")
    if state.filled:
        sentences.append(f"Filled from earlier values: {some(state.filled, most)}.")
    if state.sources and with_advice:
        sentences.append(f"Once they are published, run `rdnset fetch {' '.join(state.sources)}`.")
    return " ".join(sentences)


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
        "warnings": [*result.warnings, *result.left_out],
    }


def _summary(result: "BuildResult") -> Iterator[str]:
    from rdnset.release.markdown import shares

    if not result.passed:
        state = "FAILED its checks; latest did not move"
    else:
        state = "latest" if result.is_latest else "not made latest"
    kind = "SYNTHETIC release" if result.facts["synthetic"] else "Release"
    yield f"{kind} {result.version} ({'new' if result.is_new else 'unchanged'}, {state})\n{result.path}"
    sizes = [f"{name}: {counted(rows, 'row')}" for name, rows in result.facts["rows"].items() if "flags" not in name]
    yield paragraph(", ".join(sizes))
    rows = [(row["group"], row["columns"], *shares(row)) for row in result.facts["coverage"]]
    yield "\n" + grid(("group", "columns", "published", "filled", "missing"), rows)


def _conclude(result: "BuildResult", strict: bool, as_json: bool, *, is_demo: bool = False) -> None:
    from rdnset.checks import messages
    from rdnset.checks.coverage import way_to_fill
    from rdnset.clock import timegrid

    is_real = not result.facts["synthetic"]  # nothing can be fetched for made-up data

    def advise(series: "Series", start: date, end: date) -> str:
        advice = way_to_fill(series, start, end, ever_fetched=result.ever_fetched)
        if is_real:
            return advice
        return "" if is_demo else f"In a folder of real data: {advice}"

    for line in messages.brief(result.findings, strict, advise):
        say(line)
    for warning in (*result.warnings, *result.left_out):
        say(f"warning: {warning}")
    tomorrow = timegrid.local_date(timegrid.now()) + timegrid.DAY
    if result.next_day and result.next_day.sources and result.next_day.day == tomorrow:
        say(f"warning: {readiness_line(result.next_day, with_advice=is_real, most=4)}")
    if not result.passed:
        say(messages.way_out(result.findings, strict))
    finish(as_json, _as_json(result), _summary(result), Exit.DONE if result.passed else Exit.CHECK_FAILED)


@app.command(
    epilog=example(
        "rdnset build --reduced --start 2017-01-01",
        "rdnset build --quarters --target fixing_ii_price --cut-off 11:30",
    )
)
def build(
    reduced: Reduced = None,
    ex_ante: ExAnte = None,
    quarters: Quarters = None,
    start: Start = None,
    end: End = None,
    target: Target = None,
    cut_off: CutOff = None,
    as_of: Annotated[
        str | None, typer.Option(metavar="TIME", help="Use only what the archive held at that time.")
    ] = None,
    drop_incomplete: DropIncomplete = None,
    strict: Strict = False,
    no_latest: Annotated[bool, typer.Option("--no-latest", help="Leave latest where it is.")] = False,
    no_mends: Annotated[bool, typer.Option("--no-mends", help="Keep the providers' defects, to look at them.")] = False,
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Write a checked release from the archive. It never uses the network."""
    from rdnset.clock import timegrid
    from rdnset.config.settings import load_settings
    from rdnset.jobs import building
    from rdnset.release.store import LATEST

    settings = load_settings(data_dir)
    options = settings.build_options(
        reduced=reduced,
        ex_ante=ex_ante,
        start=day(start, "--start"),
        end=day(end, "--end"),
        target=target,
        drop_incomplete=drop_incomplete,
        mends=not no_mends,
        quarters=quarters,
        cut_off=cut_off,
    )
    moment = timegrid.parse_moment(as_of, "--as-of") if as_of else None
    pointers = () if no_latest else (LATEST,)
    result = building.build(settings, options, as_of=moment, strict=strict, pointers=pointers)
    _conclude(result, strict, as_json)


@app.command(epilog=example("rdnset refresh", "rdnset refresh --reduced --deadline 10 --publish s3://bucket/rdn"))
def refresh(
    reduced: Reduced = None,
    ex_ante: ExAnte = None,
    quarters: Quarters = None,
    start: Start = None,
    end: End = None,
    target: Target = None,
    cut_off: CutOff = None,
    drop_incomplete: DropIncomplete = None,
    strict: Annotated[
        bool | None, typer.Option("--strict/--no-strict", help="Let warnings fail the release too.")
    ] = None,
    quick: Annotated[bool | None, typer.Option("--quick/--no-quick", help="Leave out the slow history.")] = None,
    deadline: Annotated[
        float | None, typer.Option(metavar="MINUTES", help="Stop fetching after so long, and release. Default: 20.")
    ] = None,
    publish: Annotated[
        list[str] | None, typer.Option(metavar="DEST", help="Publish the release there if it passes. May be repeated.")
    ] = None,
    forecast: Annotated[
        bool | None, typer.Option("--forecast/--no-forecast", help="Forecast tomorrow too. Needs the extra `forecast`.")
    ] = None,
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """For cron: fetch, build, check, and move daily and latest. Silent unless something is wrong."""
    from rdnset.jobs.refreshing import Run

    run = Run(say)
    profiles = run.load_settings(data_dir)
    if len(profiles) > 1 and (target or cut_off):
        raise UsageError("--target and --cut-off would make all profiles alike. Choose one with --profile.")
    if ex_ante is False and not forecast:
        forecast = False
    options = profiles[0].run_options(
        strict=strict,
        quick=quick,
        deadline=deadline,
        forecast=forecast,
        destinations=tuple(publish) if publish else None,
    )
    named = {
        "reduced": reduced,
        "ex_ante": options.forecast or ex_ante,
        "start": day(start, "--start"),
        "end": day(end, "--end"),
        "target": target,
        "drop_incomplete": drop_incomplete,
        "quarters": quarters,
        "cut_off": cut_off,
    }
    run.refresh(profiles, named, options)
    finish_all(as_json, {each.settings.profile: _outcome(run, each.delivery) for each in run.profiles})


def _outcome(run: "Run", delivery: "Delivery") -> Outcome:
    journal = run.journal + delivery.journal
    if delivery.built is None:
        return Outcome.of_failure(journal.problems[-1].message, journal.status)
    result = _as_json(delivery.built) | {
        "daily": delivery.built.passed,
        "fetch": run.fetched,
        "failures": [*run.fetched.failures, *run.fetched.unfinished.values()],
        "missing_inputs": delivery.missing_inputs,
        "messages": journal.messages,
        "published": next(iter(delivery.published), None),
        "destinations": delivery.published,
        "forecasts": delivery.forecasts,
    }
    return Outcome(result, "", journal.status)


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
    _conclude(result, False, as_json, is_demo=True)
