"""A few odd times in a reply cost only their rows. More than a few mean another layout, which the parser refuses."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from rdnset.basics import limits
from rdnset.basics.arrays import Mask
from rdnset.basics.wording import counted
from rdnset.clock.timegrid import MINUTES_A_DAY, QUARTER, day_number
from rdnset.sources.common.reading import parts_of
from rdnset.tabular import dates
from rdnset.tabular.table import Table
from rdnset.tabular.text import quoted

_LARGEST_SHARE = 0.05


def drop_odd_times(table: Table, when: int = 0, terms: Sequence[int] = ()) -> None:
    """The columns `terms` tell apart the rows that are summed in one interval.

    An odd row may belong to any interval that lacks its term, so such an interval goes too.
    """
    if len(table) < 3:
        return
    time_of_row, texts = table.labels(when)
    is_odd = _are_odd(texts)[time_of_row]
    if not 0 < is_odd.sum() <= max(_LARGEST_SHARE * len(table), 1):
        return
    row = int(is_odd.argmax())
    table.warnings.append(
        f"{counted(int(is_odd.sum()), 'row')} had no usable time and had to be set aside, "
        f"such as {quoted(table.columns[when][row].as_py())} in row {table.rows[row]}"
    )
    is_kept = ~is_odd
    if terms:
        term_of_row = parts_of(table, *terms)
        for term in np.unique(term_of_row[is_odd]):
            is_kept &= np.isin(time_of_row, time_of_row[term_of_row == term])
    table.keep(is_kept)


def _are_odd(texts: list[str]) -> Mask:
    minutes = dates.stamps(pa.array(texts, pa.string()), None).minutes.round()
    days = np.nan_to_num(minutes) // MINUTES_A_DAY
    is_in_calendar = (days >= day_number(limits.FIRST_DAY)) & (days <= day_number(limits.LAST_DAY))
    return np.asarray(~is_in_calendar | (np.nan_to_num(minutes) % QUARTER != 0))
