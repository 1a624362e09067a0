"""The same models on two tables, such as `full` against `reduced`."""

from dataclasses import dataclass

import numpy as np

from rdnset.backtest.evaluation import Evaluation
from rdnset.basics.errors import RdnsetError
from rdnset.forecast.comparison import Comparison, diebold_mariano


@dataclass(frozen=True)
class ModelOnTwoTables:
    model: str
    mae: float
    against_mae: float
    test: Comparison  # its statistic is negative where the first table is the better


@dataclass(frozen=True)
class TableComparison:
    table: str
    against: str
    rows: int  # that both evaluations scored
    results: list[ModelOnTwoTables]


def compare_tables(one: Evaluation, other: Evaluation) -> TableComparison:
    table, against = one.origin.table, other.origin.table
    slots = [each.panel.grid.slots[each.rows] for each in (one, other)]
    shared, in_one, in_other = np.intersect1d(slots[0], slots[1], return_indices=True)
    if not len(shared):
        raise RdnsetError(f"{table} and {against} were scored on different hours. Give --train and --test.")
    others = {result.model: result for result in other.results}
    results = []
    for result in one.results:
        if result.model not in others:
            continue
        error = (one.actual - result.forecast.values)[in_one]
        other_error = (other.actual - others[result.model].forecast.values)[in_other]
        statistic, p_value = diebold_mariano(error, other_error, one.days[in_one]) or (None, None)
        test = Comparison(model=table, against=against, statistic=statistic, p_value=p_value)
        mae, against_mae = float(np.abs(error).mean()), float(np.abs(other_error).mean())
        results.append(ModelOnTwoTables(model=result.model, mae=mae, against_mae=against_mae, test=test))
    return TableComparison(table=table, against=against, rows=len(shared), results=results)
