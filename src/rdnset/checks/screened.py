"""The one step that withholds what the checks doubt, and the archive's values as every table then sees them.

A withheld value counts as never published: an earlier version or the next provider takes its place, or it is a gap.
"""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import datetime

import numpy as np

from rdnset.archive.history import History, Versions, joined
from rdnset.archive.index import Entry
from rdnset.archive.store import Archive
from rdnset.basics.arrays import Counts, Mask, Rows
from rdnset.catalog.marks import ACCEPTED, WITHHELD
from rdnset.catalog.series import SERIES
from rdnset.checks.day_table import DayTable, Doubt, age_of
from rdnset.checks.evidence import Evidence
from rdnset.checks.registry import CHECKS
from rdnset.checks.set_aside import accepted_spans, marked_spans
from rdnset.checks.withheld import Span, Withheld
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, QUARTER
from rdnset.clock.timetypes import Slots
from rdnset.config.rules import Acceptance, SetAside
from rdnset.config.settings import Settings
from rdnset.dataset.screening import screened, within
from rdnset.sources.common.tracks import Key


@dataclass(frozen=True)
class Screened(History):
    withheld: list[Withheld] = field(default_factory=list)  # by hours, also where the history is by quarter-hours
    doubted: dict[Key, Versions] = field(default_factory=dict)  # what the checks added to `set_aside`


def screened_history(
    archive: Archive,
    settings: Settings,
    as_of: datetime | None = None,
    *,
    mends: bool = True,
    without: Sequence[Entry] = (),
    step: int = HOUR,
    hourly: Screened | None = None,
) -> Screened:
    """Quarter-hours follow the verdict on their hours, which `hourly` saves working out again.

    Without the mends, the defects are there to be looked at, so they are named but not withheld.
    """
    if hourly is None:
        history = archive.history(as_of, mends=mends, without=without)
        hourly = judged(history, settings.set_aside, settings.accepted, withhold=mends)
    if step == HOUR:
        return hourly
    history = archive.history(as_of, mends=mends, without=without, step=QUARTER)
    quarters = screened(history, settings.set_aside, settings.accepted)
    return _without(quarters, dict(_in_doubted_hours(quarters, hourly)), hourly.withheld)


def judged(
    history: History, rules: Sequence[SetAside] = (), accepted: Sequence[Acceptance] = (), *, withhold: bool = True
) -> Screened:
    plausible = screened(history, rules, accepted)
    verdicts = _Verdicts(plausible, accepted)
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        verdicts.run_checks()  # gaps and absurd values are what they are for
    if not withhold:
        verdicts.release_all()
    result = _without(plausible, verdicts.is_withheld, [])
    spans = [*marked_spans(plausible, rules), *accepted_spans(history, accepted), *verdicts.spans]
    result.withheld.extend(record for span in spans for record in span.records(result))
    return result


class _Verdicts:
    """A value gets the verdict of the first check that doubts it, and the user's acceptance of that check is final."""

    def __init__(self, history: History, accepted: Sequence[Acceptance]) -> None:
        self.history, self.accepted = history, accepted
        self.spans: list[Span] = []
        self.is_withheld: dict[Key, Mask] = {}
        self._is_settled: dict[Key, Mask] = {}

    def run_checks(self) -> None:
        evidence = Evidence(self.history)
        for check in CHECKS.values():
            for judge in check.judges:
                by_table: dict[DayTable, list[Doubt]] = defaultdict(list)
                for doubt in judge(evidence):
                    by_table[doubt.table].append(doubt)
                for table, doubts in by_table.items():
                    for doubt in sorted(doubts, key=lambda doubt: -len(doubt.cells)):
                        self._settle(check.name, table.key, doubt.versions(), doubt.reason)
                    table.drop(self.is_withheld[table.key])

    def release_all(self) -> None:
        self.spans = [replace(span, is_released=True) for span in self.spans]
        self.is_withheld = {}

    def _settle(self, check: str, key: Key, rows: Rows, reason: str) -> None:
        versions, series = self.history.versions[key], SERIES[key[0]]
        if key not in self._is_settled:
            self._is_settled[key] = versions.marks & ACCEPTED != 0
            self.is_withheld[key] = np.zeros(len(versions), bool)
        if not series.daily:
            rows = _with_repeated_hours(versions, rows)
        rows = rows[~self._is_settled[key][rows]]
        self._is_settled[key][rows] = True
        for acceptance in self.accepted:
            is_released = within(versions[rows], acceptance.slots(series.step))
            if acceptance.releases(check, series.name) and is_released.any():
                self.spans.append(Span(check, key, versions[rows[is_released]], reason, acceptance.reason, True))
                rows = rows[~is_released]
        if len(rows):
            self.is_withheld[key][rows] = True
            self.spans.append(Span(check, key, versions[rows], reason, released_by=check))


def _with_repeated_hours(versions: Versions, rows: Rows) -> Rows:
    """The checks see 24 hours a day, so autumn's second 02:00 goes with the first."""
    slots = versions.slot[rows]
    days = timegrid.day_of(slots)
    firsts = rows[(timegrid.hours_in(days) == 25) & (slots == timegrid.at_clock(days, 2))]
    if not len(firsts):
        return rows
    is_second = np.isin(versions.slot, versions.slot[firsts] + 1) & np.isin(versions.entry, versions.entry[rows])
    return np.asarray(np.union1d(rows, np.flatnonzero(is_second)))


def _without(history: History, is_withheld: Mapping[Key, Mask], records: list[Withheld]) -> Screened:
    kept, set_aside, doubted = dict(history.versions), dict(history.set_aside), {}
    for key, mask in is_withheld.items():
        if mask.any():
            versions = kept.pop(key)
            doubted[key] = replace(versions[mask], marks=versions.marks[mask] | WITHHELD)
            set_aside[key] = (
                joined([set_aside[key], doubted[key]], history.entries) if key in set_aside else doubted[key]
            )
            if not mask.all():
                kept[key] = versions[~mask]
    parts = {each.name: getattr(history, each.name) for each in fields(History) if each.init}
    parts |= {"versions": dict(sorted(kept.items())), "set_aside": set_aside}
    return Screened(**parts, withheld=records, doubted=doubted)


def _in_doubted_hours(quarters: History, hourly: Screened) -> Iterator[tuple[Key, Mask]]:
    """A version of a quarter-hour shares the fate of the version of its hour that stood when it came."""
    for key in hourly.doubted.keys() & quarters.versions.keys():
        versions = quarters.versions[key]
        hours = versions.slot if SERIES[key[0]].daily else versions.slot // (HOUR // QUARTER)
        ages = age_of(versions, quarters)
        doubted = _age_of_standing(hourly.doubted[key], hours, ages, hourly)
        kept = _age_of_standing(hourly.versions[key], hours, ages, hourly) if key in hourly.versions else -1
        yield key, doubted > kept


def _age_of_standing(versions: Versions, slots: Slots, ages: Counts, history: History) -> Counts:
    """Of the last version of each slot that is no younger than that age; -1 without one."""
    age = age_of(versions, history)
    keys = (versions.slot.astype(np.int64) << 32) + age
    last = keys.searchsorted((slots.astype(np.int64) << 32) + ages, "right") - 1
    return np.where((last >= 0) & (versions.slot[last] == slots), age[last], -1)
