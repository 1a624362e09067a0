"""The command `import`."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rdnset.basics.errors import Exit, UsageError
from rdnset.basics.wording import counted
from rdnset.cli.common import DataDir, Json, example, finish, grid, one_of, say

if TYPE_CHECKING:
    from rdnset.jobs.importing import FileResult, ImportResult

app = typer.Typer()
_MOST_SHIFT_DAYS = 31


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


def _would_take(result: "ImportResult") -> Iterator[str]:
    for file in result.files:
        if file.contents:
            yield f"{file.file}: {file.format}" + (", imported already" if file.status == "unchanged" else "")
            rows = [(c.series, c.values, c.start, c.end, f"{c.least:g}", f"{c.most:g}", c.unit) for c in file.contents]
            yield grid(("series", "values", "from", "to", "least", "most", "unit"), rows) + "\n"
    count = sum(file.status == "imported" for file in result.files)
    yield f"This was a dry run, so nothing was stored. {counted(count, 'file')} would be imported."


def _tell_comparisons(result: "ImportResult") -> None:
    for file in result.files:
        for agreement in file.agreement:
            say(f"{'warning' if agreement.is_doubtful else 'note'}: {file.file}: {agreement}.")
    for clash in result.disagreements:
        say(
            f"warning: {clash['used']} and {clash['other']} disagree about {clash['series']} at "
            f"{counted(clash['count'], 'time')}, first at {clash['first']}: "
            f"{clash['used_value']:g} is used, not {clash['other_value']:g}."
        )


def _own_options(
    *, own: bool, columns: list[str], time: str | None, labels: str | None, shift_days: int, prefer: bool, in_time: bool
) -> dict[str, str | None]:
    from rdnset.sources.own import options as own_options

    options = {
        "columns": own_options.to_option(own_options.parse_mappings(columns)) if columns else None,
        "time": time,
        "labels": one_of(labels, ("start", "end"), "--labels"),
        "shift_days": str(shift_days) if shift_days else None,
        "prefer": "yes" if prefer else None,
        "in_time": "yes" if in_time else None,
    }
    given = [name for name, value in options.items() if value]
    if given and not (own or columns):
        raise UsageError(f"--{given[0].replace('_', '-')} is for your own tables. Add --own or --column.")
    if abs(shift_days) > _MOST_SHIFT_DAYS:
        raise UsageError(f"--shift-days: {shift_days} is over {_MOST_SHIFT_DAYS} days. An auction needs 1.")
    return options | {"own": "yes" if own or columns else None}


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


_EXAMPLES = example(
    "rdnset import downloads",
    "rdnset import weather.csv --city waw",
)


@app.command("import", epilog=_EXAMPLES)
def import_(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH", help="Files, folders, .gz or .zip.")],
    own: Annotated[
        bool, typer.Option("--own", help="These are your own tables. Take the columns that bear a series' name.")
    ] = False,
    column: Annotated[
        list[str] | None,
        _option("MAPPING", "Take a column of your own table, as HEADING=SERIES[:UNIT]. Repeat it for more columns."),
    ] = None,
    time: Annotated[
        str | None, _option("COLUMNS", "Your table's column of times, or DAY,HOUR. By default it is the first.")
    ] = None,
    labels: Annotated[
        str | None, _option("SIDE", "Whether your table's times are the start or the end of their intervals.")
    ] = None,
    shift_days: Annotated[int, _option("DAYS", "Add days to your table's dates: 1 if it is dated by the auction.")] = 0,
    prefer: Annotated[
        bool, typer.Option("--prefer", help="Put your values before the providers'. Otherwise they only fill holes.")
    ] = False,
    in_time: Annotated[
        bool, typer.Option("--in-time", help="Vouch that your forecasts are the versions known before the auction.")
    ] = False,
    timezone: Annotated[
        str | None, _option("ZONE", "For times without an offset: UTC, a name like Europe/Warsaw, or +01:00.")
    ] = None,
    date_order: Annotated[str | None, _option("ORDER", "For dates like 01/02/2024: dmy or mdy.")] = None,
    decimal: Annotated[str | None, _option("MARK", "For numbers like 1,234: point or comma.")] = None,
    city: Annotated[str | None, _option("CODE", "For weather without coordinates: waw, ksz, krk or bab.")] = None,
    area: Annotated[
        str | None, _option("ZONE", "For a file that names no area: PL or, for prices, DE, CZ, SK, LT or SE4.")
    ] = None,
    instrat_labels: Annotated[
        str | None, _option("WORD", "For unrecognised prices before 2020-05-08: early or true.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what would be taken, and store nothing.")] = False,
    withdraw: Annotated[bool, typer.Option("--withdraw", help="Stop using these files, imported by mistake.")] = False,
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Take the providers' files, or your own tables, into the archive. The format is told by content."""
    from rdnset.catalog.series import CITIES, NEIGHBOURS
    from rdnset.config.settings import load_settings
    from rdnset.jobs import importing
    from rdnset.sources.own.options import zone_name

    given = {
        "city": one_of(city, list(CITIES), "--city"),
        "timezone": zone_name(timezone) if timezone is not None else None,
        "date_order": one_of(date_order, ("dmy", "mdy"), "--date-order"),
        "decimal": one_of({".": "point", ",": "comma"}.get(decimal or "", decimal), ("point", "comma"), "--decimal"),
        "area": one_of(area, ["PL", *map(str.upper, NEIGHBOURS)], "--area"),
        "instrat_labels": one_of(instrat_labels, ("early", "true"), "--instrat-labels"),
    }
    given |= _own_options(
        own=own, columns=column or [], time=time, labels=labels, shift_days=shift_days, prefer=prefer, in_time=in_time
    )
    settings = load_settings(data_dir)
    if withdraw and dry_run:
        raise UsageError("--dry-run shows what would be imported, and does not go with --withdraw. Give one of them.")
    if withdraw:
        result = importing.withdraw_files(settings, paths, _tell)
    elif not any(path.exists() for path in paths):
        raise UsageError(f"{paths[0]}: there is no such file or folder. Check the path.")
    else:
        options = {key: value for key, value in given.items() if value}
        result = importing.import_files(settings, paths, options, _tell, dry_run=dry_run)
    _tell_comparisons(result)
    failed = any(file.error for file in result.files)
    text = _would_take(result) if dry_run else _imported(result)
    finish(as_json, vars(result), text, Exit.PARTIAL if failed else Exit.DONE)
