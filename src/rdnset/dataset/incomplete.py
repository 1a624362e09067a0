"""`--drop-incomplete`: the tables without their rows that hold a null."""

from dataclasses import replace

import numpy as np

from rdnset.archive.history import History
from rdnset.basics.arrays import Mask
from rdnset.basics.errors import RdnsetError
from rdnset.catalog.columns import FLAG_TABLES, IN_QUARTERS, Column, Flag, hourly_twin
from rdnset.catalog.series import SERIES
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Days
from rdnset.dataset.merge import extent
from rdnset.dataset.tables import Dataset, Table


def without_incomplete(dataset: Dataset) -> Dataset:
    """Each table loses its own rows with a null. `flags` and `extras` keep every row that `full` or `reduced` keeps."""
    keep: dict[str, Mask] = {}
    for name, table in dataset.tables.items():
        if hourly_twin(name) != "extras":
            nulls = _nulls_that_count(name, table, dataset.inputs.history)
            keep[name] = ~np.logical_or.reduce(list(nulls.values()))
            if not keep[name].any():
                worst = max(nulls, key=lambda column: int(nulls[column].sum()))
                raise RdnsetError(
                    f"--drop-incomplete would leave no row in {name}: each has a null, most of all in {worst}. "
                    "Build without it to see the holes and how to fill them."
                )
    keep["extras"] = keep["full"] | keep.get("reduced", False)
    if f"full{IN_QUARTERS}" in keep:
        keep[f"extras{IN_QUARTERS}"] = keep[f"full{IN_QUARTERS}"]

    tables = {name: table.only(keep[name]) for name, table in dataset.tables.items()}
    flagged = {flags: tables[FLAG_TABLES[flags]] for flags in dataset.flagged}
    flagged["flags"] = dataset.tables["full"].only(keep["extras"])
    return replace(dataset, tables=tables, flagged=flagged)


def _nulls_that_count(name: str, table: Table, history: History) -> dict[str, Mask]:
    nulls = {column: cells.flag == Flag.MISSING for column, cells in table.cells.items()}
    if hourly_twin(name) != "ex_ante":
        return nulls
    target, *inputs = table.columns
    has_later_target = np.logical_or.accumulate(~nulls[target.name][::-1])[::-1]
    nulls[target.name] &= has_later_target  # the rows after the last price are the ones to forecast
    day = table.day
    for column in inputs:
        nulls[column.name] &= _could_have_a_value(column, day, history)
    return nulls


def _could_have_a_value(column: Column, delivery: Days, history: History) -> Mask:
    """False on the days for which a series behind the column did not exist, or cannot be had in retrospect."""
    if column.rule == "from_weather":  # it starts only once there are days to learn from
        return np.zeros(len(delivery), bool)
    day_read = delivery - (column.span if column.rule == "lag" else 0)
    exists = np.ones(len(delivery), bool)
    for series in (SERIES[name] for name in column.inputs):
        held = extent(history, series.name)
        if series.schedule.is_overwritten or (series.optional and held is None):
            return np.zeros(len(delivery), bool)
        if series.since:
            exists &= day_read >= timegrid.day_number(series.since)
        if series.until:
            exists &= day_read <= timegrid.day_number(series.until)
        if held and (series.since or series.optional):  # such a series starts later in some archives than in others
            exists &= day_read > held[0]  # its first day may be a part of one
    return exists
