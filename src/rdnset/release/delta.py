"""The rows that turn one release's table into the next one's."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rdnset.basics.arrays import Mask, Rows
from rdnset.release import parquet
from rdnset.release.reader import Release


@dataclass(frozen=True)
class Delta:
    rows: pa.Table  # those that are new or changed, with all the new table's columns
    removed_rows: pa.Table  # only their `timestamp`
    added_columns: list[str]
    removed_columns: list[str]


def delta(earlier: Release | None, release: Release, table: str) -> Delta:
    """An added column counts as null in the earlier table. If there is no such table, every row is new."""
    if earlier is None or table not in earlier.tables:
        rows = release.arrow(table)
        return Delta(rows, rows.select(["timestamp"]).slice(0, 0), [], [])
    old, new = parquet.read_differing(earlier.checked_file(table), release.checked_file(table))
    old_times, new_times = (each["timestamp"].cast(pa.int64()).to_numpy() for each in (old, new))
    _, old_rows, new_rows = np.intersect1d(old_times, new_times, assume_unique=True, return_indices=True)
    before, after = _taken(old, old_rows), _taken(new, new_rows)
    old_names, new_names = old.column_names, new.column_names

    differs = np.zeros(len(new_rows), bool)
    for name in new_names:
        differs |= _differs(before[name], after[name]) if name in old_names else after[name].is_valid().to_numpy()
    is_news = np.ones(len(new), bool)
    is_news[new_rows] = differs
    return Delta(
        rows=new.filter(is_news),
        removed_rows=old.select(["timestamp"]).filter(~np.isin(old_times, new_times)),
        added_columns=[name for name in new_names if name not in old_names],
        removed_columns=[name for name in old_names if name not in new_names],
    )


def _taken(table: pa.Table, rows: Rows) -> pa.Table:
    """The rows are usually one run, which needs no copy."""
    is_one_run = len(rows) and rows[-1] - rows[0] + 1 == len(rows)
    return table.slice(rows[0], len(rows)) if is_one_run else table.take(rows)


def _differs(old: pa.ChunkedArray, new: pa.ChunkedArray) -> Mask:
    if pa.types.is_dictionary(old.type) and pa.types.is_dictionary(new.type):
        old, new = old.combine_chunks(), new.combine_chunks()
        if old.dictionary.equals(new.dictionary):  # codes compare far faster than words
            old, new = old.indices, new.indices
    differs = pc.coalesce(pc.not_equal(old, new), pc.xor(old.is_valid(), new.is_valid()))
    return differs.to_numpy(zero_copy_only=False)
