"""Each regressor against the target, and the study's rule for choosing among them."""

from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from rdnset.arrays import Floats

NONLINEAR_GAP = 0.1  # where the two coefficients differ by more, the study trusts Spearman's


@dataclass(frozen=True)
class Correlation:
    """The coefficients are None for a regressor that is empty or constant."""

    regressor: str
    hours: int  # those that have both values
    pearson: float | None
    spearman: float | None
    method: str | None
    value: float | None
    passes: bool
    in_fixed_27: bool


def correlate(inputs: pd.DataFrame, target: Floats, threshold: float, fixed: Collection[str]) -> list[Correlation]:
    """The strongest first."""

    def one(name: str) -> Correlation:
        pairs = pd.DataFrame({"x": inputs[name].to_numpy(), "y": target}).dropna()
        if pairs.nunique().min() < 2:
            return Correlation(name, len(pairs), None, None, None, None, False, name in fixed)
        pearson, spearman = (float(each["x"].corr(each["y"])) for each in (pairs, pairs.rank()))
        method, value = ("spearman", spearman) if abs(pearson - spearman) > NONLINEAR_GAP else ("pearson", pearson)
        return Correlation(name, len(pairs), pearson, spearman, method, value, abs(value) >= threshold, name in fixed)

    return sorted(map(one, inputs.columns), key=lambda found: -abs(found.value or 0))


def beside_fixed(correlations: list[Correlation], fixed: Collection[str]) -> dict[str, list[str]]:
    passing = [found.regressor for found in correlations if found.passes]
    measured = [found.regressor for found in correlations if found.value is not None]
    return {
        "in_both": [name for name in passing if name in fixed],
        "passing_only": [name for name in passing if name not in fixed],
        "fixed_only": [name for name in measured if name in fixed and name not in passing],
        "fixed_not_measured": [name for name in fixed if name not in measured],
    }
