"""A forecast as a table, and that table as Parquet."""

import json
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from rdnset.basics.arrays import Mask
from rdnset.forecast.models.task import Forecast
from rdnset.forecast.panel import Panel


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
