"""The command `import`."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rdnset.cli.common import DataDir, Json, example, finish, grid, one_of, say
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
