"""A series by quarter-hours: each hour's value, with the provider's own quarters laid over it where there are any."""

import numpy as np

from rdnset.basics.arrays import Mask
from rdnset.catalog.columns import Flag
from rdnset.catalog.marks import CONVERTED
from rdnset.catalog.providers import OWN_PREFERRED
from rdnset.catalog.record import Series
from rdnset.dataset.cells import Cells, is_published, total
from rdnset.dataset.merge import Chosen

ROUNDING = 0.011  # providers round an hourly price and its quarters to two decimals, each on its own


def by_the_hour(hours: Cells) -> Cells:
    """Each hour's value in all four of its quarters."""
    flag = np.where(is_published(hours.flag), np.int8(Flag.HOURLY), hours.flag)
    return Cells(hours.value, flag).repeated(4)


def in_all_four(quarters: Mask) -> Mask:
    """For each hour, whether all its quarters are True. numpy's `all` is slow along so short an axis."""
    return quarters[::4] & quarters[1::4] & quarters[2::4] & quarters[3::4]


def in_quarters(
    series: Series, hours: Cells, origin: Chosen, quarters: Chosen, came_late: Mask | bool = False
) -> Cells:
    """`hours` may hold filled cells, and `origin` says where the others came from. `quarters` has four rows for each.

    An hourly value, filled or not, stands unchanged in all four quarters, so no shape is ever made up.
    `came_late` marks the hours that were held at the cut-off while their quarters were not.
    """
    cells = by_the_hour(hours)
    if (quarters.rank >= 0).any():
        is_used = np.repeat(_belong_together(series, origin, quarters, came_late), 4) & (quarters.rank >= 0)
        published = quarters.cells()
        np.copyto(cells.value, published.value, where=is_used)
        np.copyto(cells.flag, published.flag, where=is_used)
    return cells


def _belong_together(series: Series, hours: Chosen, quarters: Chosen, came_late: Mask | bool) -> Mask:
    """For each hour, whether its quarters tell the same story as the hourly value that won.

    They may come from a lesser provider, or from a reply that a later one has corrected by the hour.
    """
    mean = total([quarters.value[place::4] for place in range(4)]) / 4
    is_same_provider = in_all_four(quarters.rank == np.repeat(hours.rank, 4))
    is_converted = (hours.marks | quarters.marks[::4]) & CONVERTED != 0
    is_users_choice = hours.rank == series.ranking.index(OWN_PREFERRED)
    must_be_equal = (is_same_provider & ~is_converted) | (is_users_choice & ~is_same_provider) | came_late
    tolerance = np.where(must_be_equal, ROUNDING, max(series.tolerance, ROUNDING))
    return np.isnan(hours.value) | (np.abs(mean - hours.value) <= tolerance)
