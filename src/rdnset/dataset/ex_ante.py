"""The inputs of `ex_ante`. They see the data through a Lookup alone, so a new one cannot leak."""

import numpy as np

from rdnset.basics.arrays import Floats
from rdnset.catalog.columns import Column
from rdnset.catalog.series import SERIES
from rdnset.clock.timegrid import HOUR, Grid
from rdnset.dataset import output_from_weather
from rdnset.dataset.calendar import calendar_column, peak_hour
from rdnset.dataset.cells import Cells, derived, flagged, is_published, total
from rdnset.dataset.features import in_pln
from rdnset.dataset.inputs import Inputs
from rdnset.dataset.lookup import LearningLookup, Lookup
from rdnset.dataset.merge import extent
from rdnset.dataset.quarters import by_the_hour


def compute(column: Column, lookup: Lookup, grid: Grid) -> Cells:
    def seen(name: str, days_before: int = 0) -> Cells:
        if SERIES[name].daily and SERIES[name].is_own:
            return lookup.on_days(name, grid.days - days_before, grid.days)[grid.day_index]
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
        case "from_weather":
            return _from_weather(column, lookup, grid)
        case "day_mean" | "day_min" | "day_max" | "day_last":
            return _of_day_before(column, lookup, grid)
    raise ValueError(f"{column.name} has no rule without hindsight")


def _from_weather(column: Column, lookup: Lookup, grid: Grid) -> Cells:
    """Learnt from what the rows of earlier days knew, also of days before the table's first."""
    *cities, late_forecast, output = column.inputs
    cells = flagged(np.full(len(Grid(grid.first, grid.last)), np.nan))
    held = [span for name in cities if (span := extent(lookup.hours.inputs.history, name))]
    first_held = min((first for first, _ in held), default=grid.last + 1)
    if first_held <= grid.last:
        days = Grid(max(grid.first, first_held), grid.last)
        wide = days.widened(output_from_weather.LEAD_IN_DAYS, 0)
        past = LearningLookup(Inputs(lookup.hours.inputs.history, wide), lookup.hours.cut_off)

        def published(name: str, days_before: int) -> Floats:
            seen = past.at(name, wide.days_before(days_before), wide.day)
            return np.where(is_published(seen.flag), seen.value, np.nan)

        weather = [past.at(name, wide.slots, wide.day) for name in cities]
        value = output_from_weather.estimate(
            "wind" if output == "wind" else "solar",
            wide,
            [city.value for city in weather],
            published(late_forecast, 1),
            published(output, 2),
        )
        estimated = derived(value, *(city.flag for city in weather))[wide.rows_of(days)]
        cells.value[-len(days) :], cells.flag[-len(days) :] = estimated.value, estimated.flag
        has_estimate = np.logical_or.reduceat(~np.isnan(value), wide.day_starts)
        learnt_afterwards = past.hours.learnt_afterwards(output_from_weather.LEAD_IN_DAYS)
        lookup.hours.note_rebuilt(wide.days[has_estimate & learnt_afterwards])
    return cells if grid.step == HOUR else by_the_hour(cells)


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
