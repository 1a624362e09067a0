"""The command `evaluate`: backtest models on a release."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rdnset.basics.errors import UsageError
from rdnset.cli.common import DataDir, Json, ReleaseName, example, finish, open_release, say
from rdnset.cli.model_options import (
    USUAL_QUANTILES,
    LoadColumn,
    LoadDateOrder,
    LoadDecimal,
    LoadLabels,
    LoadPath,
    LoadTime,
    LoadZone,
    OptionalLevels,
    load_file_of,
)
from rdnset.cli.model_output import Html, Target, as_text, check_outputs, tell, watch
from rdnset.forecast.models import registry

if TYPE_CHECKING:
    from rdnset.backtest.evaluation import Evaluation
    from rdnset.forecast.panel import Panel
    from rdnset.forecast.split import Split
    from rdnset.release.reader import Release

app = typer.Typer()

_USUAL_MODELS = "naive-day,ridge,lear,boosting,ensemble"
_MODELS_HELP = (
    f"Some of these, with commas between: {', '.join(registry.MODELS)}. `nets` names the networks that train for "
    f"minutes, and `all` the other models. Default: {_USUAL_MODELS.replace(',', ', ')}."
)
_TABLE_HELP = (
    "full, reduced, ex_ante, full_15min or ex_ante_15min. Two, like full,reduced, are compared. "
    "Default: ex_ante if built, else full."
)


def _tables(text: str | None, release: "Release") -> list[str]:
    from rdnset.catalog.columns import step_of
    from rdnset.forecast.source import model_table

    if text is None:
        return ["ex_ante" if "ex_ante" in release.tables else "full"]
    tables = list(dict.fromkeys(map(model_table, text.split(","))))
    if len(tables) > 2 or step_of(tables[0]) != step_of(tables[-1]):
        raise UsageError("--table: give one table, or two to compare that are both in hours or both in quarter-hours.")
    return tables


def _check_forecasts_file(path: Path | None) -> None:
    from rdnset.backtest.backtest_file import BACKTEST_SUFFIXES

    if path is not None and path.suffix.lower() not in BACKTEST_SUFFIXES:
        raise UsageError(f"--forecasts: {path} must end in {' or '.join(BACKTEST_SUFFIXES)}.")


def _show_working_days(release: "Release", panel: "Panel", split: "Split", html: Path | None, as_json: bool) -> None:
    from rdnset.forecast.views import common
    from rdnset.research.views import working_days
    from rdnset.research.working_days import run_experiment

    found = run_experiment(release, panel, split)
    lead = working_days.lead(found)
    if html:
        common.write(html, "Working days", lead, working_days.page(found), found.origin, found.notes)
    tell(found.notes, html)
    finish(as_json, found.to_json() | {"html": html}, as_text(found.origin, lead, [working_days.table(found)]))


def _show(evaluations: list["Evaluation"], html: Path | None, forecasts: Path | None, as_json: bool) -> None:
    """The first evaluation is shown whole. A second one is set beside it."""
    from rdnset.backtest.backtest_file import write_backtest
    from rdnset.backtest.table_comparison import compare_tables
    from rdnset.backtest.views import scores
    from rdnset.forecast.origin import with_cautions_of
    from rdnset.forecast.views import common

    found, *others = evaluations
    origin, notes, result, beside = found.origin, list(found.notes), found.to_json(), []
    for other in others:
        compared = compare_tables(found, other)
        origin = with_cautions_of(origin, other.origin)
        notes += [f"{other.origin.table}: {note}" for note in other.notes if note not in found.notes]
        result |= {"against": other.to_json(), "between_tables": compared}
        beside.append(scores.between_tables(compared))
    lead = scores.lead(found)
    if forecasts:
        write_backtest(forecasts, evaluations)
    if html:
        common.write(html, "Evaluation", lead, [*beside, *scores.page(found)], origin, notes)
    tell(notes, html)
    if forecasts:
        say(f"Wrote {forecasts}")
    result |= {"html": html, "forecasts": forecasts}
    finish(as_json, result, as_text(origin, lead, [*beside, *scores.tables(found)]))


@app.command(
    cls=OptionalLevels,
    epilog=example(
        "rdnset evaluate --models naive-day,ensemble --train 2017:2018 --test 2019",
        "rdnset evaluate --table full,reduced --models ridge --period calm",
    ),
)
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
    working_days: Annotated[
        bool, typer.Option("--working-days", help="Rank simple hour-ahead models on working days only.")
    ] = False,
    load_path: LoadPath = None,
    column: LoadColumn = None,
    time: LoadTime = None,
    labels: LoadLabels = None,
    timezone: LoadZone = None,
    date_order: LoadDateOrder = None,
    decimal: LoadDecimal = None,
    forecasts: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write every forecast there, as .parquet or .csv.")
    ] = None,
    html: Html = None,
    release_name: ReleaseName = "latest",
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Forecast a test range with several models, and score them on the same hours."""
    from rdnset.backtest import evaluation
    from rdnset.forecast import extra
    from rdnset.forecast.models.task import Options, parse_quantiles
    from rdnset.forecast.panel import TABLES
    from rdnset.forecast.source import read_source
    from rdnset.forecast.split import choose_split

    names = registry.parse_models(_USUAL_MODELS if models is None else models)
    options = Options(horizon=horizon, recalibrate=recalibrate, window=window, quantiles=parse_quantiles(quantiles))
    load_file = load_file_of(
        load_path, column=column, time=time, labels=labels, timezone=timezone, date_order=date_order, decimal=decimal
    )
    if working_days:
        unused: dict[str, object] = {
            "--models": models,
            "--recalibrate": recalibrate,
            "--quantiles": quantiles,
            "--extras": extras,
            "--late-forecasts": late_forecasts or None,
            "--forecasts": forecasts,
            "--window": None if window == Options.window else window,
        }
        if given := [option for option, value in unused.items() if value is not None]:
            raise UsageError(f"--working-days runs its own models, so {given[0]} does not go with it. Leave one out.")
        extra.require(("statsmodels",), "--working-days")
    else:
        registry.require(names)
    release = open_release(data_dir, release_name)
    check_outputs({"--forecasts": forecasts, "--html": html}, [load_path])
    _check_forecasts_file(forecasts)
    tables = _tables(table, release)
    sources = [
        read_source(release, name, target, load_file=load_file, late_forecasts=late_forecasts, extras=extras)
        for name in tables
    ]
    panel = sources[0].hours

    if working_days:
        from rdnset.research.working_days import usual_split

        if len(tables) > 1 or tables[0] not in TABLES:
            raise UsageError("--working-days works on one hourly table. Leave --table out.")
        has_split = (train, test, period) != (None, None, None)
        split = choose_split(panel, train, test, period) if has_split else usual_split(panel)
        _show_working_days(release, panel, split, html, as_json)
        return

    split = choose_split(panel, train, test, period)
    asked_for_all = "all" in [word.strip().lower() for word in (models or "").split(",")]
    evaluations = [
        evaluation.evaluate(
            release, source.hours, split, names, options, watch, quarters=source.quarters, optional=asked_for_all
        )
        for source in sources
    ]
    _show(evaluations, html, forecasts, as_json)
