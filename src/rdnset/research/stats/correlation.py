"""Each regressor against the target, and the study's rule for choosing among them."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdnset.basics.arrays import Floats
from rdnset.clock.timetypes import Days

FEWEST_VALUES = 10  # any two values correlate perfectly, and a few do by chance
NONLINEAR_GAP = 0.1  # where the two coefficients differ by more, the study trusts Spearman's


@dataclass(frozen=True)
class Correlation:
    """The coefficients are None for a regressor with too few independent values."""

    regressor: str
    hours: int  # those that have both values
    independent_values: int
    pearson: float | None
    spearman: float | None
    method: str | None
    value: float | None
    passes: bool
    in_fixed_27: bool


def independent_values(pairs: pd.DataFrame) -> int:
    """A value that is repeated from hour to hour counts once, so a monthly price has one for each month."""
    return int(pairs.ne(pairs.shift()).sum().min())


def _correlate_one(name: str, values: Floats, target: Floats, threshold: float, is_fixed: bool) -> Correlation:
    pairs = pd.DataFrame({"x": values, "y": target}).dropna()
    pearson = spearman = method = value = None
    count = independent_values(pairs)
    if count >= FEWEST_VALUES:
        ranks = pairs.rank()
        pearson = float(pairs["x"].corr(pairs["y"]))
        spearman = float(ranks["x"].corr(ranks["y"]))
        is_nonlinear = abs(pearson - spearman) > NONLINEAR_GAP
        method, value = ("spearman", spearman) if is_nonlinear else ("pearson", pearson)
    return Correlation(
        regressor=name,
        hours=len(pairs),
        independent_values=count,
        pearson=pearson,
        spearman=spearman,
        method=method,
        value=value,
        passes=value is not None and abs(value) >= threshold,
        in_fixed_27=is_fixed,
    )


def correlate(inputs: pd.DataFrame, target: Floats, threshold: float, fixed: Collection[str]) -> list[Correlation]:
    """The strongest comes first."""
    found = [_correlate_one(name, inputs[name].to_numpy(), target, threshold, name in fixed) for name in inputs.columns]
    return sorted(found, key=lambda correlation: -abs(correlation.value or 0))


def correlate_by_year(
    inputs: pd.DataFrame, target: Floats, days: Days, threshold: float, fixed: Collection[str]
) -> dict[str, list[Correlation]]:
    """Over many years, two series that both drift seem related. Within a year, that effect is far smaller."""
    years = days.astype("datetime64[D]").astype("datetime64[Y]")
    return {
        str(year): correlate(inputs[years == year], target[years == year], threshold, fixed)
        for year in np.unique(years)
    }


def beside_fixed(correlations: list[Correlation], fixed: Collection[str]) -> dict[str, list[str]]:
    passing = [found.regressor for found in correlations if found.passes]
    measured = [found.regressor for found in correlations if found.value is not None]
    return {
        "in_both": [name for name in passing if name in fixed],
        "passing_only": [name for name in passing if name not in fixed],
        "fixed_only": [name for name in measured if name in fixed and name not in passing],
        "fixed_not_measured": [name for name in fixed if name not in measured],
    }
