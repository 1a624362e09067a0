"""A backtest as tables: its scores, and all its forecasts, which are saved as Parquet or CSV."""

from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd

from rdnset.backtest.evaluation import Evaluation
from rdnset.basics.files import write_whole
from rdnset.forecast.forecast_file import forecast_frame, parquet_bytes

BACKTEST_FORMAT = 1
BACKTEST_KEY = "rdnset.backtest"
BACKTEST_SUFFIXES = (".parquet", ".csv")


def _marks(evaluation: Evaluation) -> dict[str, str | bool]:
    return {name: getattr(evaluation.origin, name) for name in ("table", "hindsight", "late_forecasts", "synthetic")}


def backtest_frame(evaluation: Evaluation) -> pd.DataFrame:
    """One row for each model and scored hour. The marks are columns, so that they stay with any slice of it."""
    parts = []
    for result in evaluation.results:
        frame = forecast_frame(evaluation.panel, evaluation.scored, result.forecast)
        parts.append(frame.assign(actual=evaluation.actual, model=result.model, **_marks(evaluation)))
    return pd.concat(parts, ignore_index=True)


def score_frame(evaluations: list[Evaluation]) -> pd.DataFrame:
    """One row for each model and table. `p_value` is that of the Diebold-Mariano test against the best model."""
    rows = []
    for each in evaluations:
        best = each.best.model
        p_values = {pair.model: pair.p_value for pair in each.comparisons if pair.against == best}
        p_values |= {pair.against: pair.p_value for pair in each.comparisons if pair.model == best}
        for result in each.results:
            row = {"model": result.model, **asdict(result.scores), "rmae_fixing_i": result.rmae_fixing_i}
            if result.intervals:
                row |= {name: value for name, value in vars(result.intervals).items() if name != "quantiles"}
            row |= {"p_value": p_values.get(result.model), "seconds": result.seconds, "rows": len(each.rows)}
            rows.append({name: np.nan if value is None else value for name, value in row.items()} | _marks(each))
    return pd.DataFrame(rows)


def write_backtest(path: Path, evaluations: list[Evaluation]) -> None:
    frame = pd.concat(map(backtest_frame, evaluations), ignore_index=True)
    if path.suffix.lower() == ".csv":
        # A model can be named after a user's file, and a spreadsheet must not run that name as a formula.
        frame["model"] = frame["model"].str.replace(r"^([=+\-@\t\r])", r"'\1", regex=True)
        text = frame.to_csv(index=False, date_format="%Y-%m-%dT%H:%M:%SZ", lineterminator="\n")
        write_whole(path, text.encode())
        return
    runs = [
        {**asdict(each.origin), **asdict(each.options), "train": each.split.train.to_json()} for each in evaluations
    ]
    write_whole(path, parquet_bytes(frame, BACKTEST_KEY, {"backtest_format": BACKTEST_FORMAT, "runs": runs}))
