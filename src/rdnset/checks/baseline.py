"""The check `coverage`: cells that the last good release with the same options had from a provider, but are gone."""

import base64
import zlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rdnset.archive.history import History
from rdnset.basics.arrays import Flags, Mask
from rdnset.basics.wording import counted
from rdnset.catalog.series import SERIES
from rdnset.checks.coverage import plain_columns, suppliers
from rdnset.checks.findings import Finding
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Days, UtcHours
from rdnset.dataset.cells import is_published
from rdnset.dataset.merge import IN_EUROS, days_of
from rdnset.dataset.provenance import Spans
from rdnset.dataset.tables import Dataset
from rdnset.sources import PARSER_VERSION

_SHAPING_OPTIONS = ("reduced", "start", "end", "target", "drop_incomplete", "mends")
_RESTORE = "Restore what left the archive, or accept the finding in rdnset.toml."
_NEW_PARSERS = "This version of rdnset reads some files differently. `rdnset diff previous latest` shows the cells."


def are_alike(these: Mapping[str, Any], those: Mapping[str, Any]) -> bool:
    """Whether two builds' options should give the same cells."""
    return all(these.get(name) == those.get(name) for name in _SHAPING_OPTIONS)


@dataclass(frozen=True)
class Baseline:
    """Which hours of each column of `full` came from a provider. The log of builds keeps it, out of `prune`'s reach."""

    first_hour: int
    published: dict[str, Mask]
    parser: str

    @classmethod
    def of_flags(cls, hours: UtcHours, flags: Mapping[str, Flags], parser: str = "") -> "Baseline":
        published = {name: np.zeros(int(hours[-1] - hours[0]) + 1, bool) for name in flags}
        rows = hours - hours[0] if len(hours) < hours[-1] - hours[0] + 1 else slice(None)
        for name, mask in published.items():
            mask[rows] = is_published(flags[name])
        return cls(int(hours[0]), published, parser)

    @classmethod
    def of(cls, dataset: Dataset) -> "Baseline":
        full = dataset.tables["full"]
        flags = {column.name: full.cells[column.name].flag for column in plain_columns(full)}
        return cls.of_flags(np.asarray(full.slots), flags, str(PARSER_VERSION))

    def to_json(self) -> dict[str, Any]:
        masks = np.array(list(self.published.values()))
        bits = base64.b64encode(zlib.compress(np.packbits(masks).tobytes())).decode()
        shape = {"first_hour": self.first_hour, "hours": masks.shape[1], "columns": list(self.published)}
        return {"parser": self.parser, **shape, "bits": bits}

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> "Baseline":
        bits = np.frombuffer(zlib.decompress(base64.b64decode(values["bits"])), np.uint8)
        masks = np.unpackbits(bits, count=len(values["columns"]) * values["hours"]).view(bool)
        rows = masks.reshape(len(values["columns"]), -1)
        return cls(values["first_hour"], dict(zip(values["columns"], rows, strict=True)), values["parser"])


def lost(now: Baseline, earlier: Baseline, version: str, dataset: Dataset, spans: Spans) -> Iterator[Finding]:
    """What is withheld may go. A new parser may rightly drop a value that the old one misplaced, so that only warns."""
    history = dataset.inputs.history
    advice, severity = (_RESTORE, "error") if earlier.parser == now.parser else (_NEW_PARSERS, "warning")
    for column in plain_columns(dataset.tables["full"]):
        if column.name not in earlier.published:
            continue
        hours = earlier.first_hour + np.flatnonzero(earlier.published[column.name])
        rows = hours - now.first_hour
        is_outside = (rows < 0) | (rows >= len(now.published[column.name]))
        is_gone = is_outside | ~now.published[column.name].take(rows, mode="clip")
        if not is_gone.any():
            continue
        days = timegrid.day_of(hours[is_gone])
        is_cut_off = _cut_off_by_withholding(days, dataset)
        is_withheld = np.isin(days, _days_withheld(history, column.inputs))
        if column.inputs[0] in IN_EUROS:
            is_withheld |= np.isin(days - 1, _days_withheld(history, ["pln_eur"]))
        if len(days := days[~is_cut_off & ~is_withheld]):
            start, end = timegrid.to_date(days[0]), timegrid.to_date(days[-1])
            providers = suppliers(spans, column.inputs[0], start, end)
            message = f"{counted(len(days), 'hour')} that {version} had {'is' if len(days) == 1 else 'are'} gone"
            yield Finding("coverage", column.name, start, end, providers, message, advice, severity=severity)


def _cut_off_by_withholding(days: Days, dataset: Dataset) -> Mask:
    """A release begins and ends with a price, so withholding those takes the rows up to them along."""
    withheld = _days_withheld(dataset.inputs.history, [dataset.target])
    first, last = dataset.days.first, dataset.days.last
    is_before = (days < first) & (days >= withheld.min(initial=first))
    return np.asarray(is_before | ((days > last) & (days <= withheld.max(initial=last))))


def _days_withheld(history: History, names: Iterable[str]) -> Days:
    days = [
        days_of(series, rows.slot)
        for name in names
        for (series, _), rows in history.set_aside.items()
        if SERIES[series].final_name == name
    ]
    return np.concatenate([np.zeros(0, int), *days])
