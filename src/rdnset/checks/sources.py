"""Where files or providers disagree by too little for either to be withheld."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from rdnset.archive.history import History, Versions
from rdnset.basics.arrays import rows_where
from rdnset.basics.wording import counted
from rdnset.catalog.marks import CONVERTED, SET_ASIDE
from rdnset.catalog.series import SERIES
from rdnset.checks.findings import Finding
from rdnset.clock import timegrid
from rdnset.dataset.inputs import Inputs
from rdnset.dataset.merge import days_of, layers, show_slot, slots_of

_ROUNDING = 0.0051  # the same number, saved with two decimals
_ROUNDING_IN_EUROS = 0.03
_ONE_FINDING_DAYS = 31

Pair = tuple[Versions, Versions]


def _between_providers(name: str, ranked: dict[int, Versions]) -> Iterator[tuple[tuple[str, str], Pair]]:
    """For each two providers, better first: their newest values where they lie too far apart."""
    series = SERIES[name]
    tolerance = max(series.tolerance, _ROUNDING)
    for (best, better), (worse, other) in combinations(ranked.items(), 2):
        better, other = better.newest(), other.newest()
        at = better.slot.searchsorted(other.slot).clip(max=len(better.slot) - 1)
        apart = rows_where((better.slot[at] == other.slot) & (np.abs(better.value[at] - other.value) > tolerance))
        if len(apart):
            yield (series.ranking[best], series.ranking[worse]), (better[at[apart]], other[apart])


def _between_files(history: History, rows: Versions) -> Pair:
    """Where a value replaced another, newer first, unless both were fetched: providers do revise."""
    at = rows_where(rows.slot[1:] == rows.slot[:-1])
    if rows.issued is not None:  # nor do two issues of a forecast disagree
        at = at[rows.issued[at] == rows.issued[at + 1]]
    rounding = np.where(rows.marks[at] & CONVERTED, _ROUNDING_IN_EUROS, _ROUNDING)
    at = at[np.abs(rows.value[at + 1] - rows.value[at]) > rounding]
    if len(at):
        is_import = np.array([entry.kind == "import" for entry in history.entries])
        at = at[is_import[rows.entry[at + 1]]]
    return rows[at + 1], rows[at]


def _pairs(history: History, name: str, ranked: dict[int, Versions]) -> Iterator[tuple[tuple[str, ...], Pair]]:
    yield from _between_providers(name, ranked)
    for rank, rows in ranked.items():
        if len((pair := _between_files(history, rows))[0].slot):
            yield (SERIES[name].ranking[rank],), pair


def _less_set_aside(rows: Versions) -> Versions:
    is_set_aside = rows.marks & SET_ASIDE != 0
    return rows[~is_set_aside] if is_set_aside.any() else rows


def clashes_with_earlier(history: History, known_through: int) -> list[dict[str, Any]]:
    """Each two files that disagree about a series, where one of them came after the entry `known_through`."""
    clashes = []
    for name in SERIES:
        usable = {rank: _less_set_aside(rows) for rank, rows in layers(history, name).items()}
        for _, (winner, loser) in _pairs(history, name, {rank: rows for rank, rows in usable.items() if rows}):
            pairs, first, counts = np.unique(
                np.stack([winner.entry, loser.entry]), axis=1, return_index=True, return_counts=True
            )
            for pair, at, count in zip(pairs.T, first, counts, strict=True):
                used, other = (history.entries[n] for n in pair)
                if max(used.id, other.id) > known_through:
                    clashes.append(
                        {
                            "series": name,
                            "used": used.origin,
                            "other": other.origin,
                            "count": int(count),
                            "first": show_slot(name, winner.slot[at]),
                            "used_value": float(winner.value[at]),
                            "other_value": float(loser.value[at]),
                        }
                    )
    return clashes


def disagreements(inputs: Inputs, names: list[str]) -> Iterator[Finding]:
    advice = "See `rdnset explain`. `rdnset import --withdraw FILE` takes a wrong file back."
    for name in names:
        start, count = slots_of(name, inputs.days)
        inside = {rank: rows.between(start, start + count) for rank, rows in layers(inputs.history, name).items()}
        ranked = {rank: rows for rank, rows in inside.items() if len(rows.slot)}
        for providers, (winner, loser) in _pairs(inputs.history, name, ranked):
            who = " and ".join(providers) if len(providers) > 1 else "two files"
            for first, last, rows in timegrid.periods(days_of(name, winner.slot), _ONE_FINDING_DAYS):
                used, other = winner[rows], loser[rows]
                worst = np.abs(used.value - other.value).argmax()
                message = (
                    f"{who} differ at {counted(len(used), 'time')}, most at {show_slot(name, used.slot[worst])}: "
                    f"{used.value[worst]:g} was preferred to {other.value[worst]:g}"
                )
                yield Finding("disagreement", name, first, last, providers, message, advice)
