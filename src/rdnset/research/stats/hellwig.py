"""Hellwig's choice of regressors: the subset that says most about the target while repeating itself least."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdnset.basics.arrays import Floats

MOST_CANDIDATES = 16  # every subset is tried, and these have 65,535
_SHOWN = 5


@dataclass(frozen=True)
class Subset:
    regressors: list[str]
    capacity: float


@dataclass(frozen=True)
class Hellwig:
    candidates: list[str]
    best: list[Subset]  # the greatest capacity first


def capacities(with_target: Floats, mutual: Floats, subsets: Floats) -> Floats:
    """The sum of r_j² / (1 + Σ|r_ij|) over each subset, which is a row of 0 and 1. The 1 is `mutual`'s diagonal."""
    overlap = np.maximum(subsets @ np.abs(mutual), 1)
    return (subsets * with_target**2 / overlap).sum(axis=1)


def select(pearson: pd.DataFrame, target: str) -> Hellwig | None:
    """`pearson` is the correlation matrix of the target and the regressors. The strongest of these are candidates."""
    strongest = pearson[target].drop(target).dropna().abs().sort_values(ascending=False, kind="stable")
    names = list(strongest.index[:MOST_CANDIDATES])
    if not names:
        return None
    # Two regressors that are never published together cannot be told apart, so they count as the same.
    mutual = pearson.loc[names, names].fillna(1).to_numpy()
    numbers = np.arange(1, 2 ** len(names))
    subsets = (numbers[:, None] >> np.arange(len(names))) & 1  # each number's binary digits
    found = capacities(pearson[target][names].to_numpy(), mutual, subsets.astype(float))
    best = []
    for row in np.argsort(-found, kind="stable")[:_SHOWN]:
        members = [name for name, is_in in zip(names, subsets[row], strict=True) if is_in]
        best.append(Subset(regressors=members, capacity=float(found[row])))
    return Hellwig(candidates=names, best=best)
