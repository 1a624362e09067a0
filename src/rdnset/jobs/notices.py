"""What `refresh` tells the operator once, and not on every run: set-aside values, stuck series, holes in the target."""

import json
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import numpy as np

from rdnset.basics.arrays import starts_of_groups
from rdnset.basics.files import write_whole
from rdnset.basics.wording import counted, period
from rdnset.catalog.columns import column_showing
from rdnset.catalog.marks import BY_USER
from rdnset.catalog.series import SERIES
from rdnset.checks import messages
from rdnset.checks.coverage import way_to_fill
from rdnset.checks.set_aside import describe
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Slots
from rdnset.jobs.building import BuildResult

NOTICES_VERSION = 1
_ONE_NOTICE_DAYS = 7
# The providers' history has a few small faults for good. The first run of all names only large or recent ones.
_LARGE_HOLE_HOURS, _RECENT_DAYS = 96, 7


@dataclass
class Notices:
    """The memory lies in a file. If that is lost, the present state of things is named once more."""

    path: Path
    _before: dict[str, list[list[int]] | list[str]] = field(default_factory=dict, init=False)
    _now: dict[str, list[list[int]] | list[str]] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        try:
            stored = json.loads(self.path.read_bytes())
            self._before = dict(stored["told"]) if stored["notices_format"] == NOTICES_VERSION else {}
        except (OSError, ValueError, KeyError, TypeError):
            self._before = {}

    def set_aside(self, built: BuildResult) -> list[str]:
        lines = []
        named: dict[str, Slots] = {}
        for rejected in built.rejected:
            rejected = rejected.only(rejected.versions.marks & BY_USER == 0)
            topic = f"set aside {rejected.name}"
            known = np.union1d(self._told(topic), named.get(topic, np.zeros(0, int)))
            new = rejected.only(~np.isin(rejected.versions.slot, known))
            named[topic] = np.asarray(np.union1d(named.get(topic, np.zeros(0, int)), rejected.versions.slot))
            for first, last, rows in timegrid.periods(new.days, _ONE_NOTICE_DAYS):
                place = f"{column_showing(new.name)}, {period(first, last)} ({new.provider})"
                lines.append(f"set_aside: {place}: {describe(new.only(rows))}. It will be asked for again.")
        self._now |= {topic: _as_runs(slots) for topic, slots in named.items()}
        return lines

    def stuck_series(self, built: BuildResult) -> list[str]:
        """Their values are released, so the operator must hear of them. A run that only grows is not new."""
        stuck = [finding for finding in built.findings if finding.check == "frozen" and not finding.accepted]
        new = []
        days_by_topic: dict[str, list[int]] = defaultdict(list)
        for finding in stuck:
            topic = f"frozen {finding.column}"
            days = range(timegrid.day_number(finding.start), timegrid.day_number(finding.end) + 1)
            days_by_topic[topic] += days
            is_known = np.isin(days, self._told(topic)).any()
            if not is_known and (self._before or finding.end >= _recent_from()):
                new.append(finding)
        self._now |= {topic: _as_runs(np.unique(days)) for topic, days in days_by_topic.items()}
        return list(messages.lines(new, strict=False))

    def target_holes(self, built: BuildResult) -> list[str]:
        target = built.facts["target"]
        topic = f"holes {target}"
        new = built.target_gaps[~np.isin(built.target_gaps, self._told(topic))]
        self._now[topic] = _as_runs(built.target_gaps)
        lines = []
        for first, last, rows in timegrid.periods(timegrid.day_of(new), 1):
            hours = int(rows.stop - rows.start)
            if topic in self._before or hours >= _LARGE_HOLE_HOURS or last >= _recent_from():
                message = f"{counted(hours, 'hour is', 'hours are')} null"
                advice = way_to_fill(SERIES[target], first, last)
                lines.append(f"hole: {target}, {period(first, last)}: {message}. {advice}")
        return lines

    def left_out(self, built: BuildResult) -> list[str]:
        self._now["left out"] = built.left_out
        return [line for line in built.left_out if line not in self._before.get("left out", [])]

    def save(self) -> None:
        """What has passed is forgotten, so that it is named again if it returns. Another target's holes are kept."""
        told = {topic: runs for topic, runs in self._before.items() if topic.startswith("holes ")} | self._now
        write_whole(self.path, json.dumps({"notices_format": NOTICES_VERSION, "told": told}).encode())

    def _told(self, topic: str) -> Slots:
        try:
            ranges = [np.arange(int(run[0]), int(run[1]) + 1) for run in self._before.get(topic, [])]
        except (ValueError, TypeError, IndexError):
            ranges = []
        return np.concatenate([np.zeros(0, int), *ranges])


def _recent_from() -> date:
    return timegrid.local_date(timegrid.now()) - _RECENT_DAYS * timegrid.DAY


def _as_runs(slots: Slots) -> list[list[int]]:
    """Sorted slots as the first and last of each unbroken run."""
    starts = np.flatnonzero(starts_of_groups(slots - np.arange(len(slots))))
    return [[int(run[0]), int(run[-1])] for run in np.split(slots, starts[1:]) if len(run)]
