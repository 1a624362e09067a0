"""Sets aside the values that are marked as untrue, and those that the user has named. The checks come after this.

All that follows sees them as never published: an earlier version or the next provider takes their place, or they are
a gap. They stay in `History.set_aside`, for the findings and for `explain`.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from rdnset.archive.history import History, Versions
from rdnset.basics.arrays import Marks, Mask, Rows, rows_where
from rdnset.catalog.marks import ACCEPTED, BY_USER, DOUBTED_FILE, NO_OUTPUT, OUT_OF_RANGE, SET_ASIDE, ZERO_DAY
from rdnset.catalog.record import Series
from rdnset.catalog.series import SERIES
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Slots
from rdnset.config.rules import Acceptance, SetAside
from rdnset.dataset.merge import step_in
from rdnset.sources.common.plausibility import in_day_of_zeros, in_day_without_output

RELEASED_BY = {"range": OUT_OF_RANGE, "file": DOUBTED_FILE}  # the marks that [[accept]] lifts, by its check


def screened(history: History, rules: Sequence[SetAside] = (), accepted: Sequence[Acceptance] = ()) -> History:
    kept, set_aside = {}, {}
    for (name, provider), versions in history.versions.items():
        series = SERIES[name]
        marks = _marks(series, provider, versions, step_in(history, name), rules, accepted)
        is_bad = marks & SET_ASIDE != 0
        if not np.array_equal(marks, versions.marks):
            versions = replace(versions, marks=marks)
        if not is_bad.any():
            kept[name, provider] = versions
            continue
        set_aside[name, provider] = versions[is_bad]
        if not is_bad.all():
            kept[name, provider] = versions[~is_bad]
    return replace(history, versions=kept, set_aside=set_aside)


def misdirected_rules(history: History, rules: Sequence[SetAside]) -> Iterator[str]:
    """A warning for each rule that names a provider with no values there, while another's are still in use."""
    for rule in rules:
        if any(rule.covers(provider) for provider in _providers_within(rule, history, history.set_aside)):
            continue
        if others := _providers_within(rule, history, history.versions):
            yield (
                f"rdnset.toml sets {rule.series} aside from {rule.start}, but {rule.provider} has no values there, so "
                f"those of {' and '.join(others)} are still used. If you meant these, change or remove `provider`."
            )


def _providers_within(rule: SetAside, history: History, values: Mapping[tuple[str, str], Versions]) -> list[str]:
    providers = {
        provider
        for (name, provider), versions in values.items()
        if rule.is_about(name) and within(versions, rule.slots(step_in(history, name))).any()
    }
    return sorted(providers)


def _marks(
    series: Series,
    provider: str,
    versions: Versions,
    step: int,
    rules: Sequence[SetAside],
    accepted: Sequence[Acceptance],
) -> Marks:
    marks = versions.marks.copy()
    if series.is_auction_price:  # a run of zeros may reach across replies, each of which shows only its own part
        marks[_placeholders(versions, step, in_day_of_zeros)] |= ZERO_DAY
    if series.runs_every_day:
        rows = _placeholders(versions, step, in_day_without_output)
        # Before a series was reported, zeros are all that a provider can give for it.
        is_reported = timegrid.day_of_slot(versions.slot[rows], step) >= timegrid.day_number(series.since or date.min)
        marks[rows[is_reported]] |= NO_OUTPUT
    for acceptance in accepted:
        for check, mark in RELEASED_BY.items():
            if acceptance.releases(check, series.name):
                rows = within(versions, acceptance.slots(step)) & (marks & mark != 0)
                marks[rows] = marks[rows] & ~np.uint32(mark) | ACCEPTED
    for rule in rules:
        if rule.is_about(series.name) and rule.covers(provider):
            marks[within(versions, rule.slots(step))] |= BY_USER
    return marks


def _placeholders(versions: Versions, step: int, are_too_many: Callable[[Slots, int], Mask]) -> Rows:
    """A newest zero is judged among the newest, since a correction may hold a true one. An older one, among all."""
    zeros = rows_where(versions.value == 0)
    slots, is_newest = versions.slot[zeros], versions.is_newest()[zeros]
    is_placeholder = np.zeros(len(zeros), bool)
    is_placeholder[is_newest] = are_too_many(slots[is_newest], step)
    if not is_newest.all():
        distinct, place = np.unique(slots, return_inverse=True)
        among_all = are_too_many(distinct, step)[place]
        is_placeholder[~is_newest] = among_all[~is_newest]
    return zeros[is_placeholder]


def within(versions: Versions, slots: range) -> Mask:
    return (versions.slot >= slots.start) & (versions.slot < slots.stop)
