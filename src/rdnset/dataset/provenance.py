"""What a release says of its own making: who supplied which days, when they were retrieved, mends, and coverage."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rdnset import timegrid
from rdnset.arrays import Ints, joined_runs
from rdnset.catalog.columns import Flag
from rdnset.catalog.corrections import CORRECTIONS
from rdnset.catalog.providers import PROVIDERS
from rdnset.catalog.series import SERIES
from rdnset.dataset.inputs import Inputs
from rdnset.dataset.merge import slots_of
from rdnset.dataset.tables import Dataset

Spans = dict[str, list[dict[str, str]]]  # by series: provider, start and end of each stretch that it supplied
_ONE_STRETCH_DAYS = 50  # closed days and short gaps do not break a provider's stretch


@dataclass(frozen=True)
class Provenance:
    spans: Spans
    retrieved: dict[str, tuple[str, str]]  # by provider: the first and last day of retrieval
    mends: dict[str, int]  # hours of the target that each one moved


def series_used(dataset: Dataset) -> list[str]:
    used = {name for table in dataset.tables.values() for column in table.columns for name in column.inputs}
    return [name for name in SERIES if name in used]


def _release_rows(inputs: Inputs, name: str) -> slice:
    start, count = slots_of(name, inputs.days)
    return slice(start - inputs.merged(name).start, start - inputs.merged(name).start + count)


def marks_of(inputs: Inputs, name: str) -> Ints:
    """Over the release's own days."""
    return inputs.merged(name).marks[_release_rows(inputs, name)]


def _suppliers(inputs: Inputs, name: str) -> tuple[Ints, Ints]:
    """Rank and entry over the release's days. A gap at its start goes to the last value before, which is carried in."""
    merged, rows = inputs.merged(name), _release_rows(inputs, name)
    rank, entry = merged.rank[rows].copy(), merged.entry[rows].copy()
    if len(known := np.flatnonzero(merged.rank[: rows.start + 1] >= 0)):
        rank[0], entry[0] = merged.rank[known[-1]], merged.entry[known[-1]]
    return rank, entry


def provenance(dataset: Dataset) -> Provenance:
    inputs, spans = dataset.inputs, {}
    supplied = {provider: np.zeros(len(inputs.history.entries), bool) for provider in PROVIDERS}
    for name in series_used(dataset):
        series, (ranks, entries), stretches = SERIES[name], _suppliers(inputs, name), []
        for rank, provider in enumerate(series.ranking):
            if (slots := ranks == rank).any():
                supplied[provider][entries[slots]] = True
                days = slots if series.daily else np.logical_or.reduceat(slots, inputs.days.day_starts)
                stretches += [
                    {
                        "provider": provider,
                        "start": _iso(inputs.days.first + start),
                        "end": _iso(inputs.days.first + end - 1),
                    }
                    for start, end in joined_runs(days, _ONE_STRETCH_DAYS if series.daily else 7)
                ]
        spans[name] = stretches
    retrieved = {
        provider: (_retrieval_day(inputs, used[0]), _retrieval_day(inputs, used[-1]))
        for provider, mask in supplied.items()
        if len(used := np.flatnonzero(mask))
    }
    marks = marks_of(inputs, dataset.target)
    return Provenance(spans, retrieved, {mend.name: int(np.count_nonzero(marks & mend.mark)) for mend in CORRECTIONS})


def _iso(day: int) -> str:
    return str(timegrid.to_date(day))


def _retrieval_day(inputs: Inputs, entry: int) -> str:
    return str(timegrid.local_date(inputs.history.entries[entry].time))


def coverage(dataset: Dataset) -> list[dict[str, Any]]:
    """For each group of columns, how many cells were published, filled and missing."""
    groups: dict[str, dict[str, Ints]] = {}
    for table in (dataset.tables[name] for name in ("full", "ex_ante") if name in dataset.tables):
        known = set(groups)
        for column in table.columns:
            if column.group not in known:
                groups.setdefault(column.group, {})[column.name] = table.cells[column.name].flag
    rows = []
    for group, flags in groups.items():
        cells = sum(len(flag) for flag in flags.values())
        published = sum(int(np.count_nonzero(flag <= Flag.CORRECTED)) for flag in flags.values())
        missing = sum(int(np.count_nonzero(flag == Flag.MISSING)) for flag in flags.values())
        filled = cells - published - missing
        rows.append(
            {"group": group, "columns": len(flags), "published": published, "filled": filled, "missing": missing}
        )
    return rows
