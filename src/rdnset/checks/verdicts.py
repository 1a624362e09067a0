"""Runs every check on a history, and remembers the verdicts until the archive, the settings or the checks change."""

import hashlib
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from rdnset.archive import cache_file
from rdnset.archive.history import History, Versions
from rdnset.archive.store import Archive
from rdnset.basics.arrays import Mask, Rows
from rdnset.catalog.marks import ACCEPTED
from rdnset.catalog.series import SERIES
from rdnset.checks.day_table import DayTable, Doubt
from rdnset.checks.evidence import Evidence
from rdnset.checks.registry import CHECKS
from rdnset.clock import timegrid
from rdnset.config.rules import Acceptance, SetAside
from rdnset.dataset.screening import within
from rdnset.sources.common.tracks import Key

_JUDGING = ("checks", "config", "dataset")  # beside the code that names the cache's folder


@dataclass(frozen=True)
class Verdict:
    check: str
    key: Key
    rows: Rows  # of that provider's versions
    reason: str
    accepted: str = ""  # the user's reason, if [[accept]] releases them


def verdicts_on(history: History, accepted: Sequence[Acceptance]) -> list[Verdict]:
    """A value gets the verdict of the first check that doubts it, and the user's acceptance of that check is final."""
    verdicts: list[Verdict] = []
    is_settled: dict[Key, Mask] = {}
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # for gaps
        evidence = Evidence(history)
        for check, table, doubts in _doubts(evidence):
            versions = history.versions[table.key]
            settled = is_settled.setdefault(table.key, versions.marks & ACCEPTED != 0)
            is_withheld = np.zeros(len(versions), bool)
            for doubt in sorted(doubts, key=lambda doubt: -len(doubt.cells)):
                rows = doubt.versions() if table.series.daily else _with_repeated_hours(versions, doubt.versions())
                rows = rows[~settled[rows]]
                settled[rows] = True
                for verdict in _less_accepted(Verdict(check, table.key, rows, doubt.reason), versions, accepted):
                    verdicts.append(verdict)
                    is_withheld[verdict.rows] = not verdict.accepted
            evidence.drop(table, is_withheld)
    return verdicts


def _doubts(evidence: Evidence) -> Iterator[tuple[str, DayTable, list[Doubt]]]:
    """Each judge has finished before its doubts are acted on, and the next one sees the result."""
    for check in CHECKS.values():
        for judge in check.judges:
            by_table: dict[DayTable, list[Doubt]] = defaultdict(list)
            for doubt in judge(evidence):
                by_table[doubt.table].append(doubt)
            for table, doubts in by_table.items():
                yield check.name, table, doubts


def _less_accepted(verdict: Verdict, versions: Versions, accepted: Sequence[Acceptance]) -> Iterator[Verdict]:
    rows, series = verdict.rows, SERIES[verdict.key[0]]
    for acceptance in accepted:
        is_released = within(versions[rows], acceptance.slots(series.step))
        if acceptance.releases(verdict.check, series.name) and is_released.any():
            yield Verdict(verdict.check, verdict.key, rows[is_released], verdict.reason, acceptance.reason)
            rows = rows[~is_released]
    if len(rows):
        yield Verdict(verdict.check, verdict.key, rows, verdict.reason)


def _with_repeated_hours(versions: Versions, rows: Rows) -> Rows:
    """The checks see 24 hours a day, so autumn's second 02:00 goes with the first."""
    slots = versions.slot[rows]
    days = timegrid.day_of(slots)
    firsts = rows[(timegrid.hours_in(days) == 25) & (slots == timegrid.at_clock(days, 2))]
    if not len(firsts):
        return rows
    is_second = np.isin(versions.slot, versions.slot[firsts] + 1) & np.isin(versions.entry, versions.entry[rows])
    return np.asarray(np.union1d(rows, np.flatnonzero(is_second)))


def remembered_verdicts(
    archive: Archive, history: History, rules: Sequence[SetAside], accepted: Sequence[Acceptance]
) -> list[Verdict]:
    """A fetch, its build and `status` all ask for the same ones. `history` is the archive's, less `rules`."""
    path = archive.cache_folder / "verdicts.arrow"
    entries = [(entry.id, entry.time.timestamp(), entry.parts) for entry in history.entries]
    stamp = hashlib.sha256(ascii((_code(), archive.parsed.stamp, entries, rules, accepted)).encode()).hexdigest()
    if (saved := cache_file.load(path)) and saved[0]["stamp"] == stamp:
        return [
            Verdict(check, (series, provider), table["rows"], reason, why_accepted)
            for (check, series, provider, reason, why_accepted), table in zip(
                saved[0]["verdicts"], saved[1], strict=True
            )
        ]
    verdicts = verdicts_on(history, accepted)
    if history.entries:
        header = {
            "stamp": stamp,
            "verdicts": [(each.check, *each.key, each.reason, each.accepted) for each in verdicts],
        }
        cache_file.save(path, header, [{"rows": each.rows} for each in verdicts])
    return verdicts


@cache
def _code() -> str:
    package = Path(__file__).parent.parent
    paths = sorted(path for folder in _JUDGING for path in (package / folder).glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()
