"""Where one archived value came from: its file or request, its raw rows, and each step from them."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rdnset.archive import parsing
from rdnset.archive.history import History, Versions
from rdnset.archive.index import Entry
from rdnset.archive.store import Archive
from rdnset.catalog.corrections import CORRECTIONS
from rdnset.catalog.marks import BY_USER, CLAMPED, CONVERTED, DOUBTED_FILE, WITHHELD, why_set_aside
from rdnset.catalog.series import SERIES
from rdnset.clock import timegrid
from rdnset.clock.issues import NOT_ISSUED
from rdnset.clock.timetypes import Slot
from rdnset.config.settings import Settings
from rdnset.dataset.merge import days_of, layers, show_slot, step_in, trading_day_rate
from rdnset.sources.common.reading import Reading


@dataclass
class Origin:
    """One value of one provider."""

    series: str
    time: str
    value: float
    provider: str
    origin: str
    retrieved: str
    sha256: tuple[str, ...]
    issued: str | None = None  # where a user's table gives the time of issue
    raw: list[dict[str, Any]] = field(default_factory=list)
    conversions: list[str] = field(default_factory=list)
    mends: list[str] = field(default_factory=list)
    other_versions: list[dict[str, Any]] = field(default_factory=list)


class OriginFinder:
    def __init__(self, archive: Archive, settings: Settings, mends: bool) -> None:
        self.archive, self.settings, self.mends = archive, settings, mends
        self._readings: dict[int, Reading] = {}

    def origin(self, history: History, name: str, slot: Slot, entry_index: int, known_by: float = math.inf) -> Origin:
        """Where that entry has several issues of the slot, it is the newest by `known_by`, in seconds."""
        candidates = [
            (SERIES[name].ranking[rank], at_slot[row : row + 1])
            for rank, versions in layers(history, name).items()
            for at_slot in [versions.between(slot, slot + 1)]
            for row in range(len(at_slot))
        ]
        fitting = [
            (provider, version)
            for provider, version in candidates
            if version.entry[0] == entry_index and _issued(version) * 60 <= known_by
        ]
        provider, version = [each for each in fitting if each[0] == fitting[0][0]][-1]
        used, marks = _described(history, provider, version, 0), int(version.marks[0])
        others = [_described(history, each, other, 0) for each, other in candidates if other is not version]
        entry = history.entries[entry_index]
        origin = Origin(series=name, time=show_slot(name, slot, history.step), sha256=entry.parts, **used)
        origin.other_versions = others
        origin.mends = [f"{c.name}: {c.defect}. {c.remedy}. {c.reason}." for c in CORRECTIONS if marks & c.mark]
        is_converted = bool(marks & CONVERTED)
        steps = list(self._gather_raw(origin, entry, slot, step_in(history, name), _issued(version), is_converted))
        if marks & CLAMPED:
            low, high = SERIES[name].valid
            steps.append(f"clamped to the physical bounds, {low:g} to {high:g}")
        if marks & CONVERTED:
            rate = trading_day_rate(history, days_of(name, np.array([slot]), history.step))[0]
            steps.append(f"EUR × {rate}, the rate on the trading day")
        origin.conversions = list(dict.fromkeys(filter(None, steps)))
        return origin

    def set_aside(
        self, history: History, name: str, slot: Slot, why_withheld: Callable[[str, Entry], str]
    ) -> list[dict[str, Any]]:
        """The versions of that slot that were not used, each with the reason. `why_withheld` is told the provider."""
        found = []
        for (series, provider), versions in history.set_aside.items():
            at_slot = versions.between(slot, slot + 1)
            for row in range(len(at_slot) if name in (series, SERIES[series].euros_of) else 0):
                reason = why_set_aside(int(at_slot.marks[row]))
                if at_slot.marks[row] & BY_USER:
                    reason += f": {self._users_reason(series, provider, slot, step_in(history, name))}"
                elif at_slot.marks[row] & (WITHHELD | DOUBTED_FILE):
                    reason = why_withheld(provider, history.entries[at_slot.entry[row]]) or reason
                found.append(
                    _described(history, provider, at_slot, row) | {"unit": SERIES[series].unit, "reason": reason}
                )
        return found

    def _users_reason(self, series: str, provider: str, slot: Slot, step: int) -> str:
        rules = (rule for rule in self.settings.set_aside if rule.is_about(series) and rule.covers(provider))
        return next(rule.reason for rule in rules if int(slot) in rule.slots(step))

    def _gather_raw(
        self, origin: Origin, entry: Entry, slot: Slot, step: int, issued: int, is_converted: bool
    ) -> Iterator[str]:
        """Read the raw file again for the rows behind a slot, and give each step from them to its value."""
        if entry.id not in self._readings:
            self._readings[entry.id] = parsing.read(
                self.archive.parsed.as_declared_now(entry), self.archive.pages(entry), mends=self.mends
            )
        found = []
        for samples in self._readings[entry.id].samples:
            series = SERIES[samples.series].euros_of if is_converted else samples.series
            if (series, samples.provider) == (SERIES[origin.series].users_copy_of or origin.series, origin.provider):
                lengths = np.broadcast_to(samples.minutes, samples.start.shape)
                is_behind_it = (samples.start // step == slot) & (lengths <= step) & ~np.isnan(samples.raw)
                if issued and samples.issued is not None:
                    is_behind_it &= samples.issued == issued
                found += [(samples, row, int(lengths[row])) for row in np.flatnonzero(is_behind_it)]
        # A provider's own hourly value goes before its quarters. A sum of events has no single row.
        longest = max((minutes for _, _, minutes in found), default=step)
        for samples, row, minutes in found:
            if minutes == longest:
                origin.raw.append(
                    {"row": int(samples.row[row]), "column": samples.column, "value": float(samples.raw[row])}
                )
                yield samples.how
        if longest < step:
            yield "the mean of four quarters"


def _described(history: History, provider: str, versions: Versions, row: int) -> dict[str, Any]:
    entry = history.entries[versions.entry[row]]
    return {
        "provider": provider,
        "value": float(versions.value[row]),
        "origin": entry.origin,
        "retrieved": entry.time.isoformat(timespec="seconds"),
        "issued": timegrid.show_minute(issued) if (issued := _issued(versions[row : row + 1])) else None,
    }


def _issued(version: Versions) -> int:
    return NOT_ISSUED if version.issued is None else int(version.issued[0])
