"""Values that are sound in themselves but belong to another series, such as Fixing II under the name of Fixing I."""

from collections.abc import Iterator

import numpy as np

from rdnset.basics.arrays import Mask
from rdnset.catalog.providers import OWN, OWN_PREFERRED
from rdnset.catalog.thresholds import kin_of
from rdnset.checks.day_table import Array, DayTable, Doubt, row_sums
from rdnset.checks.evidence import Evidence, agree, on_days, values
from rdnset.checks.repeats import is_varied
from rdnset.dataset.own_files import ROUNDING

_LEAST_SHARED_HOURS = 6


def copies_of_a_twin(evidence: Evidence) -> Iterator[Doubt]:
    """Two auctions never give the same 24 prices, nor does a forecast meet its outcome in every hour.

    The copy is the one that a user gave, or that another provider of its series contradicts.
    """
    for table in evidence.tables:
        is_users = table.provider in (OWN, OWN_PREFERRED)
        if table.series.group == "neighbours":  # coupled markets do share whole days
            continue
        for twin in (name for name, kinship, _ in kin_of(table.series.name) if kinship.is_twin):
            is_equal, is_compared = _days_equal_to(table, _from_providers(evidence, twin))
            if not is_equal.any():
                continue
            rivals = [other for other in _from_providers(evidence, table.series.name) if other is not table]
            is_confirmed, has_rival = _days_equal_to(table, rivals)
            is_copy = is_equal & ~is_confirmed & (is_users or has_rival)
            if is_users:
                is_copy |= _rest_of_bad_files(evidence, table, is_copy[:, None], is_compared[:, None]).any(axis=1)
            for rows in table.spans(is_copy):
                yield table.doubt(rows, f"it has the values of {twin}")


def unlike_the_auction(evidence: Evidence) -> Iterator[Doubt]:
    """A user's file that mostly differs from an auction's published price holds some other price."""
    for table in evidence.tables:
        if not table.series.is_auction_price or table.provider != OWN:
            continue
        is_shared, is_confirmed = np.zeros((2, *table.values.shape), bool)
        for other, is_comparable in evidence.rivals(table):
            if other.provider != OWN_PREFERRED:
                theirs = on_days(np.where(is_comparable, table.day, -1), [other], values)
                is_shared |= ~np.isnan(table.values + theirs)
                is_confirmed |= agree(table.values, theirs, table.series.tolerance)
        is_doubted = _rest_of_bad_files(evidence, table, is_shared & ~is_confirmed, is_shared)
        for rows in table.spans(np.asarray(is_doubted.any(axis=1))):
            yield table.doubt(rows, "its file mostly differs from the providers' prices", is_doubted[rows])


def _from_providers(evidence: Evidence, name: str) -> list[DayTable]:
    return [table for table in evidence.of(name) if table.provider not in (OWN, OWN_PREFERRED)]


def _sums(table: DayTable) -> Array:
    return row_sums(table.values)


def _days_equal_to(table: DayTable, others: list[DayTable]) -> tuple[Mask, Mask]:
    """The rows whose varied values one of the others has too, and the rows that could be compared."""
    is_equal, is_compared = np.zeros((2, len(table.day)), bool)
    for other in others:
        gap = np.abs(table.get(_sums) - on_days(table.day, [other], _sums))
        is_compared |= ~np.isnan(gap)
        rows = np.flatnonzero(gap <= ROUNDING * np.abs(table.get(_sums)))
        is_close = np.isclose(table.values[rows], on_days(table.day[rows], [other], values), rtol=ROUNDING)
        is_equal[[row for row in rows[is_close.all(axis=1)] if is_varied(table, table.values[row])]] = True
    return is_equal, is_compared


def _rest_of_bad_files(evidence: Evidence, table: DayTable, is_wrong: Mask, is_compared: Mask) -> Mask:
    """The cells that have nothing to be compared with, in each file that is wrong in most of those that have."""
    is_known = table.version >= 0
    entry = evidence.history.versions[table.key].entry[table.version]
    files = len(evidence.history.entries)
    wrong = np.bincount(entry[is_known & is_wrong], minlength=files)
    compared = np.bincount(entry[is_known & is_compared], minlength=files)
    is_bad = (2 * wrong > compared) & (compared >= _LEAST_SHARED_HOURS)
    return np.asarray(is_bad[entry] & is_known & ~is_compared)
