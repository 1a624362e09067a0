"""The stored forecasts that were made before their auction, against what happened and against the naive forecast."""

from collections import defaultdict
from dataclasses import asdict, dataclass, field
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from rdnset.basics.arrays import Floats
from rdnset.catalog.columns import step_of
from rdnset.clock.timegrid import Grid, day_number
from rdnset.forecast import comparison, metrics
from rdnset.forecast.forecast_store import Record, StoredForecast
from rdnset.forecast.own_load import LoadFile, own_load_on
from rdnset.forecast.panel import LOAD, column_names, in_step, on_grid, published_load
from rdnset.release.reader import Release


@dataclass(frozen=True)
class Line:
    """What makes forecasts one line of the record: those that differ in any of this are never mixed."""

    target: str
    table: str
    model: str
    cut_off: str | None
    load_file: str | None
    unit: str

    @classmethod
    def of(cls, record: Record) -> "Line":
        return cls(**{name: getattr(record, name) for name in cls.__dataclass_fields__})


@dataclass(frozen=True)
class DayScore:
    day: str
    mae: float
    naive_mae: float
    coverage: float


@dataclass(frozen=True)
class LineScore:
    line: Line
    rows: int
    scores: metrics.Scores
    naive_mae: float
    intervals: metrics.Intervals
    p_value: float | None  # of the Diebold-Mariano test against the naive forecast
    by_day: list[DayScore]

    def to_json(self) -> dict[str, Any]:
        return {
            **asdict(self.line),
            "days": len(self.by_day),
            "rows": self.rows,
            **asdict(self.scores),
            "naive_mae": self.naive_mae,
            "coverage": self.intervals.coverage,
            "intervals": self.intervals,
            "p_value": self.p_value,
            "by_day": self.by_day,
        }


@dataclass
class TrackRecord:
    version: str  # of the release that gave the outcomes
    synthetic: bool
    stored: int
    results: list[LineScore] = field(default_factory=list)
    # The forecasts that were not scored, by the reason
    after_auction: int = 0
    superseded: int = 0
    pending: int = 0
    other_data: int = 0
    notes: list[str] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "scored": sum(len(result.by_day) for result in self.results)}


def _outcomes(release: Release, line: Line, grid: Grid, load_file: LoadFile | None) -> Floats | str:
    """The published values of the line's target, or the reason why they cannot be had."""
    if line.load_file:
        if load_file is None or load_file.path.name != line.load_file:
            return f"To score the forecasts of {line.load_file}, give that file with --load-file."
        return own_load_on(load_file, grid)
    # `ex_ante` may run a day further than `full`, and `extras` holds the fixing that is not the release's target.
    tables = [
        in_step(name, grid.step) for name in (("full",) if line.target == LOAD else ("full", "ex_ante", "extras"))
    ]
    tables = [table for table in tables if line.target in column_names(release, table)]
    if not tables:
        return f"Release {release.version} has no quarter-hours of {line.target}. Build it with --quarters."
    if line.target == LOAD:
        return published_load(release, grid)
    columns = pd.concat([on_grid(release, table, grid, [line.target]) for table in tables], axis="columns")
    return columns.bfill(axis="columns").iloc[:, 0].to_numpy(float)


def _beside_outcomes(forecasts: list[StoredForecast], line: Line, grid: Grid, outcomes: Floats) -> pd.DataFrame:
    """The rows that have an outcome and a naive forecast, which repeats the newest day known at the cut-off."""
    frame = pd.concat([each.frame.assign(day=each.record.day) for each in forecasts], ignore_index=True)
    seconds = frame["timestamp"].dt.as_unit("s").astype("int64").to_numpy()
    rows = grid.rows_at(seconds // (60 * grid.step))
    by_day = pd.DataFrame(outcomes[grid.by_clock]).ffill().shift(2 if line.target == LOAD else 1).to_numpy()
    naive = by_day[grid.day - grid.first, grid.clock * grid.rows_an_hour + grid.place_in_hour]
    frame = frame.assign(actual=outcomes[rows], naive=naive[rows], day_number=grid.day[rows])
    return frame.dropna(subset=["actual", "naive"])


def _score(line: Line, frame: pd.DataFrame) -> LineScore:
    actual, forecast, naive, low, high = (frame[n].to_numpy() for n in ("actual", "forecast", "naive", "q10", "q90"))
    by_row = {
        "mae": np.abs(actual - forecast),
        "naive_mae": np.abs(actual - naive),
        "coverage": (low <= actual) & (actual <= high),
    }
    by_day = pd.DataFrame(by_row).groupby(frame["day"].to_numpy()).mean()
    test = comparison.diebold_mariano(actual - forecast, actual - naive, frame["day_number"].to_numpy())
    return LineScore(
        line=line,
        rows=len(frame),
        scores=metrics.score(actual, forecast, naive),
        naive_mae=float(by_row["naive_mae"].mean()),
        intervals=metrics.score_intervals(actual, {0.1: low, 0.9: high}),
        p_value=test[1] if test else None,
        by_day=[
            DayScore(day=day, mae=mae, naive_mae=other, coverage=share)
            for day, mae, other, share in by_day.itertuples()
        ],
    )


def track_record(release: Release, stored: list[StoredForecast], load_file: LoadFile | None = None) -> TrackRecord:
    """`stored` is oldest first. Of several forecasts for one day, the last before the auction counts."""
    found = TrackRecord(version=release.version, synthetic=bool(release.facts["synthetic"]), stored=len(stored))
    lines: dict[Line, dict[str, StoredForecast]] = defaultdict(dict)
    for forecast in stored:
        record = forecast.record
        if record.synthetic != found.synthetic:
            found.other_data += 1
        elif not record.before_auction:
            found.after_auction += 1
        else:
            found.superseded += record.day in lines[Line.of(record)]
            lines[Line.of(record)][record.day] = forecast
    for line, by_day in lines.items():
        days = [day_number(date.fromisoformat(day)) for day in by_day]
        grid = Grid(min(days) - 10, max(days), step_of(line.table))  # the naive forecast may reach back over a gap
        outcomes = _outcomes(release, line, grid, load_file)
        found.pending += len(days)
        if isinstance(outcomes, str):
            found.notes.append(outcomes)
            continue
        frame = _beside_outcomes(list(by_day.values()), line, grid, outcomes)
        if len(frame):
            found.results.append(_score(line, frame))
            found.pending -= frame["day"].nunique()
    return found
