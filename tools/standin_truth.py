"""The values behind the stand-in's replies. They are apart from standin.py, which benchmarks import without pandas."""

from functools import cache

import numpy as np
import pandas as pd

from standin import SHARED

_REPLAYED_AFTER_SECONDS = 364 * 86400


@cache
def _table() -> pd.DataFrame:
    return pd.read_csv(SHARED / "standin" / "hours.csv.gz", index_col="unix")


def true_hours(unix: np.ndarray) -> pd.DataFrame:
    """A row for each hour's start. Past the end of its table, the stand-in replays the hours of 364 days before."""
    table = _table()
    years_past = np.maximum(-((table.index[-1] - unix) // _REPLAYED_AFTER_SECONDS), 0)
    return table.loc[unix - years_past * _REPLAYED_AFTER_SECONDS]
