"""`evaluate`: backtest models, a user's estimators and outside forecasts on the same hours."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from rdnset.backtest import choosing, evaluation
from rdnset.backtest.backtest_file import BACKTEST_SUFFIXES, score_frame, write_backtest
from rdnset.backtest.outside import OutsideForecast, read_outside_forecast
from rdnset.backtest.request import EvaluateRequest, models_by_name, words
from rdnset.backtest.table_comparison import compare_tables
from rdnset.backtest.views import scores
from rdnset.basics.errors import UsageError
from rdnset.basics.outputs import check_outputs, refuse_unused
from rdnset.catalog.columns import step_of
from rdnset.forecast import extra
from rdnset.forecast.forecast_file import quantile_column
from rdnset.forecast.models import registry
from rdnset.forecast.models.task import Options, Watch, unwatched
from rdnset.forecast.origin import Origin, with_cautions_of
from rdnset.forecast.own_load import LoadFile, check_mapped_names, own_load_panel
from rdnset.forecast.panel import LOAD, TABLES, Panel
from rdnset.forecast.source import Source, model_table, read_source
from rdnset.forecast.split import choose_split
from rdnset.forecast.views import common
from rdnset.release.page import Section
from rdnset.release.reader import Release
from rdnset.sources.common.reading import Hints


@dataclass(frozen=True)
class Backtest:
    origin: Origin
    lead: str
    tables: list[Section]
    scores: pd.DataFrame  # a row for each model
    facts: dict[str, Any]  # what --json prints
    notes: list[str]


def _sources(release: Release | None, request: EvaluateRequest) -> list[Source]:
    """`ex_ante` is the default even if it was not built: no score has hindsight unless its table is asked for."""
    load_file = LoadFile(request.load_file, request.hints) if request.load_file else None
    if release is None:
        assert load_file
        needing = {"--table": request.table, "--extras": request.extras, "--late-forecasts": request.late_forecasts}
        refuse_unused("There is no release", needing)
        return [Source(own_load_panel(None, "ex_ante", load_file))]
    if request.table is None and "ex_ante" not in release.tables:
        raise UsageError(
            f"Release {release.version} has no ex_ante, the table of what a bidder knew in time. Run `rdnset build "
            "--ex-ante`, or ask for scores with hindsight with --table full."
        )
    tables = list(dict.fromkeys(map(model_table, words(request.table) or ["ex_ante"])))
    if len(tables) > 2 or step_of(tables[0]) != step_of(tables[-1]):
        raise UsageError("--table: give one table, or two to compare that are both in hours or both in quarter-hours.")
    extras = ",".join(words(request.extras)) if request.extras else None
    return [
        read_source(
            release, table, request.target, load_file=load_file, late_forecasts=request.late_forecasts, extras=extras
        )
        for table in tables
    ]


def _outside(request: EvaluateRequest, panel: Panel, taken: Sequence[str]) -> dict[str, OutsideForecast]:
    found: dict[str, OutsideForecast] = {}
    for path in dict.fromkeys(request.compare):
        names = (path.name.partition(".")[0], path.name, str(path), f"the file {path}")
        name = next(name for name in names if name and name not in (*taken, *found, *registry.MODELS, "fixing-i"))
        found[name] = read_outside_forecast(path, request.hints, panel.unit, request.options.quantiles)
    return found


def _working_days(release: Release | None, request: EvaluateRequest) -> Backtest:
    unused = {
        "--models": request.models,
        "--recalibrate": request.options.recalibrate,
        "--quantiles": request.options.quantiles,
        "--window": request.options.window != Options.window,
        "--extras": request.extras,
        "--columns": request.columns,
        "--without": request.without,
        "--late-forecasts": request.late_forecasts,
        "--compare": request.compare,
        "--forecasts": request.forecasts,
    }
    refuse_unused("--working-days runs its own models", unused)
    extra.require(("statsmodels",), "--working-days")
    from rdnset.research.views import working_days as view
    from rdnset.research.working_days import run_experiment, usual_split

    source, *others = _sources(release, request)
    if others or source.panel.table not in TABLES:
        raise UsageError("--working-days works on one hourly table. Leave --table out.")
    panel, spans = source.hours, request.spans
    found = run_experiment(release, panel, choose_split(panel, *spans) if any(spans) else usual_split(panel))
    lead = view.lead(found)
    if request.html:
        common.write(request.html, "Working days", lead, view.page(found), found.origin, found.notes)
    frame = pd.DataFrame(map(asdict, found.results))
    frame.attrs = asdict(found.origin) | {"notes": found.notes}
    return Backtest(found.origin, lead, [view.table(found)], frame, found.to_json(), found.notes)


def _evaluations(release: Release | None, request: EvaluateRequest, watch: Watch) -> list[evaluation.Evaluation]:
    models = models_by_name(request.models)
    if not models and not request.compare:
        raise UsageError("There is no model to evaluate. Name one, like ensemble.")
    registry.require(list(models.values()))
    sources = _sources(release, request)
    columns, without = words(request.columns), words(request.without)
    panels = [choosing.with_averages(source.hours, columns) for source in sources]
    choosing.check_words(panels, columns, "--columns")
    choosing.check_words(panels, without, "--without")
    split = choose_split(panels[0], *request.spans)
    outside = _outside(request, panels[0], list(models))
    return [
        evaluation.evaluate(
            release,
            panel,
            split,
            models,
            request.options,
            watch,
            quarters=source.quarters,
            optional=request.asks_for_all,
            inputs=choosing.chosen_inputs(panel, columns, without) if columns or without else None,
            outside=outside,
        )
        for source, panel in zip(sources, panels, strict=True)
    ]


def evaluate(release: Release | None, request: EvaluateRequest, watch: Watch = unwatched) -> Backtest:
    """Only a user's own load can be evaluated with no release. Of two tables, the first is reported whole."""
    forecasts = request.forecasts
    check_outputs({"--forecasts": forecasts, "--html": request.html}, [request.load_file, *request.compare])
    if forecasts and forecasts.suffix.lower() not in BACKTEST_SUFFIXES:
        raise UsageError(f"--forecasts: {forecasts} must end in {' or '.join(BACKTEST_SUFFIXES)}.")
    if request.hints != Hints() and not (request.load_file or request.compare):
        raise UsageError("An option that describes a file was given without one. Add --load-file or --compare.")
    outside_columns = ["forecast", *map(quantile_column, request.options.quantiles)] if request.compare else []
    check_mapped_names(request.hints, [LOAD, *outside_columns] if request.load_file else outside_columns)
    if request.working_days:
        return _working_days(release, request)

    evaluations = _evaluations(release, request, watch)
    found, *others = evaluations
    origin, notes, facts, beside = found.origin, list(found.notes), found.to_json(), []
    for other in others:
        compared = compare_tables(found, other)
        origin = with_cautions_of(origin, other.origin)
        notes += [f"{other.origin.table}: {note}" for note in other.notes if note not in found.notes]
        facts |= {"against": other.to_json(), "between_tables": compared}
        beside.append(scores.between_tables(compared))
    lead = scores.lead(found)
    if forecasts:
        write_backtest(forecasts, evaluations)
    if request.html:
        common.write(request.html, "Evaluation", lead, [*beside, *scores.page(found)], origin, notes)
    frame = score_frame(evaluations)
    frame.attrs.update(
        **asdict(origin),
        inputs=found.inputs,
        diebold_mariano=list(map(asdict, found.comparisons)),
        giacomini_white=list(map(asdict, found.conditional_comparisons)),
        notes=notes,
    )
    return Backtest(origin, lead, [*beside, *scores.tables(found)], frame, facts, notes)
