"""Forecasts as tables: one delivery day as `forecast` stores it, and a whole backtest."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from rdnset.arrays import Mask
from rdnset.files import write_whole
from rdnset.study.evaluation import Evaluation
from rdnset.study.models.task import Forecast
from rdnset.study.panel import Panel

BACKTEST_FORMAT = 1
BACKTEST_KEY = "rdnset.backtest"
BACKTEST_SUFFIXES = (".parquet", ".csv")


def quantile_column(level: float) -> str:
    """0.1 is q10, 0.05 is q05 and 0.975 is q97_5."""
    whole, _, fraction = f"{100 * level:.10f}".rstrip("0").partition(".")
    return f"q{whole:0>2}_{fraction}" if fraction else f"q{whole:0>2}"


def forecast_frame(panel: Panel, rows: Mask, forecast: Forecast) -> pd.DataFrame:
    quantiles = {quantile_column(level): forecast.quantiles[level] for level in sorted(forecast.quantiles)}
    return panel.keys(rows).assign(forecast=forecast.values, **quantiles)


def parquet_bytes(frame: pd.DataFrame, key: str, facts: dict[str, Any]) -> bytes:
    """`facts` go into the footer, as JSON under `key`."""
    table = pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata({key: json.dumps(facts)})
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd")
    return bytes(sink.getvalue())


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
