"""`forecast`: one delivery day with its intervals, kept for the track record; and the scores of that record."""

import hashlib
from contextlib import nullcontext
from dataclasses import asdict, dataclass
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
from rdnset.forecast import day_ahead
from rdnset.forecast.day_ahead import InputReport
from rdnset.forecast.forecast_file import forecast_frame
from rdnset.forecast.forecast_store import ForecastStore, Record
from rdnset.forecast.models import registry
from rdnset.forecast.models.registry import Estimator, Model
from rdnset.forecast.models.task import Watch
from rdnset.forecast.origin import Origin, origin_of
from rdnset.forecast.own_load import LoadFile
from rdnset.forecast.panel import Panel
from rdnset.forecast.prediction import predict
from rdnset.forecast.source import model_table, read_source
from rdnset.forecast.track_record import TrackRecord, track_record
from rdnset.release.reader import Release

USUAL_LEVELS = (0.1, 0.9)


@dataclass(frozen=True)
class ForecastRequest:
    day: date | None = None  # by default tomorrow, or else the table's last day
    model: str | Estimator = "ensemble"
    name: str | None = None  # of an estimator, in the track record. By default that of its class
    table: str = "ex_ante"
    target: str | None = None
    quantiles: tuple[float, ...] = ()  # beside 0.1 and 0.9
    load_file: LoadFile | None = None


@dataclass(frozen=True)
class ForecastResult:
    path: Path
    frame: pd.DataFrame
    record: Record
    origin: Origin
    recent: pd.DataFrame  # `timestamp` and `actual` of the week before, as it was known at the cut-off
    warnings: list[str]
    notes: list[str]

    @property
    def day(self) -> date:
        return date.fromisoformat(self.record.day)

    @property
    def missing_inputs(self) -> list[str]:
        return self.record.missing_inputs

    def to_json(self) -> dict[str, Any]:
        stamps = self.frame["timestamp"].dt.strftime("%Y-%m-%dT%H:%M:%SZ")
        return {
            "path": self.path,
            **asdict(self.origin),
            **asdict(self.record),
            "before_auction": self.record.before_auction,
            "rows": len(self.frame),
            "forecast": self.frame.drop(columns="delivery_date").assign(timestamp=stamps).to_dict("records"),
            "warnings": self.warnings,
            "notes": self.notes,
        }


def require_model(given: str | Estimator, name: str | None = None) -> Model:
    """This fails at once if the model is not known, or if the extra that it needs is missing."""
    model = registry.model_of(given, name)
    registry.require([model])
    return model


def _check(request: ForecastRequest) -> None:
    if not model_table(request.table).startswith("ex_ante"):
        raise UsageError(
            f"--table: {request.table} has hindsight: it holds values that nobody knows before the auction, so it "
            "cannot give a forecast. Use ex_ante or ex_ante_15min."
        )
    if not all(0 < level < 1 for level in request.quantiles):
        raise UsageError("--quantiles: each level must lie between 0 and 1, like 0.05,0.95.")
    if request.day:
        timegrid.check_day(request.day, "--day")


def _choose_day(panel: Panel, asked: date | None) -> tuple[DayNumber, list[str]]:
    grid = panel.grid
    tomorrow = day_number(timegrid.local_date(timegrid.now())) + 1
    day = day_number(asked) if asked else min(tomorrow, grid.last)
    if not grid.first <= day <= grid.last:
        raise RdnsetError(
            f"{panel.table} has no rows for {to_date(day)}: it runs from {to_date(grid.first)} to "
            f"{to_date(grid.last)}. Choose one of those with --day, or run `rdnset refresh --ex-ante` on the morning "
            "before the delivery day."
        )
    if panel.inputs[grid.day == day].isna().all(axis=None):
        raise RdnsetError(f"{panel.table} has no rows for {to_date(day)}. Build it without --drop-incomplete.")
    if asked or day == tomorrow:
        return day, []
    return day, [
        f"This forecast is for {to_date(day)}, the last day of {panel.table}, and NOT for tomorrow, "
        f"{to_date(tomorrow)}. Run `rdnset refresh --ex-ante` to bring the table up to date."
    ]


def _weights_folder(settings: Settings, release: Release, panel: Panel) -> Path:
    """Weights that were trained on one series must never serve another."""
    series = panel.target
    if panel.load_file:
        series += "-" + hashlib.sha256(bytes(panel.load_file.resolve())).hexdigest()[:12]
    made_up = "-synthetic" if release.facts["synthetic"] else ""
    return settings.data_dir / "weights" / f"{series}{made_up}"


