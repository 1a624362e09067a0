"""Findings for the values that were set aside, and the error when they are too many for glitches."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rdnset.archive.history import History, Versions
from rdnset.basics.arrays import Mask, take
from rdnset.basics.wording import counted
from rdnset.catalog.columns import column_showing
from rdnset.catalog.marks import BY_USER, NO_OUTPUT, OUT_OF_RANGE, why_set_aside
from rdnset.catalog.record import Series
from rdnset.catalog.series import SERIES
from rdnset.checks.findings import Finding
from rdnset.clock import timegrid
from rdnset.clock.timegrid import Grid
from rdnset.clock.timetypes import Days
from rdnset.config.rules import SetAside
from rdnset.dataset.merge import days_of, layers, show_slot

MOST_DAYS_A_WEEK = 3
_WEEK = 7
_ADVICE = "The next fetch asks for it again. If the value is right, accept the check `range` for it in rdnset.toml."
_TOO_MANY = (
    "Import a right file and withdraw the wrong one, or fetch with --refetch once the provider has corrected it. "
    "To release without these values, set them aside in rdnset.toml."
)


@dataclass(frozen=True)
class Rejected:
    """The set-aside values of one series and provider that would otherwise be in the tables."""

    series: Series
    provider: str
    versions: Versions

    @property
    def name(self) -> str:
        return self.series.final_name

    @property
    def days(self) -> Days:
        return days_of(self.name, self.versions.slot)

    def only(self, rows: Mask | slice) -> "Rejected":
        return Rejected(self.series, self.provider, self.versions[rows])


def rejected_values(history: History, days: Grid) -> list[Rejected]:
    """One that its provider has since corrected, or that a better provider covers, is of no concern."""
    found = []
    for (name, provider), versions in history.set_aside.items():
        rejected = Rejected(SERIES[name], provider, versions.newest())
        matters = (rejected.days >= days.first) & (rejected.days <= days.last)
        own_rank = SERIES[rejected.name].ranking.index(provider)
        for rank, kept in layers(history, rejected.name).items():
            if rank <= own_rank:
                last_kept = kept.slot.searchsorted(rejected.versions.slot, "right") - 1
                is_covered = take(kept.slot, np.asarray(last_kept), -1) == rejected.versions.slot
                is_later = kept.entry[last_kept] > rejected.versions.entry
                matters &= ~(is_covered & (is_later | (rank < own_rank)))
        if matters.any():
            found.append(rejected.only(matters))
    return found


def findings(values: Sequence[Rejected], rules: Sequence[SetAside]) -> Iterator[Finding]:
    impossible: dict[str, list[Rejected]] = {}
    for rejected in values:
        by_user = rejected.versions.marks & BY_USER != 0
        yield from _by_user(rejected.only(by_user), rules)
        yield from _impossible(rejected.only(~by_user))
        # Days without output are a report that is missing, however many they are, and no change of unit.
        may_be_wrong_unit = rejected.versions.marks & (BY_USER | NO_OUTPUT) == 0
        if may_be_wrong_unit.any():
            impossible.setdefault(rejected.name, []).append(rejected.only(may_be_wrong_unit))
    for of_one_series in impossible.values():
        yield from _too_many(of_one_series)


def describe(rejected: Rejected) -> str:
    series, versions = rejected.series, rejected.versions
    value, marks = float(versions.value[0]), int(versions.marks[0])
    reason = why_set_aside(marks)
    if marks & OUT_OF_RANGE and not marks & BY_USER:
        low, high = series.valid
        reason = f"{'the mean of quarter-hours ' if low <= value <= high else ''}outside {low:g} to {high:g}"
    example = f"{value:g} {series.unit} at {show_slot(series.name, versions.slot[0])}, which is {reason}"
    count = counted(len(versions), "value was", "values were")
    return f"{count} set aside{':' if len(versions) == 1 else ', such as'} {example}"


def _impossible(rejected: Rejected) -> Iterator[Finding]:
    for first, last, rows in timegrid.periods(rejected.days, _WEEK):
        message = describe(rejected.only(rows))
        advice = _ADVICE if rejected.versions.marks[rows][0] & OUT_OF_RANGE else "The next fetch asks for it again."
        yield Finding("set_aside", column_showing(rejected.name), first, last, (rejected.provider,), message, advice)


def _by_user(rejected: Rejected, rules: Sequence[SetAside]) -> Iterator[Finding]:
    for rule in rules:
        if rule.is_about(rejected.series.name) and rule.covers(rejected.provider):
            slots = rule.slots(rejected.series.step)
            named = replace(rejected, versions=rejected.versions.between(slots.start, slots.stop))
            if named.versions:
                first, last = timegrid.to_date(named.days[0]), timegrid.to_date(named.days[-1])
                message = f"rdnset.toml sets {counted(len(named.versions), 'value')} aside"
                column = column_showing(rejected.name)
                yield Finding("set_aside", column, first, last, (rejected.provider,), message, accepted=rule.reason)


def _too_many(values: list[Rejected]) -> Iterator[Finding]:
    days = np.unique(np.concatenate([rejected.days for rejected in values]))
    is_crowded = np.zeros(len(days), bool)
    days_to_one_too_many = days[MOST_DAYS_A_WEEK:] - days[:-MOST_DAYS_A_WEEK]
    for first in np.flatnonzero(days_to_one_too_many < _WEEK):
        is_crowded[first : first + MOST_DAYS_A_WEEK + 1] = True
    for start, end, rows in timegrid.periods(days[is_crowded], _WEEK):
        first_day, last_day = timegrid.day_number(start), timegrid.day_number(end)
        inside = [each.only((each.days >= first_day) & (each.days <= last_day)) for each in values]
        inside = [each for each in inside if each.versions]
        message = (
            f"values are impossible on {rows.stop - rows.start} days, like a change of unit: {describe(inside[0])}"
        )
        providers = tuple(dict.fromkeys(each.provider for each in inside))
        yield Finding("range", column_showing(values[0].name), start, end, providers, message, _TOO_MANY)
