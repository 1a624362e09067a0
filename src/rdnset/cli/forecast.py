"""The command `forecast`: one delivery day, or the track record of the days forecast so far."""

import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rdnset.basics.outputs import check_outputs, refuse_unused
from rdnset.cli.common import DataDir, Json, ReleaseName, day, example, finish, open_release, say
from rdnset.cli.model_options import LoadPath, OptionalLevels, TableHints, load_file_of, with_table_options
from rdnset.cli.model_output import Html, Target, as_text, tell, watch

if TYPE_CHECKING:
    from rdnset.config.settings import Settings
    from rdnset.forecast.own_load import LoadFile
    from rdnset.jobs.forecasting import ForecastResult
    from rdnset.release.reader import Release

app = typer.Typer()

_COLUMN_WIDTH = 8  # of each column of numbers, with its gap
_WIDEST_DRAWING = 60


def _drawing_width(columns: int) -> int:
    if not sys.stdout.isatty():
        return 0
    free = shutil.get_terminal_size().columns - _COLUMN_WIDTH * columns
    return min(free, _WIDEST_DRAWING) if free >= 2 * _COLUMN_WIDTH else 0


def _show_day(made: "ForecastResult", why: bool, html: Path | None, as_json: bool) -> None:
    from rdnset.forecast.views import day, summary

    stored = made.stored
    if html:
        day.write_page(html, stored)
    tell(stored.outlook.notes, html)
    for warning in made.warnings:
        say(f"warning: {warning}")
    table = day.day_table(stored.record, made.frame, _drawing_width(len(made.frame.columns) - 1))
    sections = [summary.as_section(stored), table, *([day.why_table(stored)] if why else [])]
    text = [*as_text(made.origin, day.lead(stored.record), sections), f"\nKept as {made.path}"]
    finish(as_json, made.to_json() | {"html": html}, text)


def _show_record(
    settings: "Settings",
    release: "Release",
    load_file: "LoadFile | None",
    model: str | None,
    html: Path | None,
    as_json: bool,
) -> None:
    from rdnset.forecast.origin import origin_of_release
    from rdnset.forecast.views import common, record
    from rdnset.jobs import forecasting

    found, warnings = forecasting.score(settings, release, load_file, model)
    origin, lead = origin_of_release(release), record.record_lead(found)
    if html:
        common.write(html, "Track record", lead, record.record_page(found), origin, [*warnings, *found.notes])
    tell(found.notes, html)
    for warning in warnings:
        say(f"warning: {warning}")
    result = found.to_json() | {"warnings": warnings, "html": html}
    finish(as_json, result, as_text(origin, lead, record.record_tables(found)))


@app.command(
    cls=OptionalLevels,
    epilog=example("rdnset forecast --why --html tomorrow.html", "rdnset forecast --score"),
)
@with_table_options
def forecast(
    delivery_day: Annotated[
        str | None, typer.Option("--day", metavar="DAY", help="The delivery day. Default: tomorrow.")
    ] = None,
    model: Annotated[
        str | None, typer.Option(metavar="NAME", help="Any one model of `rdnset evaluate`. Default: ensemble.")
    ] = None,
    table: Annotated[
        str | None, typer.Option(metavar="NAME", help="ex_ante or ex_ante_15min. Default: as rdnset.toml says.")
    ] = None,
    target: Target = None,
    quantiles: Annotated[
        str | None, typer.Option(metavar="[LEVELS]", help="More quantiles beside 0.1 and 0.9, like 0.05,0.95.")
    ] = None,
    above: Annotated[
        float | None,
        typer.Option(metavar="LEVEL", help="Give the chance of a value above this. Default: 1000 PLN/MWh."),
    ] = None,
    why: Annotated[bool, typer.Option("--why", help="Split each hour into a starting level and its parts.")] = False,
    score: Annotated[
        bool, typer.Option("--score", help="Make no forecast, but score those that were made before their auction.")
    ] = False,
    load_path: LoadPath = None,
    horizon: Annotated[
        int, typer.Option(metavar="HOURS", help="1 forecasts the coming hour of --load-file, and needs no release.")
    ] = 24,
    hints: TableHints = None,
    html: Html = None,
    release_name: ReleaseName = "latest",
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Forecast tomorrow with intervals, and keep the forecast for a track record."""
    from rdnset.config.settings import load_settings
    from rdnset.forecast.models.task import Options, parse_quantiles
    from rdnset.jobs import forecasting

    load_file, levels = load_file_of(load_path, hints), parse_quantiles(quantiles, fewest=1)
    for_one_day = {"--day": delivery_day, "--table": table, "--above": above is not None, "--why": why}
    if Options(horizon=horizon).hour_ahead:
        from rdnset.cli.model_next_hour import show_next_hour

        unused = for_one_day | {"--score": score, "--html": html}
        show_next_hour(load_file, model, levels, unused=unused, as_json=as_json)
        return
    if score:
        refuse_unused(
            "--score covers all stored forecasts", for_one_day | {"--target": target, "--quantiles": quantiles}
        )
    request = forecasting.ForecastRequest(
        day=day(delivery_day, "--day"),
        model="ensemble" if model is None else model,
        table=table,
        target=target,
        quantiles=levels,
        load_file=load_file,
        above=above,
        why=why,
    )
    settings, release = load_settings(data_dir), open_release(data_dir, release_name)
    check_outputs({"--html": html}, [load_path])
    if score:
        _show_record(settings, release, load_file, model, html, as_json)
    else:
        _show_day(forecasting.forecast(settings, release, request, watch), why, html, as_json)
