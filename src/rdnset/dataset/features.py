"""The columns of `full`, `reduced` and `extras`, each by the rule that the catalogue names. They use hindsight."""

import numpy as np

from rdnset.basics.arrays import take
from rdnset.catalog.columns import Column, Flag
from rdnset.catalog.series import SERIES
from rdnset.dataset.calendar import calendar_column, peak_hour
from rdnset.dataset.cells import Cells, derived, flagged, is_published, total
from rdnset.dataset.inputs import Inputs

_NON_EMISSIVE = ("wind", "wind_offshore", "solar", "hydro_run_of_river", "hydro_reservoir")


def compute(column: Column, inputs: Inputs) -> Cells:
    return _on_wide_grid(column, inputs)[inputs.grid.rows_of(inputs.days)]


def _on_wide_grid(column: Column, inputs: Inputs) -> Cells:
    grid = inputs.grid
    if column.rule == "unfilled":
        return inputs.unfilled(column.inputs[0])
    terms = [inputs.filled(name) for name in column.inputs]
    match column.rule:
        case "series":
            return terms[0]
        case "calendar":
            return calendar_column(column.name, grid)
        case "average":
            return derived(total([term.value for term in terms]) / len(terms), *(term.flag for term in terms))
        case "in_pln":
            return in_pln(*terms)
        case "clean_share":
            return _clean_share(dict(zip(column.inputs, terms, strict=True)))
        case "peak":
            return peak_hour(terms[0], grid)
        case "lag":
            rows = grid.rows_at(grid.days_before(column.span))
            return derived(take(terms[0].value, rows, np.nan), terms[0].flag.take(rows, mode="clip"))
        case "trailing_mean":
            return _trailing_mean(terms[0], column.span * grid.rows_an_hour)
    raise ValueError(f"{column.name} has no rule with hindsight")


def in_pln(price: Cells, rate: Cells) -> Cells:
    """A filled price keeps its own flag."""
    product = derived(price.value * rate.value, price.flag, rate.flag)
    return flagged(product.value, np.where(is_published(price.flag), product.flag, price.flag))


def _clean_share(fuels: dict[str, Cells]) -> Cells:
    """The minor sources count as nothing where they are not reported. A missing main fuel leaves a gap."""
    output, flags = {}, []
    for name, cells in fuels.items():
        output[name] = np.nan_to_num(cells.value) if SERIES[name].optional else cells.value
        flags.append(np.where(cells.flag == Flag.MISSING.value, np.int8(Flag.OBSERVED), cells.flag))
    everything = total(list(output.values()))
    non_emissive = total([output[name] for name in _NON_EMISSIVE])
    share = 100 * non_emissive / np.where(everything > 0, everything, np.nan)
    return derived(share, *flags)


def _trailing_mean(price: Cells, count: int) -> Cells:
    """The mean of the `count` rows before each row."""
    value = np.pad(price.value, (count, 0), constant_values=np.nan)
    flag = np.pad(price.flag, (count, 0))
    shifts = [slice(n, n - count) for n in range(count)]
    mean = total([value[shift] for shift in shifts]) / count
    return derived(mean, *(flag[shift] for shift in shifts))
