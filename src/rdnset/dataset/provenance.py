"""What a release says of its own making: who supplied which days, when they were retrieved, mends, and coverage."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rdnset.basics.arrays import Flags, Marks, Mask, Rows, joined_runs
from rdnset.catalog.columns import Flag
from rdnset.catalog.corrections import CORRECTIONS
from rdnset.catalog.filling import fill_rule
from rdnset.catalog.marks import RESTRICTED
from rdnset.catalog.providers import PROVIDERS
from rdnset.catalog.series import SERIES, USERS_COPIES, all_series
from rdnset.clock import timegrid
from rdnset.clock.timegrid import Grid
from rdnset.dataset.cells import is_published
from rdnset.dataset.inputs import Inputs
from rdnset.dataset.merge import layers, slots_of
from rdnset.dataset.tables import Dataset

Spans = dict[str, list[dict[str, str]]]  # by series: provider, start and end of each stretch that it supplied
_LONGEST_LAG_DAYS = 10  # a week, and the days from which a gap is filled
_ONE_STRETCH_DAYS = 50  # closed days and short gaps do not break a provider's stretch


@dataclass(frozen=True)
class Provenance:
    spans: Spans
    retrieved: dict[str, tuple[str, str]]  # by provider: the first and last day of retrieval
    mends: dict[str, int]  # hours of the target that each one moved
    restricted: list[str]  # series that may not be passed on


def series_used(dataset: Dataset) -> list[str]:
    used = {name for table in dataset.tables.values() for column in table.columns for name in column.inputs}
    return [name for name in (*all_series(), *USERS_COPIES) if name in used]


def _release_rows(inputs: Inputs, name: str) -> slice:
    start, count = slots_of(name, inputs.days)
    return slice(start - inputs.merged(name).start, start - inputs.merged(name).start + count)


def marks_of(inputs: Inputs, name: str) -> Marks:
    """Over the release's own days."""
    return inputs.merged(name).marks[_release_rows(inputs, name)]


def _suppliers(inputs: Inputs, name: str) -> tuple[Rows, Rows]:
    """Rank and entry over the release's days. A gap at its start goes to the last value before, which is carried in."""
    merged, rows = inputs.merged(name), _release_rows(inputs, name)
    rank, entry = merged.rank[rows].copy(), merged.entry[rows].copy()
    if len(known := np.flatnonzero(merged.rank[: rows.start + 1] >= 0)):
        rank[0], entry[0] = merged.rank[known[-1]], merged.entry[known[-1]]
    return rank, entry


def provenance(dataset: Dataset) -> Provenance:
    inputs = dataset.inputs
    spans: Spans = {}
    entries_used = {provider: np.zeros(len(inputs.history.entries), bool) for provider in PROVIDERS}
    for name in series_used(dataset):
        spans[name] = []
        for source in _inputs_with(dataset, name):
            credited = {span["provider"] for span in spans[name]}
            others = [rank for rank in layers(source.history, name) if SERIES[name].ranking[rank] not in credited]
            if not others:
                continue
            ranks, entries = _suppliers(source, name)
            for rank in others:
                provider, is_supplied = SERIES[name].ranking[rank], ranks == rank
                if is_supplied.any():
                    entries_used[provider][entries[is_supplied]] = True
                    spans[name] += _stretches(name, provider, is_supplied, source.days)

    for provider, of_the_time in dataset.entries_of_the_time.items():
        if not entries_used[provider].any():  # it stood in on some morning, so `ex_ante` alone holds its values
            entries_used[provider][list(of_the_time)] = True

    retrieved = {}
    for provider, is_used in entries_used.items():
        if len(used := np.flatnonzero(is_used)):
            retrieved[provider] = (_retrieval_day(inputs, used[0]), _retrieval_day(inputs, used[-1]))

    marks = marks_of(inputs, dataset.target)
    mends = {correction.name: int(np.count_nonzero(marks & correction.mark)) for correction in CORRECTIONS}
    return Provenance(spans, retrieved, mends, [name for name in spans if _is_restricted(dataset, name)])


def _inputs_with(dataset: Dataset, name: str) -> list[Inputs]:
    """A series' quarter-hours may come from a provider that gave none of its hours."""
    if dataset.quarter_inputs is None or SERIES[name].daily:
        return [dataset.inputs]
    return [dataset.inputs, dataset.quarter_inputs]


def _is_restricted(dataset: Dataset, name: str) -> bool:
    """A gap that follows a guide all but copies it, so the guide's terms then hold too."""
    guide = fill_rule(SERIES[name]).guide if name in dataset.inputs.guided else None
    return any(_has_restricted_values(dataset, each) for each in (name, guide) if each)


def _has_restricted_values(dataset: Dataset, name: str) -> bool:
    """A licence comes with each reply. `ex_ante` may hold any version, so one restricted reply is enough."""
    for inputs in _inputs_with(dataset, name):
        start, count = slots_of(name, inputs.days.widened(_LONGEST_LAG_DAYS, 0))
        for versions in layers(inputs.history, name).values():
            if (versions.between(start, start + count).marks & RESTRICTED).any():
                return True
    return SERIES[name].restricted


def _stretches(name: str, provider: str, is_supplied: Mask, grid: Grid) -> list[dict[str, str]]:
    if SERIES[name].daily:
        runs = joined_runs(is_supplied, _ONE_STRETCH_DAYS)
    else:
        runs = joined_runs(np.logical_or.reduceat(is_supplied, grid.day_starts), 7)
    return [
        {"provider": provider, "start": _iso(grid.first + start), "end": _iso(grid.first + end - 1)}
        for start, end in runs
    ]


def _iso(day: int) -> str:
    return str(timegrid.to_date(day))


def _retrieval_day(inputs: Inputs, entry: int) -> str:
    return str(timegrid.local_date(inputs.history.entries[entry].time))


def coverage(dataset: Dataset) -> list[dict[str, Any]]:
    """For each group of columns, how many cells were published, filled and missing."""
    groups: dict[str, dict[str, Flags]] = {}
    for table in (dataset.tables[name] for name in ("full", "ex_ante") if name in dataset.tables):
        known = set(groups)
        for column in table.columns:
            if column.group not in known:
                groups.setdefault(column.group, {})[column.name] = table.cells[column.name].flag
    rows = []
    for group, flags in groups.items():
        cells = sum(len(flag) for flag in flags.values())
        published = sum(int(np.count_nonzero(is_published(flag))) for flag in flags.values())
        missing = sum(int(np.count_nonzero(flag == Flag.MISSING.value)) for flag in flags.values())
        filled = cells - published - missing
        rows.append(
            {"group": group, "columns": len(flags), "published": published, "filled": filled, "missing": missing}
        )
    return rows
