"""`forecast`: one delivery day with its intervals, kept for the track record; and the scores of that record."""

import hashlib
import math
from dataclasses import asdict, dataclass, replace
from datetime import UTC, date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rdnset.basics.about import __version__
from rdnset.basics.errors import RdnsetError, UsageError
from rdnset.clock import timegrid
from rdnset.clock.timegrid import day_number, to_date
from rdnset.clock.timetypes import DayNumber
from rdnset.config.settings import Settings
from rdnset.forecast import day_ahead, outlook, why
from rdnset.forecast.day_ahead import InputReport
from rdnset.forecast.forecast_file import forecast_frame
from rdnset.forecast.forecast_store import ForecastStore, Record, StoredForecast
from rdnset.forecast.inputs import FROM_WEATHER, MAIN_INPUTS
from rdnset.forecast.intervals import ERROR_DAYS
from rdnset.forecast.metrics import CRPS_LEVELS
from rdnset.forecast.models import registry
from rdnset.forecast.models.registry import Estimator, Model
from rdnset.forecast.models.task import Watch, unwatched
from rdnset.forecast.origin import Origin, origin_of
from rdnset.forecast.outlook import Outlook, json_rows
from rdnset.forecast.own_load import LoadFile
from rdnset.forecast.panel import Panel
from rdnset.forecast.prediction import Prediction, Problem, predict, quietly
from rdnset.forecast.source import model_table, read_source
from rdnset.forecast.track_record import Line, TrackRecord, track_record
from rdnset.release.reader import Release

USUAL_LEVELS = (0.1, 0.9)


@dataclass(frozen=True)
class ForecastRequest:
    day: date | None = None  # by default tomorrow
    model: str | Estimator = "ensemble"
    name: str | None = None  # of an estimator, in the track record. By default that of its class
    table: str | None = None  # by default ex_ante, or its quarter-hours if the settings ask for those
    target: str | None = None
    quantiles: tuple[float, ...] = ()  # beside 0.1 and 0.9
    load_file: LoadFile | None = None
    above: float | None = None  # the level whose chance of being passed is given
    why: bool = False  # give the reasons even where that takes more fits


@dataclass(frozen=True)
class ForecastResult:
    stored: StoredForecast
    origin: Origin
    lacks: list[str]  # against the release behind the manual's scores

    @property
    def path(self) -> Path:
        return self.stored.path

    @property
    def frame(self) -> pd.DataFrame:
        return self.stored.frame

    @property
    def warnings(self) -> list[str]:
        return self.stored.outlook.warnings

    def to_json(self) -> dict[str, Any]:
        record, found = self.stored.record, self.stored.outlook
        return {
            "path": self.path,
            **asdict(self.origin),
            **asdict(record),
            "before_auction": record.before_auction,
            "rows": len(self.frame),
            "forecast": json_rows(self.frame),
            **found.means,
            "why": found.why,
            "lacks": self.lacks,
            "warnings": found.warnings,
            "notes": found.notes,
        }


def require_model(given: str | Estimator, name: str | None = None) -> Model:
    """This fails at once if the model is not known, or if the extra that it needs is missing."""
    model = registry.model_of(given, name)
    registry.require([model])
    return model


def _check(request: ForecastRequest) -> None:
    if request.table is not None and not model_table(request.table).startswith("ex_ante"):
        raise UsageError(
            f"--table: {request.table} has hindsight: it holds values that nobody knows before the auction, so it "
            "cannot give a forecast. Use ex_ante or ex_ante_15min."
        )
    if not all(0 < level < 1 for level in request.quantiles):
        raise UsageError("--quantiles: each level must lie between 0 and 1, like 0.05,0.95.")
    if request.above is not None and not math.isfinite(request.above):
        raise UsageError(f"--above: {request.above} is no level. Give a number, like 800.")
    if request.day:
        timegrid.check_day(request.day, "--day")


def _choose_table(settings: Settings, release: Release, request: ForecastRequest) -> str:
    if request.table is not None:
        return request.table
    has_quarters = "ex_ante_15min" in release.tables and (not request.load_file or request.load_file.load.has_quarters)
    return "ex_ante_15min" if has_quarters and settings.build_options().quarters else "ex_ante"