def _about_inputs(inputs: InputReport, day: DayNumber) -> tuple[list[str], list[str]]:
    """Warnings and notes."""
    warnings, notes = [], []
    if inputs.usual:
        warnings.append(
            f"These inputs are missing in some or all hours of {to_date(day)}, so the forecast is made without those "
            f"values: {', '.join(inputs.usual)}. `rdnset status` says what to fetch."
        )
    if inputs.filled:
        warnings.append(f"In these inputs an earlier value stands in for a missing one: {', '.join(inputs.filled)}.")
    if long_gone := [name for name in inputs.missing if name not in inputs.usual]:
        notes.append(f"These inputs are missing too, as they have been for weeks: {', '.join(long_gone)}.")
    return warnings, notes


def _unwatched(model: str) -> Any:
    return nullcontext(lambda share: None)


def forecast(
    settings: Settings, release: Release, request: ForecastRequest, watch: Watch = _unwatched
) -> ForecastResult:
    _check(request)
    model = require_model(request.model, request.name)
    source = read_source(release, request.table, request.target, load_file=request.load_file)
    day, day_warnings = _choose_day(source.panel, request.day)
    levels = tuple(sorted({*USUAL_LEVELS, *request.quantiles}))
    cache = _weights_folder(settings, release, source.hours)
    problem, history_warnings = day_ahead.problem_for(source, day, levels, cache)
    inputs = day_ahead.report_inputs(release, source.panel, day)
    input_warnings, input_notes = _about_inputs(inputs, day)

    predictions, model_notes = predict(problem, [model], watch, alike_only=True)
    panel, origin = problem.panel, origin_of(release, source.panel)
    frame = forecast_frame(panel, problem.test, predictions[model.name].forecast)
    if not np.isfinite(frame.select_dtypes(float)).all(axis=None):
        raise RdnsetError(
            f"{model.name} could not forecast all of {to_date(day)}, so nothing was kept. Try another model."
        )

    training_days = problem.task.panel.grid.day[problem.task.train]
    record = Record(
        day=str(to_date(day)),
        made_at=timegrid.now().astimezone(UTC).isoformat(),  # when it was ready, not when the work began
        auction_at=day_ahead.auction_time(release.target, day).isoformat(),
        model=model.name,
        version=release.version,
        table=origin.table,
        target=origin.target,
        unit=origin.unit,
        cut_off=origin.cut_off,
        load_file=origin.load_file,
        synthetic=origin.synthetic,
        quantiles=list(levels),
        trained_from=str(to_date(training_days[0])),
        trained_through=str(to_date(training_days[-1])),
        missing_inputs=inputs.missing,
        filled_inputs=inputs.filled,
        rdnset_version=__version__,
    )
    path = ForecastStore(settings.data_dir).add(record, frame)
    frame.attrs = asdict(record) | {"path": str(path)}
    notes = [*panel.notes, *input_notes, *model_notes]
    if model.fitted and (too_new := day_ahead.too_new_to_learn(problem)):
        notes.append(f"These inputs are not used yet, as they have under four weeks of history: {', '.join(too_new)}.")
    if problem.quarters and np.ptp(frame["forecast"].to_numpy().reshape(-1, 4), axis=1).max() < 1e-6:
        notes.append(f"Each quarter repeats its hour, as {panel.target} had only hourly values on the recent days.")
    if not record.before_auction:
        notes.append(f"The auction for {record.day} has closed, so `rdnset forecast --score` will not count this one.")
    last_week = panel.known & (panel.grid.day >= day - 7)
    return ForecastResult(
        path=path,
        frame=frame,
        record=record,
        origin=origin,
        recent=panel.keys(last_week).assign(actual=panel.values[last_week]),
        warnings=[*day_warnings, *history_warnings, *input_warnings],
        notes=notes,
    )


def score(
    settings: Settings, release: Release, load_file: LoadFile | None = None, model: str | None = None
) -> tuple[TrackRecord, list[str]]:
    """The track record, of all models or of one, and a warning for each stored file that cannot be used."""
    stored, warnings = ForecastStore(settings.data_dir).read_all()
    is_stored = any(each.record.model == model for each in stored)
    name = model if model is None or is_stored else registry.model_of(model).name
    wanted = [each for each in stored if name in (None, each.record.model)]
    return track_record(release, wanted, load_file), warnings
