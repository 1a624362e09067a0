"""The check `outvoted`: hours on which the providers of a series differ, and a third tells which of them is wrong."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from rdnset.basics.arrays import Mask, joined_runs
from rdnset.catalog.providers import OWN, OWN_PREFERRED
from rdnset.catalog.thresholds import kin_of
from rdnset.checks.day_table import Array, DayTable, Doubt, row_sums
from rdnset.checks.evidence import Evidence, agree, on_days, values

_FAR_APART = 0.15  # of the larger value, or of the day's mean size if that is more
_CLEARLY = 2.5  # times as far from the third as the other is


def outvoted(evidence: Evidence) -> Iterator[Doubt]:
    """An auction has one result, so where two providers agree on it, a third that differs is wrong."""
    for table in evidence.tables:
        if not table.series.is_auction_price or table.provider == OWN_PREFERRED:
            continue
        tolerance, rivals = table.series.tolerance, list(evidence.rivals(table))
        is_wrong = np.zeros(table.values.shape, bool)
        for (first, first_has), (second, second_has) in combinations(rivals, 2):
            rows = np.flatnonzero(first_has & second_has & (first.provider != second.provider))
            these, those = (on_days(table.day[rows], [other], values) for other in (first, second))
            is_wrong[rows] |= agree(these, those, tolerance) & (table.version[rows] >= 0)
        if is_wrong.any():
            is_wrong &= ~evidence.is_confirmed(table)
            yield from _doubts(table, is_wrong, "two other providers agree on another price")


def contradicted(evidence: Evidence) -> Iterator[Doubt]:
    """Two providers that lie far apart cannot both be right, so the one that is further from a third is doubted.

    Of an auction's price both are, unless the third clears one. That does not hold for other series, which are measured
    in several ways. A user's table is no witness against a provider. Nor is a user's forecast judged, since it may well
    differ, and to keep whichever proved better would be hindsight.
    """
    for table in evidence.tables:
        is_users_forecast = table.provider == OWN and table.series.schedule.is_forecast
        if table.series.daily or table.provider == OWN_PREFERRED or is_users_forecast:
            continue
        for other, is_shared in evidence.rivals(table):
            if other.provider not in (OWN, OWN_PREFERRED):
                theirs = on_days(np.where(is_shared, table.day, -1), [other], values)
                if (is_far := _far_apart(table, theirs)).any():
                    is_wrong = _wrong_hours(evidence, table, theirs) & is_far.any(axis=1, keepdims=True)
                    yield from _doubts(
                        table, is_wrong, f"it lies far from {other.provider}'s, and nothing bears it out"
                    )


def _wrong_hours(evidence: Evidence, table: DayTable, theirs: Array) -> Mask:
    differs = ~agree(table.values, theirs, table.series.tolerance) & ~np.isnan(table.values + theirs)
    third = _third(evidence, table, np.where(differs, np.nan, table.values))
    own_gap = row_sums(np.where(differs, np.abs(table.values - third), 0))
    their_gap = row_sums(np.where(differs, np.abs(theirs - third), 0))
    is_cleared, is_contradicted = their_gap > _CLEARLY * own_gap, own_gap > _CLEARLY * their_gap
    is_doubted = ~is_cleared if table.series.is_auction_price else is_contradicted
    return np.asarray(differs & is_doubted[:, None] & ~evidence.is_confirmed(table))


def _far_apart(table: DayTable, theirs: Array) -> Mask:
    gap = np.abs(table.values - theirs)
    is_apart = gap > table.series.tolerance
    rows = np.flatnonzero(is_apart.any(axis=1))
    sizes = np.maximum(np.abs(table.values[rows]), np.abs(theirs[rows]))
    is_apart[rows] &= gap[rows] > _FAR_APART * np.maximum(sizes, np.nanmean(sizes, axis=1, keepdims=True))
    return np.asarray(is_apart)


def _third(evidence: Evidence, table: DayTable, agreed: Array) -> Array:
    """A series that tells the same thing. Without one, a line through the hours on which the providers agree."""
    twins = [name for name, kinship, _ in kin_of(table.series.name) if kinship.is_twin]
    twin = evidence.hourly(*twins)[table.day - evidence.days[0]]
    known = np.flatnonzero(~np.isnan(agreed))
    if not len(known):
        return twin
    line = np.interp(np.arange(agreed.size), known, agreed.ravel()[known]).reshape(agreed.shape)
    return np.where(np.isnan(twin), line, twin)


def _doubts(table: DayTable, is_wrong: Mask, reason: str) -> Iterator[Doubt]:
    cells = is_wrong.ravel()
    for start, end in joined_runs(cells, 24):
        yield Doubt(table, start + np.flatnonzero(cells[start:end]), reason)
