"""The command `evaluate`: backtest models on a release."""

from pathlib import Path
from typing import Annotated

import typer

from rdnset.cli.common import DataDir, Json, ReleaseName, example, finish, say
from rdnset.cli.model_options import (
    USUAL_QUANTILES,
    LoadPath,
    OptionalLevels,
    TableHints,
    release_if_any,
    with_table_options,
)
from rdnset.cli.model_output import Html, Target, as_text, tell, watch
from rdnset.forecast.models import registry

app = typer.Typer()

_MODELS_HELP = (
    f"Some of these, with commas between: {', '.join(registry.MODELS)}. `nets` names the networks that train for "
    "minutes, and `all` the other models. Default: naive-day, ridge, lear, boosting, ensemble."
)
_TABLE_HELP = "ex_ante (the default), ex_ante_15min, full, full_15min or reduced. Two, like full,reduced, are compared."
_COLUMNS_HELP = (
    "Use only these inputs: names, patterns like 'temp_*', or groups like weather. avg_temp is the cities' mean."
)
_COMPARE_HELP = "Also score this outside forecast: a table with times and `forecast`. It can be given more than once."


@app.command(
    cls=OptionalLevels,
    epilog=example(
        "rdnset evaluate --models naive-day,ensemble --train 2017:2018 --test 2019",
        "rdnset evaluate --table full,reduced --models ridge --period calm",
        "rdnset evaluate --models ensemble --train 2023 --test 2024 --compare vendor.csv",
    ),
)
@with_table_options
def evaluate(
    table: Annotated[str | None, typer.Option(metavar="NAME", help=_TABLE_HELP)] = None,
    models: Annotated[str | None, typer.Option(metavar="A,B", help=_MODELS_HELP)] = None,
    train: Annotated[str | None, typer.Option(metavar="RANGE", help="Like 2017:2018 or 2024-06-01:2024-09-30.")] = None,
    test: Annotated[str | None, typer.Option(metavar="RANGE", help="Years or days after those, like 2019.")] = None,
    period: Annotated[
        str | None, typer.Option(metavar="NAME", help="calm (2016-2019) or turbulent (2020-2023): the last year tests.")
    ] = None,
    target: Target = None,
    recalibrate: Annotated[
        int | None, typer.Option(metavar="DAYS", help="Refit this often, adding the test days known by then.")
    ] = None,
    horizon: Annotated[int, typer.Option(metavar="HOURS", help="1 gives the baselines' hour-ahead form.")] = 24,
    window: Annotated[int, typer.Option(metavar="HOURS", help="The length of creeping-trend's runs.")] = 6,
    quantiles: Annotated[
        str | None, typer.Option(metavar="[LEVELS]", help=f"Also score intervals. Alone: {USUAL_QUANTILES}.")
    ] = None,
    late_forecasts: Annotated[
        bool,
        typer.Option("--late-forecasts", help="Test with the wind and sun forecasts issued after the auctions."),
    ] = False,
    extras: Annotated[
        str | None, typer.Option(metavar="A,B", help="Add these columns of the table extras, with hindsight.")
    ] = None,
    columns: Annotated[str | None, typer.Option(metavar="A,B", help=_COLUMNS_HELP)] = None,
    without: Annotated[str | None, typer.Option(metavar="A,B", help="Leave these inputs out, named likewise.")] = None,
    compare: Annotated[list[Path] | None, typer.Option(metavar="FILE", help=_COMPARE_HELP)] = None,
    working_days: Annotated[
        bool, typer.Option("--working-days", help="Rank simple hour-ahead models on working days only.")
    ] = False,
    load_path: LoadPath = None,
    hints: TableHints = None,
    forecasts: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write every forecast there, as .parquet or .csv.")
    ] = None,
    html: Html = None,
    release_name: ReleaseName = "latest",
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Forecast a test range with several models, and score them on the same hours."""
    from rdnset.backtest.request import EvaluateRequest
    from rdnset.forecast.models.task import Options, parse_quantiles
    from rdnset.jobs import evaluating

    request = EvaluateRequest(
        models=models,
        table=table,
        train=train,
        test=test,
        period=period,
        target=target,
        options=Options(horizon=horizon, recalibrate=recalibrate, window=window, quantiles=parse_quantiles(quantiles)),
        late_forecasts=late_forecasts,
        extras=extras,
        columns=columns,
        without=without,
        working_days=working_days,
        load_file=load_path,
        compare=compare or (),
        hints=hints,
        forecasts=forecasts,
        html=html,
    )
    found = evaluating.evaluate(release_if_any(data_dir, release_name, load_path), request, watch)
    tell(found.notes, html)
    if forecasts:
        say(f"Wrote {forecasts}")
    finish(
        as_json, found.facts | {"html": html, "forecasts": forecasts}, as_text(found.origin, found.lead, found.tables)
    )
