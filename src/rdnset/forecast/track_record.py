"""The stored forecasts that were made before their auction, against what happened and against the naive forecast."""

from collections import defaultdict
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rdnset.basics.arrays import Floats
from rdnset.basics.wording import some
from rdnset.catalog.columns import step_of
from rdnset.catalog.schedules import SECOND_CUT_OFF
from rdnset.catalog.series import TARGETS
from rdnset.clock.timegrid import Grid, day_number
from rdnset.forecast import comparison, metrics
from rdnset.forecast.forecast_store import Record, StoredForecast
from rdnset.forecast.outcomes import published, rows_of
from rdnset.forecast.outlook import RECENT_DAYS, frame_of
from rdnset.forecast.own_load import LoadFile, own_load_on
from rdnset.forecast.panel import LOAD
from rdnset.release.reader import Release

_MOST_REVISION = 0.05  # of a meter's typical hour. A file that differs by more holds another load


@dataclass(frozen=True)
class Line:
    """What makes forecasts one line of the record: those that differ in any of this are never mixed."""

    target: str
    table: str
    model: str
    cut_off: str | None
    load_file: str | None
    load_path: str | None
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
class BesideFixingI:
    """At 11:30 a bidder knows the day's Fixing I, so that is the forecast to beat. All is on the rows that have it."""

    rows: int
    mae: float  # of the model
    fixing_i_mae: float
    p_value: float | None


@dataclass(frozen=True)
class LineScore:
    line: Line
    rows: int
    scores: metrics.Scores
    naive_mae: float
    intervals: metrics.Intervals
    p_value: float | None  # of the Diebold-Mariano test against the naive forecast
    by_day: list[DayScore]
    beside_fixing_i: BesideFixingI | None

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
            "fixing_i_mae": self.beside_fixing_i.fixing_i_mae if self.beside_fixing_i else None,
            "beside_fixing_i": self.beside_fixing_i,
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
    why_pending: list[str] = field(default_factory=list)  # where no note says it
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "scored": sum(len(result.by_day) for result in self.results)}


def _is_of(forecast: StoredForecast, file: LoadFile) -> bool:
    """A name does not tell two files apart, so a forecast keeps its file's place and the last week that it held.

    A file in that place may have been revised a little. One that was moved must hold the same values.
    """
    record = forecast.record
    if record.load_path is None:
        return record.load_file == file.path.name
    day = day_number(date.fromisoformat(record.day))
    grid, then = Grid(day - 2 * RECENT_DAYS, day, step_of(record.table)), frame_of(forecast.outlook.recent)
    changes = np.abs(own_load_on(file, grid)[rows_of(then, grid)] - then["actual"].to_numpy())
    changes = changes[np.isfinite(changes)]
    if record.load_path == str(file.path.resolve()):
        return not len(changes) or bool(np.median(changes) <= _MOST_REVISION * then["actual"].abs().mean())
    return not Path(record.load_path).exists() and len(changes) > 0 and bool(np.median(changes) < 1e-9)


def _beside_outcomes(forecasts: list[StoredForecast], line: Line, grid: Grid, outcomes: Floats) -> pd.DataFrame:
    """The rows that have an outcome and a naive forecast, which repeats the newest day known at the cut-off."""
    frame = pd.concat([each.frame.assign(day=each.record.day) for each in forecasts], ignore_index=True)
    rows = rows_of(frame, grid)
    by_day = pd.DataFrame(outcomes[grid.by_clock]).ffill().shift(2 if line.target == LOAD else 1).to_numpy()
    naive = by_day[grid.day - grid.first, grid.clock * grid.rows_an_hour + grid.place_in_hour]
    frame = frame.assign(actual=outcomes[rows], naive=naive[rows], day_number=grid.day[rows])
    return frame.dropna(subset=["actual", "naive"])


def _beside_fixing_i(release: Release, line: Line, grid: Grid, frame: pd.DataFrame) -> BesideFixingI | None:
    is_second_auction = line.cut_off == SECOND_CUT_OFF and line.target != LOAD
    if not is_second_auction or (fixing_i := published(release, TARGETS[0], grid)) is None:
        return None
    frame = frame.assign(fixing_i=fixing_i[rows_of(frame, grid)]).dropna(subset="fixing_i")
    if not len(frame):
        return None
    error, other = ((frame["actual"] - frame[name]).to_numpy() for name in ("forecast", "fixing_i"))
    test = comparison.diebold_mariano(error, other, frame["day_number"].to_numpy())
    return BesideFixingI(
        len(frame), float(np.abs(error).mean()), float(np.abs(other).mean()), test[1] if test else None
    )


def _score(line: Line, frame: pd.DataFrame, beside_fixing_i: BesideFixingI | None) -> LineScore:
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
        beside_fixing_i=beside_fixing_i,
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
        elif record.load_file and not (load_file and _is_of(forecast, load_file)):
            found.pending += 1
            place = record.load_path or record.load_file
            found.note(f"To score the forecasts of {place}, give that file with --load-file.")
        else:
            line = Line.of(record)
            if load_file and record.load_path:  # a file that has moved keeps its line
                line = replace(line, load_file=load_file.path.name, load_path=str(load_file.path.resolve()))
            found.superseded += record.day in lines[line]
            lines[line][record.day] = forecast
    for line, by_day in lines.items():
        days = [day_number(date.fromisoformat(day)) for day in by_day]
        grid = Grid(min(days) - 10, max(days), step_of(line.table))  # the naive forecast may reach back over a gap
        outcomes = (
            own_load_on(load_file, grid) if load_file and line.load_file else published(release, line.target, grid)
        )
        found.pending += len(days)
        if outcomes is None:
            found.note(f"Release {release.version} has no quarter-hours of {line.target}. Build it with --quarters.")
            continue
        if line.load_file and not line.load_path:
            found.note(
                f"rdnset 1 knew {line.load_file} by its name alone, so those forecasts have a line of their own."
            )
        frame = _beside_outcomes(list(by_day.values()), line, grid, outcomes)
        if len(frame):
            found.results.append(_score(line, frame, _beside_fixing_i(release, line, grid, frame)))
            found.pending -= frame["day"].nunique()
        unscored = sorted(by_day.keys() - set(frame["day"]))
        if unscored and (why := _why_pending(line, unscored, grid, outcomes)) not in found.why_pending:
            found.why_pending.append(why)
    return found


def _why_pending(line: Line, days: list[str], grid: Grid, outcomes: Floats) -> str:
    source = line.load_file or "The release"
    has_outcome = set(grid.day[np.isfinite(outcomes)].tolist())
    lacking = [day for day in days if day_number(date.fromisoformat(day)) not in has_outcome]
    if not lacking:
        return f"{source} has no earlier day from which to make the naive forecast for {some(days)}."
    if line.load_file:
        return f"{source} has no values for {some(lacking)}. Score again once it has them."
    return f"{source} has no {line.target} for {some(lacking)}. Run `rdnset refresh` once it is published."
