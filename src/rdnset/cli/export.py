"""The commands that hand a release on, or tidy up: export, report, publish and prune."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rdnset.basics.errors import UsageError
from rdnset.basics.wording import counted, table_name
from rdnset.cli.common import DataDir, End, Json, ReleaseName, Start, day, example, finish, one_of, open_release, say

if TYPE_CHECKING:
    import pandas as pd

    from rdnset.release.reader import Release
    from rdnset.release.selection import Selection

app = typer.Typer()

Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Default: a name in this folder.")]


def _output(given: Path | None, release: "Release", what: str) -> Path:
    name = f"rdnset-{'synthetic-' * release.facts['synthetic']}{release.version}-{what}"
    return (given / name if given.is_dir() else given) if given else Path(name)


def _column_names(text: str | None) -> list[str] | None:
    from rdnset.release.export import LOCAL_COLUMNS

    if text is None:
        return None
    names = text.replace(",", " ").split()
    if not names:
        raise UsageError("--columns names no column. Give names with commas between them, like load,wind.")
    return [name for name in names if name not in LOCAL_COLUMNS]  # every export has these


def _notes(release: "Release", table: str, selection: "Selection", frame: "pd.DataFrame") -> Iterator[str]:
    """What the file lacks of that which was asked for."""
    first, last = frame["delivery_date"].min(), frame["delivery_date"].max()
    if (selection.start or first) != first or (selection.end or last) != last:
        yield f"Of the days asked for, {table} has only those from {first} to {last}."
    if selection.open_only and selection.columns is None:
        left_out = counted(len(release.restricted_in(table)), "restricted column was", "restricted columns were")
        yield f"{left_out} left out. `rdnset columns` gives the terms of the others."


@app.command(
    epilog=example(
        "rdnset export --table reduced --format csv-pl",
        "rdnset export --start 2024-07-01 --end 2024-07-31 --open-only",
        "rdnset export --prepared --period calm",
    )
)
def export(
    table: Annotated[
        str, typer.Option(metavar="NAME", help="Like full, reduced, ex_ante, flags or full_15min.")
    ] = "full",
    form: Annotated[
        str | None, typer.Option("--format", metavar="FORMAT", help="csv, xlsx, or csv-pl for a Polish spreadsheet.")
    ] = None,
    output: Output = None,
    start: Start = None,
    end: End = None,
    columns: Annotated[
        str | None, typer.Option(metavar="A,B", help="Only these columns, beside those of time.")
    ] = None,
    open_only: Annotated[
        bool, typer.Option("--open-only", help="Leave out the columns that may not be passed on.")
    ] = False,
    prepared: Annotated[
        bool, typer.Option("--prepared", help="Write encoded, standardised train and test files.")
    ] = False,
    period: Annotated[str | None, typer.Option(metavar="NAME", help="With --prepared: calm or turbulent.")] = None,
    train: Annotated[str | None, typer.Option(metavar="RANGE", help="With --prepared: like 2017:2018.")] = None,
    test: Annotated[str | None, typer.Option(metavar="RANGE", help="With --prepared: like 2019.")] = None,
    target: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="With --prepared: load in place of the price.")
    ] = None,
    release_name: ReleaseName = "latest",
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Write a table as CSV or XLSX, with Warsaw time beside UTC."""
    from rdnset.release import export as job
    from rdnset.release.selection import Selection

    table = table_name(table)
    selection = Selection(day(start, "--start"), day(end, "--end"), _column_names(columns), open_only)
    if prepared and selection != Selection():
        raise UsageError("--prepared chooses its own rows and columns. Drop --start, --end, --columns and --open-only.")
    by_name = output.suffix.lower().lstrip(".") if output and not output.is_dir() else ""
    if by_name not in ("", "csv", "xlsx"):
        raise UsageError(f"--output ends in .{by_name}, which export does not write. Use .csv or .xlsx.")
    form = one_of(form, job.FORMATS, "--format") or by_name or "csv"
    if by_name and not form.startswith(by_name):
        raise UsageError(f"--format is {form}, but --output ends in .{by_name}. Change one of them.")
    if not prepared and (period or train or test or target):
        raise UsageError("--period, --train, --test and --target go with --prepared. Add it.")
    release = open_release(data_dir, release_name)
    # A file that may be passed on must not share its name with one that may not.
    stem = f"{table}-open" if open_only else table
    path = _output(output, release, f"{stem}.{form.removesuffix('-pl')}")
    if prepared:
        from rdnset.forecast.prepare import prepared_frames

        *parts, messages = prepared_frames(release, table, target=target, train=train, test=test, period=period)
        frames = {
            path.with_stem(f"{path.stem}-{word}"): part for word, part in zip(("train", "test"), parts, strict=True)
        }
    else:
        frames = {path: selection.frame(release, table)}
        messages = list(_notes(release, table, selection, frames[path]))
    for message in messages:
        say(f"note: {message}")
    for file, frame in frames.items():
        job.export(release, frame, table, file, form, prepared=prepared)
    files = [file.absolute() for file in frames]
    finish(as_json, {"version": release.version, "path": files[0], "files": files, "notes": messages}, map(str, files))


@app.command(epilog=example("rdnset report --output report.html"))
def report(
    output: Output = None,
    start: Start = None,
    end: End = None,
    release_name: ReleaseName = "latest",
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Write one HTML page of charts and findings, which works offline."""
    from rdnset.config.settings import load_settings
    from rdnset.jobs.checking import recorded_findings
    from rdnset.release.report import write_report

    release = open_release(data_dir, release_name)
    path = _output(output, release, "report.html").absolute()
    write_report(
        release, recorded_findings(load_settings(data_dir), release), path, day(start, "--start"), day(end, "--end")
    )
    finish(as_json, {"version": release.version, "path": path}, str(path))


@app.command(epilog=example("rdnset publish outbox", "rdnset publish s3://bucket/rdn"))
def publish(
    destination: Annotated[str, typer.Argument(metavar="DEST", help="A folder, or a URL that fsspec knows.")],
    release_name: ReleaseName = "latest",
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Copy a release to a folder or to S3, and then point latest.txt at it."""
    from rdnset.config.settings import load_settings
    from rdnset.publishing import publish as job
    from rdnset.release.store import DAILY, LATEST, ReleaseStore

    release = open_release(data_dir, release_name)
    settings = load_settings(data_dir)
    is_daily = ReleaseStore(settings).pointed_at(DAILY) == release.version
    done = job.publish(
        release, destination, pointers=(DAILY, LATEST) if is_daily else (LATEST,), accepted=settings.accepted
    )
    for warning in done.warnings:
        say(f"warning: {warning}")
    say(f"note: {len(done.restricted)} columns may not leave your organisation. The release's README lists them.")
    finish(as_json, vars(done), done.location)


@app.command(epilog=example("rdnset prune --keep 30"))
def prune(
    keep: Annotated[int, typer.Option(min=1, metavar="N", help="How many of the newest releases to keep.")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what would go.")] = False,
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Remove old releases, but never latest, daily or the archive."""
    from rdnset.config.settings import load_settings, require_data_folder
    from rdnset.release.store import ReleaseStore

    folder = load_settings(data_dir).data_dir
    require_data_folder(folder)
    store = ReleaseStore(load_settings(data_dir))
    removed = store.prune(keep, dry_run=dry_run)
    kept = [version for version in store.versions() if version not in removed]
    lines = [
        *(f"{'would remove' if dry_run else 'removed'} {version}" for version in removed),
        f"{counted(len(kept), 'release')} {'would be kept' if dry_run else 'kept'}",
    ]
    finish(as_json, {"removed": removed, "kept": kept}, lines)
