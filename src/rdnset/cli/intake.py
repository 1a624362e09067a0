"""The commands that fill and keep the archive: import, fetch, doctor and repair."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rdnset.cli.common import DataDir, End, Json, Start, day, example, finish, grid, one_of, say
from rdnset.errors import Exit, UsageError

if TYPE_CHECKING:
    from rdnset.jobs.importing import FileResult, ImportResult

app = typer.Typer()


def _tell(file: "FileResult") -> None:
    if file.error:
        say(f"error: {file.file}: {file.error}")
    if file.status != "unchanged":
        for word, remarks in (("warning", file.warnings), ("note", file.notes)):
            for remark in remarks:
                say(f"{word}: {file.file}: {remark}.")


def _imported(result: "ImportResult") -> Iterator[str]:
    formats = defaultdict(list)
    for file in result.files:
        if file.format:
            formats[file.format].append(file)
    if formats:
        rows = [
            (name, len(fs), min(str(f.start) for f in fs), max(str(f.end) for f in fs)) for name, fs in formats.items()
        ]
        yield grid(("format", "files", "from", "to"), rows) + "\n"
    yield ", ".join(f"{count} {status}" for status, count in Counter(file.status for file in result.files).items())


def _zone(text: str | None) -> str | None:
    if text and re.fullmatch(r"[-+](0\d|1[0-4]):00", text):
        return text
    return one_of(text, ("UTC", "Europe/Warsaw", "+01:00", "+02:00"), "--timezone")


@app.command("import", epilog=example("rdnset import downloads", "rdnset import weather.csv --city waw"))
def import_(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH", help="Files, folders, .gz or .zip.")],
    city: Annotated[
        str | None, typer.Option(metavar="CODE", help="For weather without coordinates: waw, ksz, krk or bab.")
    ] = None,
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="For files that name none: UTC, Europe/Warsaw or +01:00.")
    ] = None,
    date_order: Annotated[
        str | None, typer.Option(metavar="ORDER", help="For dates like 01/02/2024: dmy or mdy.")
    ] = None,
    decimal: Annotated[str | None, typer.Option(metavar="MARK", help="For numbers like 1,234: point or comma.")] = None,
    area: Annotated[
        str | None, typer.Option(metavar="PL", help="Vouch that a file that names no country is Poland's.")
    ] = None,
    instrat_labels: Annotated[
        str | None, typer.Option(metavar="WORD", help="For unrecognised prices before 2020-05-08: early or true.")
    ] = None,
    withdraw: Annotated[bool, typer.Option("--withdraw", help="Stop using these files, imported by mistake.")] = False,
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Take files saved from the providers into the archive. The format is told by content."""
    from rdnset.catalog.series import CITIES
    from rdnset.jobs import importing
    from rdnset.settings import load_settings

    given = {
        "city": one_of(city, list(CITIES), "--city"),
        "timezone": _zone(timezone),
        "date_order": one_of(date_order, ("dmy", "mdy"), "--date-order"),
        "decimal": one_of({".": "point", ",": "comma"}.get(decimal or "", decimal), ("point", "comma"), "--decimal"),
        "area": one_of(area, ("PL",), "--area"),
        "instrat_labels": one_of(instrat_labels, ("early", "true"), "--instrat-labels"),
    }
    settings = load_settings(data_dir)
    if withdraw:
        result = importing.withdraw_files(settings, paths, _tell)
    elif not any(path.exists() for path in paths):
        raise UsageError(f"{paths[0]}: there is no such file or folder. Check the path.")
    else:
        result = importing.import_files(settings, paths, {key: value for key, value in given.items() if value}, _tell)
    for clash in result.disagreements:
        say(
            "warning: {used} and {other} disagree about {series} at {count} times, first at {first}: "
            "{used_value:g} is used, not {other_value:g}.".format(**clash)
        )
    failed = any(file.error for file in result.files)
    finish(as_json, vars(result), _imported(result), Exit.PARTIAL if failed else Exit.DONE)


@app.command(epilog=example("rdnset fetch --quick", "rdnset fetch pse --start 2025-01-01 --end 2025-01-31 --refetch"))
def fetch(
    sources: Annotated[
        list[str] | None,
        typer.Argument(metavar="SOURCE", help="tge, pse, generation, weather, fuels, fx. Default: all."),
    ] = None,
    start: Start = None,
    end: End = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Leave out PSE's old site, which takes about six hours.")
    ] = False,
    refetch: Annotated[bool, typer.Option("--refetch", help="Ask again for days that the archive has.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the requests and their time, and ask nothing.")
    ] = False,
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Download what is missing or may have changed. By default: 2016-01-01 through tomorrow."""
    from rdnset.cli import progress
    from rdnset.jobs import fetching
    from rdnset.settings import load_settings

    settings = load_settings(data_dir)
    wish = fetching.wish(
        settings, sources or (), day(start, "--start"), day(end, "--end"), quick=quick, refetch=refetch
    )
    if dry_run:
        planned = fetching.dry_run(settings, wish)
        lanes = [(lane["host"], lane["requests"], progress.duration(lane["seconds"])) for lane in planned["lanes"]]
        total = (
            f"{len(planned['requests'])} requests in about {progress.duration(planned['seconds'])}, lanes side by side."
        )
        urls = [request["url"] for request in planned["requests"]]
        return finish(
            as_json, planned, [*urls, "", grid(("lane", "requests", "time"), lanes), total] if urls else total
        )
    with progress.watching() as watcher:
        result = fetching.fetch(settings, wish, watcher)
    for word, lines in (
        ("note", result.notes),
        ("warning", result.warnings + result.holes),
        ("error", result.failures),
    ):
        for line in lines:
            say(f"{word}: {line}")
    text = f"{result.requests} requests, {result.replies} replies with data, {len(result.failures)} failures"
    return finish(as_json, vars(result), text, Exit.PARTIAL if result.failures else Exit.DONE)


@app.command(epilog=example("rdnset doctor"))
def doctor(data_dir: DataDir = None, as_json: Json = False) -> None:
    """Send each provider one small live request, to see that it still parses."""
    from rdnset.fetcher.doctor import examine
    from rdnset.settings import load_settings

    probes = examine(load_settings(data_dir))
    rows = [
        (p.provider, p.host, *(("off", "") if p.is_off else ("yes" if ok else "NO" for ok in (p.answered, p.parsed))))
        for p in probes
    ]
    problems = [f"{probe.host}: {probe.problem}" for probe in probes if probe.problem]
    text = [grid(("provider", "host", "answered", "parsed"), rows), *([""] if problems else []), *problems]
    finish(as_json, {"providers": probes}, text, Exit.PARTIAL if problems else Exit.DONE)


@app.command(epilog=example("rdnset repair"))
def repair(
    write_off: Annotated[
        bool, typer.Option("--write-off", help="Give up damaged raw files that cannot be had again.")
    ] = False,
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Hash every raw file, and rebuild the index and the caches from them."""
    from rdnset.jobs import repairing
    from rdnset.settings import load_settings

    result = repairing.repair(load_settings(data_dir), write_off=write_off)
    for line in result.problems:
        say(f"error: {line}")
    finish(as_json, vars(result), result.actions, Exit.PARTIAL if result.problems else Exit.DONE)
