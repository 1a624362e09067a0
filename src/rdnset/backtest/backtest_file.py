"""A whole backtest as a table, saved as Parquet or CSV."""

from dataclasses import asdict
from pathlib import Path

import pandas as pd

from rdnset.backtest.evaluation import Evaluation
from rdnset.basics.files import write_whole
from rdnset.forecast.forecast_file import forecast_frame, parquet_bytes

BACKTEST_FORMAT = 1
BACKTEST_KEY = "rdnset.backtest"
BACKTEST_SUFFIXES = (".parquet", ".csv")


def backtest_frame(evaluation: Evaluation) -> pd.DataFrame:
    """One row for each model and scored hour. The marks are columns, so that they stay with any slice of it."""
    origin, panel = evaluation.origin, evaluation.panel
    marks = {"hindsight": origin.hindsight, "late_forecasts": origin.late_forecasts, "synthetic": origin.synthetic}
    parts = []
    for result in evaluation.results:
        frame = forecast_frame(panel, evaluation.scored, result.forecast)
        parts.append(frame.assign(actual=evaluation.actual, model=result.model, table=origin.table, **marks))
    return pd.concat(parts, ignore_index=True)


def write_backtest(path: Path, evaluations: list[Evaluation]) -> None:
    frame = pd.concat(map(backtest_frame, evaluations), ignore_index=True)
    if path.suffix.lower() == ".csv":
        text = frame.to_csv(index=False, date_format="%Y-%m-%dT%H:%M:%SZ", lineterminator="\n")
        write_whole(path, text.encode())
        return
    runs = [
        {**asdict(each.origin), **asdict(each.options), "train": each.split.train.to_json()} for each in evaluations
    ]
    write_whole(path, parquet_bytes(frame, BACKTEST_KEY, {"backtest_format": BACKTEST_FORMAT, "runs": runs}))
