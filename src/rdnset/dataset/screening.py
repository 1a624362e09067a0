"""Sets aside the values that cannot be true, and those that the user has named.

All that follows sees them as never published: an earlier version or the next provider takes their place, or they are
a gap. They stay in `History.set_aside`, for the findings and for `explain`.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from rdnset.archive.history import History, Versions
from rdnset.arrays import Marks, Mask
from rdnset.catalog.columns import series_shown_by
from rdnset.catalog.marks import BY_USER, OUT_OF_RANGE, SET_ASIDE, ZERO_DAY
from rdnset.catalog.record import Series
from rdnset.catalog.series import SERIES
from rdnset.dataset.merge import step_in
from rdnset.rules import Acceptance, SetAside, slots_between
from rdnset.sources.plausibility import in_day_of_zeros


def screened(history: History, rules: Sequence[SetAside] = (), accepted: Sequence[Acceptance] = ()) -> History:
    """A value outside its range stays if the user has accepted the check `range` for it."""
    kept, set_aside = {}, {}
    for (name, provider), versions in history.versions.items():
        series = SERIES[name]
        marks = _marks(series, provider, versions, step_in(history, name), rules, accepted)
        is_bad = marks & SET_ASIDE != 0
        if not is_bad.any():
            kept[name, provider] = versions
            continue
        set_aside[name, provider] = replace(versions, marks=marks)[is_bad]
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
        if rule.is_about(name) and _within(versions, rule.slots(step_in(history, name))).any()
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
    name = series.euros_of or series.name
    marks = versions.marks.copy()
    if series.is_auction_price:  # a run of zeros may reach across replies, each of which shows only its own part
        marks[_in_runs_of_zeros(versions, step)] |= ZERO_DAY
    for acceptance in accepted:
        if acceptance.check == "range" and (acceptance.column == "*" or series_shown_by(acceptance.column) == name):
            marks[_within(versions, slots_between(acceptance.start, acceptance.end, step))] &= ~np.uint32(OUT_OF_RANGE)
    for rule in rules:
        if rule.is_about(series.name) and rule.covers(provider):
            marks[_within(versions, rule.slots(step))] |= BY_USER
    return marks


def _in_runs_of_zeros(versions: Versions, step: int) -> Mask:
    """A newest zero is judged among the newest, since a correction may hold a true one. An older one, among all."""
    is_zero, is_newest = versions.value == 0, versions.is_newest()

    def in_a_run_of(rows: Mask) -> Mask:
        slots = np.unique(versions.slot[rows])
        return np.isin(versions.slot, slots[in_day_of_zeros(slots, np.zeros(len(slots)), step)])

    return is_zero & np.where(is_newest, in_a_run_of(is_zero & is_newest), in_a_run_of(is_zero))


def _within(versions: Versions, slots: range) -> Mask:
    return (versions.slot >= slots.start) & (versions.slot < slots.stop)
