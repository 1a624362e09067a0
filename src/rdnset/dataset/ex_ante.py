"""The inputs of `ex_ante`. They see the data through a Lookup alone, so a new one cannot leak."""

import numpy as np

from rdnset.catalog.columns import Column
from rdnset.catalog.series import SERIES
from rdnset.clock.timegrid import Grid
from rdnset.dataset.calendar import calendar_column, peak_hour
from rdnset.dataset.cells import Cells, derived, total
from rdnset.dataset.features import in_pln
from rdnset.dataset.lookup import Lookup


def compute(column: Column, lookup: Lookup, grid: Grid) -> Cells:
    def seen(name: str, days_before: int = 0) -> Cells:
        if SERIES[name].daily:
            return lookup.last_published(name, grid.days)[grid.day_index]
        return lookup.at(name, grid.days_before(days_before) if days_before else grid.slots, grid.day)

    match column.rule:
        case "calendar":
            return calendar_column(column.name, grid)
        case "series":
            return seen(column.inputs[0])
        case "in_pln":
            return in_pln(*map(seen, column.inputs))
        case "peak":
            return peak_hour(seen(column.inputs[0]), grid)
        case "lag":
            terms = [seen(name, column.span) for name in column.inputs]
            return derived(total([term.value for term in terms]), *(term.flag for term in terms))
        case "change":
            now, then = seen(column.inputs[0]), seen(column.inputs[0], column.span)
            return derived(now.value - then.value, now.flag, then.flag)
        case "residual":
            load, *renewables = map(seen, column.inputs)
            residual = load.value - total([cells.value for cells in renewables])
            return derived(residual, load.flag, *(cells.flag for cells in renewables))
        case "day_mean" | "day_min" | "day_max" | "day_last":
            return _of_day_before(column, lookup, grid)
    raise ValueError(f"{column.name} has no rule without hindsight")


def _of_day_before(column: Column, lookup: Lookup, grid: Grid) -> Cells:
    before = grid.widened(1, -1)
    cells = lookup.at(column.inputs[0], before.slots, before.day + 1)
    if column.rule == "day_last":
        last = cells[before.day_starts + before.day_lengths - 1]
        by_day = derived(last.value, last.flag)
    else:
        operation = {"day_mean": np.add, "day_min": np.minimum, "day_max": np.maximum}[column.rule]
        value = operation.reduceat(cells.value, before.day_starts)
        if column.rule == "day_mean":
            value /= before.day_lengths
        by_day = derived(value, np.maximum.reduceat(cells.flag, before.day_starts))
    return by_day[grid.day_index]
