"""The commands that hand a release on, or tidy up: export, report, publish and prune."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rdnset.basics.errors import Exit, RdnsetError, UsageError
from rdnset.basics.wording import counted, table_name
from rdnset.cli.common import DataDir, End, Json, ReleaseName, Start, day, example, finish, one_of, open_release, say

if TYPE_CHECKING:
    import pandas as pd

    from rdnset.release.reader import Release
    from rdnset.release.selection import Selection

app = typer.Typer()

Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Default: a name in this folder.")]


def _output(given: Path | None, what: str, synthetic: bool) -> Path:
    name = f"rdnset-{'synthetic-' * synthetic}{what}"
    return (given / name if given.is_dir() else given) if given else Path(name)


def _names(given: list[str], option: str) -> list[str]:
    """From an option that may be repeated, each time with one name or several."""
    names = " ".join(given).replace(",", " ").split()
    if not names:
        raise UsageError(f"{option} names no column. Give names with commas between them, like load,wind.")
    return list(dict.fromkeys(names))


def _column_names(given: list[str] | None) -> list[str] | None:
    from rdnset.release.export import LOCAL_COLUMNS

    if not given:
        return None
    return [name for name in _names(given, "--columns") if name not in LOCAL_COLUMNS]  # every export has these


def _notes(release: "Release", table: str, selection: "Selection", frame: "pd.DataFrame") -> Iterator[str]:
    """What the file lacks of that which was asked for."""
    if release.failures:
        yield f"{release.version} failed its checks: {release.failures[0]}"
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
        "rdnset export --vintages load_forecast",
        "rdnset export --prepared --period calm",
    )
)
def export(
    tables: Annotated[
        list[str] | None,
        typer.Option("--table", metavar="NAME", help="Like reduced, ex_ante, flags or full_15min. Default: full."),
    ] = None,
    form: Annotated[
        str | None, typer.Option("--format", metavar="FORMAT", help="csv, xlsx, or csv-pl for a Polish spreadsheet.")
    ] = None,
    output: Output = None,
    start: Start = None,
    end: End = None,
    columns: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Only these columns, beside those of time.")
    ] = None,
    open_only: Annotated[
        bool, typer.Option("--open-only", help="Leave out the columns that may not be passed on.")
    ] = False,
    vintages: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Every version of these series, with the time when it came.")
    ] = None,
    quarters: Annotated[bool, typer.Option("--quarters", help="With --vintages: by quarter-hours.")] = False,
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

    table, *other_tables = dict.fromkeys(map(table_name, tables or ["full"]))
    if other_tables:
        raise UsageError("--table was given more than once, but a file holds one table. Run export once for each.")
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
    if vintages:
        if prepared or columns or table != "full" or release_name != "latest":
            raise UsageError("--vintages reads the archive. Drop --table, --columns, --prepared and --release.")
        _export_vintages(_names(vintages, "--vintages"), selection, quarters, output, form, data_dir, as_json)
        return
    if quarters:
        raise UsageError("--quarters goes with --vintages. For a table of quarter-hours, use --table full_15min.")
    release = open_release(data_dir, release_name)
    # A file that may be passed on must not share its name with one that may not.
    stem = f"{table}-open" if open_only else table
    path = _output(output, f"{release.version}-{stem}.{form.removesuffix('-pl')}", release.facts["synthetic"])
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


def _export_vintages(
    names: list[str],
    selection: "Selection",
    quarters: bool,
    output: Path | None,
    form: str,
    data_dir: Path | None,
    as_json: bool,
) -> None:
    import pandas as pd

    from rdnset.archive.store import Archive
    from rdnset.clock.timegrid import HOUR, QUARTER
    from rdnset.config.settings import load_settings
    from rdnset.release.vintages import series_named, vintages, write_vintages

    settings = load_settings(data_dir)
    chosen = {series.name: series for series in map(series_named, names)}
    step = QUARTER if quarters else HOUR
    frame = pd.concat([vintages(settings, series, selection, step) for series in chosen.values()])
    synthetic = Archive(settings.data_dir).is_synthetic
    what = next(iter(chosen)) if len(chosen) == 1 else f"{len(chosen)}-series"
    stem = f"vintages-{what}{'_15min' * quarters}{'-open' * selection.open_only}"
    path = _output(output, f"{stem}.{form.removesuffix('-pl')}", synthetic).absolute()
    write_vintages(frame, path, form, synthetic=synthetic)
    finish(as_json, {"series": ",".join(chosen), "rows": len(frame), "path": path, "files": [path]}, str(path))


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
    path = _output(output, f"{release.version}-report.html", release.facts["synthetic"]).absolute()
    write_report(
        release, recorded_findings(load_settings(data_dir), release), path, day(start, "--start"), day(end, "--end")
    )
    finish(as_json, {"version": release.version, "path": path}, str(path))


@app.command(
    epilog=example("rdnset publish outbox", "rdnset publish s3://bucket/rdn", "rdnset publish postgresql://host/market")
)
def publish(
    destination: Annotated[
        str | None, typer.Argument(metavar="DEST", help="A folder or a URL. Default: those in rdnset.toml.")
    ] = None,
    release_name: ReleaseName = "latest",
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Send a release and the forecasts to a folder, S3 or PostgreSQL."""
    from rdnset.config.settings import load_settings
    from rdnset.publishing import publish as job
    from rdnset.release.store import DAILY, LATEST, ReleaseStore

    settings = load_settings(data_dir)
    destinations = settings.destinations if destination is None else (destination,)
    if not destinations:
        raise UsageError("Name a destination, or set one under [publish] in rdnset.toml.")
    release = open_release(data_dir, release_name)
    store = ReleaseStore(settings)
    if settings.profile and release.version not in store.versions():
        options = settings.build_options()
        if (release.target, release.cut_off) != (options.target, options.cut_off):
            raise UsageError(f"{release.version} is for another auction than this profile. Choose one with --profile.")
    is_daily = store.pointed_at(DAILY) == release.version
    done, errors = [], []
    for each in destinations:  # one that fails does not keep the release from the others
        try:
            published = job.publish(
                release,
                each,
                profile=settings.profile,
                pointers=(DAILY, LATEST) if is_daily else (LATEST,),
                forecasts_from=settings.home,
                accepted=settings.accepted,
            )
            done.append(published)
        except RdnsetError as error:
            errors.append(error)
    last_error = None if done else errors.pop()
    for message in dict.fromkeys(str(error) for error in errors if str(error) != str(last_error)):
        say(f"error: {message}")
    if last_error:
        raise last_error
    for warning in dict.fromkeys(warning for each in done for warning in each.warnings):
        say(f"warning: {warning}")
    say(f"note: keep {len(release.restricted)} of the published columns in your organisation. Their README says which.")
    result = vars(done[0]) | {"locations": [each.location for each in done], "errors": list(map(str, errors))}
    finish(as_json, result, result["locations"], Exit.PARTIAL if errors else Exit.DONE)


@app.command(epilog=example("rdnset prune --keep 30", "rdnset prune outbox --keep 7"))
def prune(
    keep: Annotated[int, typer.Option(min=1, metavar="N", help="How many of the newest releases to keep.")],
    destination: Annotated[
        str | None, typer.Argument(metavar="DEST", help="A published folder to thin, in place of the data folder.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what would go.")] = False,
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Remove old releases, but never latest, daily or the archive."""
    from rdnset.config.settings import load_settings, require_data_folder
    from rdnset.publishing.thinning import thin
    from rdnset.release.store import ReleaseStore

    settings = load_settings(data_dir)
    if destination is None:
        require_data_folder(settings.data_dir)
        store = ReleaseStore(settings)
        removed = store.prune(keep, dry_run=dry_run)
        kept = [version for version in store.versions() if version not in removed]
    else:
        thinned = thin(destination, keep, profile=settings.profile, dry_run=dry_run)
        removed, kept = thinned.removed, thinned.kept
    lines = [
        *(f"{'would remove' if dry_run else 'removed'} {version}" for version in removed),
        f"{counted(len(kept), 'release')} {'would be kept' if dry_run else 'kept'}",
    ]
    finish(as_json, {"removed": removed, "kept": kept}, lines)
