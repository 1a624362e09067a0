"""Whether a day's rows of `ex_ante` can be forecast from."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np

from rdnset.archive.history import History
from rdnset.catalog.columns import Column, Flag
from rdnset.catalog.series import SERIES
from rdnset.clock import timegrid
from rdnset.clock.timetypes import DayNumber
from rdnset.dataset.cells import is_published
from rdnset.dataset.merge import extent
from rdnset.dataset.tables import Table

_IN_USE_DAYS = 30  # an optional series that has been silent for longer is no longer waited for


@dataclass(frozen=True)
class Readiness:
    day: date
    missing: list[str]  # inputs with a null
    filled: list[str]  # hourly inputs in which an earlier value stands in
    sources: list[str]  # what `rdnset fetch` would bring them by
    lacking: list[Column] = field(default_factory=list)  # inputs with a null, or with no published value all day

    @property
    def ready(self) -> bool:
        return not self.missing

    def to_json(self) -> dict[str, object]:
        return {
            "day": str(self.day),
            "missing": self.missing,
            "filled": self.filled,
            "sources": self.sources,
            "ready": self.ready,
        }


def readiness(table: Table, day: DayNumber, history: History) -> Readiness:
    rows = np.flatnonzero(table.day == day)
    missing, filled, lacking = [], [], []
    for column in table.columns[1:]:
        if not column.inputs or column.rule == "from_weather" or not _is_expected(column, day, history):
            continue
        flags = table.cells[column.name].flag[rows]
        is_filled = ~is_published(flags) & (flags != Flag.NOT_REPORTED)
        if (flags == Flag.MISSING).any():
            missing.append(column)
            lacking.append(column)
        elif is_filled.any() and not SERIES[column.inputs[0]].daily:
            filled.append(column)
            if column.rule == "lag" and is_filled.all():
                lacking.append(column)
    wanted = [SERIES[name] for column in (*missing, *filled) for name in column.inputs]
    sources = [series.source for series in wanted if not series.is_own]
    return Readiness(
        day=timegrid.to_date(day),
        missing=[column.name for column in missing],
        filled=[column.name for column in filled],
        sources=list(dict.fromkeys(sources)),
        lacking=lacking,
    )


def _is_expected(column: Column, day: DayNumber, history: History) -> bool:
    """An optional series counts only while the archive keeps receiving it."""
    for series in (SERIES[name] for name in column.inputs if SERIES[name].optional):
        held = extent(history, series.name)
        if held is None or day - held[1] > _IN_USE_DAYS:
            return False
        if series.schedule.is_overwritten and held[1] >= day and not series.is_own:
            return False  # it came, and if that was too late, no fetch can help
    return not column.has_ended_by(timegrid.to_date(day))
