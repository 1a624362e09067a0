"""The models of one evaluation against one another: pair by pair, and on the days that have the same inputs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from rdnset.backtest.fixing_i import same_day_price
from rdnset.basics.arrays import Floats, Rows
from rdnset.forecast.comparison import Comparison
from rdnset.forecast.inputs import lacking_by_day
from rdnset.forecast.metrics import ratio
from rdnset.forecast.prediction import Problem


@dataclass(frozen=True)
class DaysAlike:
    """The scores on the test days that lack the same main inputs."""

    lacking: tuple[str, ...]
    days: int
    mae: dict[str, float]  # by model
    fixing_i_mae: float | None  # of the day's own Fixing I, taken as a forecast of Fixing II


def compare_pairs(
    errors: Mapping[str, Floats], test: Callable[[Floats, Floats], tuple[float, float] | None]
) -> list[Comparison]:
    comparisons = []
    for one, other in combinations(errors, 2):
        statistic, p_value = test(errors[one], errors[other]) or (None, None)
        comparisons.append(Comparison(model=one, against=other, statistic=statistic, p_value=p_value))
    return comparisons


def by_inputs(problem: Problem, rows: Rows, errors: Mapping[str, Floats]) -> list[DaysAlike]:
    panel, lacking = problem.panel, lacking_by_day(problem.task.panel)
    days = panel.grid.day[rows]
    fixing_i_misses = np.abs(panel.values - same_day_price(panel))[rows]
    days_by_lack: dict[tuple[str, ...], list[int]] = {}
    for day in np.unique(days).tolist():
        days_by_lack.setdefault(lacking[day], []).append(day)
    found = []
    for absent, alike in days_by_lack.items():
        part = np.isin(days, alike)
        mae = {model: float(np.abs(error[part]).mean()) for model, error in errors.items()}
        fixing_i_mae = ratio(np.nansum(fixing_i_misses[part]), np.isfinite(fixing_i_misses[part]).sum())
        found.append(DaysAlike(lacking=absent, days=len(alike), mae=mae, fixing_i_mae=fixing_i_mae))
    return found