def _choose_day(panel: Panel, asked: date | None) -> DayNumber:
    grid = panel.grid
    day = day_number(asked or timegrid.local_date(timegrid.now()) + timegrid.DAY)
    which = to_date(day) if asked else f"tomorrow, {to_date(day)}"
    if not grid.first <= day <= grid.last:
        raise RdnsetError(
            f"{panel.table} has no rows for {which}: it runs from {to_date(grid.first)} to {to_date(grid.last)}. Run "
            f"`rdnset refresh` on the morning before the delivery day, or name a day, like --day {to_date(grid.last)}."
        )
    if panel.inputs[grid.day == day].isna().all(axis=None):
        raise RdnsetError(f"{panel.table} has no rows for {which}. Build it without --drop-incomplete.")
    return day


def _weights_folder(settings: Settings, release: Release, panel: Panel) -> Path:
    """Weights that were trained on one series must never serve another."""
    series = panel.target
    if panel.load_file:
        series += "-" + hashlib.sha256(bytes(panel.load_file.resolve())).hexdigest()[:12]
    made_up = "-synthetic" if release.facts["synthetic"] else ""
    return settings.home / "weights" / f"{series}{made_up}"


def _about_inputs(inputs: InputReport, day: DayNumber) -> tuple[list[str], list[str]]:
    """Warnings and notes."""
    warnings, notes = [], []
    if inputs.usual:
        warnings.append(
            f"These inputs are missing in some or all hours of {to_date(day)}, so the forecast is made without those "
            f"values: {', '.join(inputs.usual)}. `rdnset status` says what to fetch."
        )
    if estimates := [FROM_WEATHER[name] for name in inputs.estimated]:
        notes.append(f"Where PSE's plan is absent, the ensemble takes {' and '.join(estimates)}.")
    if inputs.filled:
        warnings.append(f"In these inputs an earlier value stands in for a missing one: {', '.join(inputs.filled)}.")
    if long_gone := [name for name in inputs.missing if name not in inputs.usual]:
        notes.append(f"These inputs are missing too, as they have been for weeks: {', '.join(long_gone)}.")
    return warnings, notes


def _record(release: Release, origin: Origin, problem: Problem, model: Model, inputs: InputReport) -> Record:
    """It has no time and no quantiles yet."""
    panel = problem.task.panel
    training_days = panel.grid.day[problem.task.train]
    return Record(
        day=str(to_date(panel.grid.last)),
        made_at="",
        auction_at=day_ahead.auction_time(release.target, panel.grid.last).isoformat(),
        model=model.name,
        version=release.version,
        table=origin.table,
        target=origin.target,
        unit=origin.unit,
        cut_off=origin.cut_off,
        load_file=origin.load_file,
        load_path=str(panel.load_file.resolve()) if panel.load_file else None,
        synthetic=origin.synthetic,
        quantiles=[],
        trained_from=str(to_date(training_days[0])),
        trained_through=str(to_date(training_days[-1])),
        missing_inputs=inputs.missing,
        filled_inputs=inputs.filled,
        rdnset_version=__version__,
    )


def _made_alike(store: ForecastStore, record: Record, model: Model) -> list[StoredForecast]:
    """The recent forecasts whose errors tell of this one's. An estimator or a load file may change under its name."""
    if not model.fitted or model.own_quantiles or model.estimator is not None or record.load_file:
        return []

    def way(record: Record) -> object:
        return Line.of(record), record.synthetic, set(record.missing_inputs) & set(MAIN_INPUTS)

    stored, _ = store.read_all(since=date.fromisoformat(record.day) - 2 * ERROR_DAYS * timegrid.DAY)
    return [each for each in stored if way(each.record) == way(record)]


