"""The command `import`."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rdnset.basics.errors import Exit, UsageError
from rdnset.basics.wording import counted
from rdnset.cli.common import DataDir, Json, example, finish, grid, say
from rdnset.cli.table_options import Column, DateOrder, Decimal, Labels, Time, Timezone, ValueColumn

if TYPE_CHECKING:
    from rdnset.intake.results import FileResult
    from rdnset.jobs.importing import ImportResult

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
    counts = Counter(file.status for file in result.files) + Counter("in doubt" for file in result.files if file.doubts)
    yield ", ".join(f"{count} {status}" for status, count in counts.items())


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
            say(f"{'warning' if agreement.is_poor else 'note'}: {file.file}: {agreement}.")
        if file.withheld:
            spans = counted(len(file.withheld), "short span")
            say(f"warning: {file.file}: a build will withhold {spans}, such as {file.withheld[0]}.")
        for unused in file.doubts:
            say(f"error: {file.file}: {unused}")
    for clash in result.disagreements:
        say(
            f"warning: {clash['used']} and {clash['other']} disagree about {clash['series']} at "
            f"{counted(clash['count'], 'time')}, first at {clash['first']}: "
            f"{clash['used_value']:g} is used, not {clash['other_value']:g}."
        )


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
    column: Column = None,
    value_column: ValueColumn = None,
    time: Time = None,
    labels: Labels = None,
    timezone: Timezone = None,
    ignore_offsets: Annotated[
        bool, typer.Option("--ignore-offsets", help="Your table's offsets from UTC are false, so apply --timezone.")
    ] = False,
    shift_days: Annotated[int, _option("DAYS", "Add days to your table's dates: 1 if it is dated by the auction.")] = 0,
    issued_at: Annotated[
        str | None, _option("COLUMN", "Each row's time of issue. A file may then hold many versions of an hour.")
    ] = None,
    events: Annotated[
        str | None, _option("START,END", "Each row is an event between the times in these columns. They are summed.")
    ] = None,
    event_id: Annotated[str | None, _option("COLUMN", "A later issue of the same event replaces the earlier.")] = None,
    prefer: Annotated[
        bool, typer.Option("--prefer", help="Put your values before the providers'. Otherwise they only fill holes.")
    ] = False,
    in_time: Annotated[
        bool, typer.Option("--in-time", help="Vouch that your forecasts are the versions known before the auction.")
    ] = False,
    splice: Annotated[
        bool, typer.Option("--splice", help="Let your forecast fill the days that PSE's plan lacks, under its name.")
    ] = False,
    accept: Annotated[
        list[str] | None, _option("SERIES", "Use this series of these files although it is in doubt. Repeatable.")
    ] = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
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
    from rdnset.config.settings import load_settings
    from rdnset.jobs import importing
    from rdnset.sources.own.options import import_options

    settings = load_settings(data_dir)
    hints = import_options(
        own=own,
        column=column,
        value_column=value_column,
        time=time,
        labels=labels,
        timezone=timezone,
        ignore_offsets=ignore_offsets,
        shift_days=shift_days,
        issued_at=issued_at,
        events=events,
        event_id=event_id,
        prefer=prefer,
        in_time=in_time,
        splice=splice,
        accept=accept,
        date_order=date_order,
        decimal=decimal,
        city=city,
        area=area,
        instrat_labels=instrat_labels,
    )
    if withdraw and dry_run:
        raise UsageError("--dry-run shows what would be imported, and does not go with --withdraw. Give one of them.")
    if withdraw:
        result = importing.withdraw_files(settings, paths, _tell)
    elif not any(path.exists() for path in paths):
        raise UsageError(f"{paths[0]}: there is no such file or folder. Check the path.")
    else:
        result = importing.import_files(settings, paths, hints, _tell, dry_run=dry_run)
    _tell_comparisons(result)
    failed = any(file.error or file.doubts for file in result.files)
    text = _would_take(result) if dry_run else _imported(result)
    finish(as_json, vars(result), text, Exit.PARTIAL if failed else Exit.DONE)
