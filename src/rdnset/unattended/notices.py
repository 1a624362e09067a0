"""What `refresh` tells the operator once, and not on every run."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np

from rdnset.basics.arrays import starts_of_groups
from rdnset.basics.wording import counted, period
from rdnset.catalog.series import SERIES
from rdnset.checks.coverage import way_to_fill
from rdnset.checks.withheld import Withheld
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Slots
from rdnset.fetcher.lanes import Covered

_WITHHELD = "set aside "  # the start of a topic, followed by a series
INBOX, _ENDED, _FAILING = "inbox", "ended", "failing"
SHARED_TOPICS = (INBOX, _ENDED, _FAILING)  # they are the same for all profiles
_DAYS_TO_END = 3
_MOST_LINES = 5
# The providers' history has a few small holes for good. The first run of all names only large or recent ones.
_LARGE_HOLE_HOURS, _RECENT_DAYS = 96, 7


class Notices:
    """Each method gives what is new since the last run. What has passed is forgotten, and named again if it returns.

    `told` goes into the run's record. If that is lost, the present state of things is named once more.
    """

    def __init__(self, told_before: Mapping[str, Any]) -> None:
        self._before = told_before
        self.told = dict(told_before)

    def once(self, topic: str, lines: Mapping[str, str], *, keep: Collection[str] = ()) -> list[str]:
        """`lines` go by a key that outlasts their wording. Keys in `keep` were not looked at in this run."""
        known = self.keys(topic)
        self.told[topic] = [*lines, *(key for key in known if key in keep and key not in lines)]
        return [line for key, line in lines.items() if key not in known]

    def keys(self, topic: str) -> list[str]:
        return list(self.told.get(topic, []))

    def ended(self, covered: Sequence[Covered], answered: Collection[str]) -> tuple[list[Covered], list[str]]:
        """The providers that count as ended, and a line for each that is new.

        One has ended if it refuses, or has failed on three days with no answer in between. Less is an outage.
        """
        today = str(timegrid.local_date(timegrid.now()))
        days = {name: failed for name, failed in self.told.get(_FAILING, {}).items() if name not in answered}
        for each in covered:
            days[each.provider] = sorted({*days.get(each.provider, []), today})[-_DAYS_TO_END:]
        self.told[_FAILING] = days
        known = set(self.keys(_ENDED)) - set(answered)
        ended = [c for c in covered if c.refuses or c.provider in known or len(days[c.provider]) == _DAYS_TO_END]
        advice = (
            "Other providers keep its series up to date, so this is not said again until it has answered. "
            "If it has ended, switch it off in rdnset.toml."
        )
        return ended, self.once(_ENDED, {each.provider: f"{each.failures[0]} {advice}" for each in ended}, keep=known)

    def withheld(self, spans: Sequence[Withheld], urgent: Sequence[Withheld]) -> tuple[list[str], list[str]]:
        """The lines for urgent spans, and for the others. Of the others, one that only grows is not new."""
        new_urgent, new_others = [], []
        slots_by_topic: dict[str, list[Slots]] = defaultdict(list)
        for span in spans:
            topic = _WITHHELD + span.series
            slots_by_topic[topic].append(span.slots)
            is_known = np.isin(span.slots, self._slots(topic))
            if span in urgent and not is_known.all():
                new_urgent.append(span)
            elif not is_known.any():
                new_others.append(span)
        self.told = {topic: runs for topic, runs in self.told.items() if not topic.startswith(_WITHHELD)}
        self.told |= {topic: _as_runs(np.unique(np.concatenate(slots))) for topic, slots in slots_by_topic.items()}
        return _newest_lines(new_urgent), _newest_lines(new_others)

    def target_holes(self, target: str, gaps: Slots) -> list[str]:
        topic = f"holes {target}"
        new = gaps[~np.isin(gaps, self._slots(topic))]
        self.told[topic] = _as_runs(gaps)
        lines = []
        for first, last, rows in timegrid.periods(timegrid.day_of(new), 1):
            hours = int(rows.stop - rows.start)
            if topic in self._before or hours >= _LARGE_HOLE_HOURS or last >= _recent_from():
                message = f"{counted(hours, 'hour is', 'hours are')} null"
                advice = way_to_fill(SERIES[target], first, last)
                lines.append(f"hole: {target}, {period(first, last)}: {message}. {advice}")
        return lines

    def _slots(self, topic: str) -> Slots:
        ranges = [np.arange(first, last + 1) for first, last in self._before.get(topic, [])]
        return np.concatenate([np.zeros(0, int), *ranges])


def _newest_lines(spans: Sequence[Withheld]) -> list[str]:
    newest_first = sorted(spans, key=lambda span: span.end, reverse=True)
    lines = [f"withheld: {span}" for span in newest_first[:_MOST_LINES]]
    if older := len(spans) - len(lines):
        lines.append(f"withheld: {counted(older, 'older span')} too. `rdnset check` lists them all.")
    return lines


def _recent_from() -> date:
    return timegrid.local_date(timegrid.now()) - _RECENT_DAYS * timegrid.DAY


def _as_runs(slots: Slots) -> list[list[int]]:
    """Sorted slots as the first and last of each unbroken run."""
    starts = np.flatnonzero(starts_of_groups(slots - np.arange(len(slots))))
    return [[int(run[0]), int(run[-1])] for run in np.split(slots, starts[1:]) if len(run)]