def _notes(problem: Problem, model: Model, frame: pd.DataFrame, lacks: list[str]) -> list[str]:
    notes = []
    if model.fitted and (too_new := day_ahead.too_new_to_learn(problem)):
        notes.append(f"These inputs are not used yet, as they have too little history: {', '.join(too_new)}.")
    if lacks:
        notes.append(
            "The manual's scores may not hold here. Against the release behind them, the three years of training "
            f"lack {', '.join(lacks)}."
        )
    if problem.quarters and np.ptp(frame["forecast"].to_numpy().reshape(-1, 4), axis=1).max() < 1e-6:
        notes.append(f"Each quarter repeats its hour, as {problem.panel.target} was hourly on the recent days.")
    return notes


def _outlook(
    problem: Problem, model: Model, made: Prediction, levels: tuple[float, ...], must_explain: bool
) -> Outlook:
    panel = problem.panel
    last_week = panel.known & (panel.grid.day > panel.grid.day[panel.known][-1] - outlook.RECENT_DAYS)
    explains = must_explain or why.is_quick(model, made.forecast)
    return Outlook(
        means=outlook.means(problem, made.with_rehearsal, levels),
        why=json_rows(panel.keys(problem.test).assign(**why.parts_of(model, problem, made.forecast)))
        if explains
        else [],
        recent=json_rows(panel.keys(last_week).assign(actual=panel.values[last_week])),
    )


def forecast(
    settings: Settings, release: Release, request: ForecastRequest, watch: Watch = unwatched
) -> ForecastResult:
    _check(request)
    model, store = require_model(request.model, request.name), ForecastStore(settings.home)
    table = _choose_table(settings, release, request)
    source = read_source(release, table, request.target, load_file=request.load_file)
    day, origin = _choose_day(source.panel, request.day), origin_of(release, source.panel)
    levels = tuple(sorted({*USUAL_LEVELS, *request.quantiles}))
    cache = _weights_folder(settings, release, source.hours)
    problem, history_warnings = day_ahead.problem_for(source, day, tuple(sorted({*levels, *CRPS_LEVELS})), cache)
    inputs = day_ahead.report_inputs(release, source.panel, day)
    record = _record(release, origin, problem, model, inputs)
    problem = day_ahead.with_stored_forecasts(problem, _made_alike(store, record, model))

    predictions, model_notes = predict(problem, [model], watch, alike_only=True)
    made, quantiles = predictions[model.name], predictions[model.name].forecast.quantiles
    asked = replace(made.forecast, quantiles={level: quantiles[level] for level in levels})
    frame = forecast_frame(problem.panel, problem.test, asked)
    if not np.isfinite(frame.select_dtypes(float)).all(axis=None):
        raise RdnsetError(f"{model.name} could not forecast all of {record.day}, so nothing was kept. Try another.")
    frame = frame.assign(**outlook.probabilities(problem.panel, quantiles, request.above))
    with quietly():
        found = _outlook(problem, model, made, levels, request.why)

    record = replace(record, made_at=timegrid.now().astimezone(UTC).isoformat(), quantiles=list(levels))
    lacks = day_ahead.lacks_against_manual(source.hours, day) if model.fitted else []
    input_warnings, input_notes = _about_inputs(inputs, day)
    notes = [*problem.panel.notes, *input_notes, *model_notes, *_notes(problem, model, frame, lacks)]
    if not record.before_auction:
        notes.append(f"The auction for {record.day} has closed, so `rdnset forecast --score` will not count this one.")
    stored = store.add(record, frame, replace(found, warnings=[*history_warnings, *input_warnings], notes=notes))
    frame.attrs = asdict(record) | found.means | {"path": str(stored.path), "why": found.why}
    return ForecastResult(stored, origin, lacks)


def score(
    settings: Settings, release: Release, load_file: LoadFile | None = None, model: str | None = None
) -> tuple[TrackRecord, list[str]]:
    """The track record, of all models or of one, and a warning for each stored file that cannot be used."""
    stored, warnings = ForecastStore(settings.home).read_all()
    is_stored = any(each.record.model == model for each in stored)
    name = model if model is None or is_stored else registry.model_of(model).name
    wanted = [each for each in stored if name in (None, each.record.model)]
    return track_record(release, wanted, load_file), warnings
