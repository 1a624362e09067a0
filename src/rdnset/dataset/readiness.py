"""Whether a day's rows of `ex_ante` can be forecast from."""

from dataclasses import dataclass
from datetime import date

from rdnset import timegrid
from rdnset.catalog.columns import Flag
from rdnset.catalog.series import SERIES
from rdnset.dataset.tables import Table

_STAND_INS = (Flag.CARRIED, Flag.SIMILAR_DAY)


@dataclass(frozen=True)
class Readiness:
    day: date
    missing: list[str]  # inputs with a null
    filled: list[str]  # hourly inputs in which an earlier value stands in
    sources: list[str]  # what `rdnset fetch` would bring them by

    @property
    def ready(self) -> bool:
        return not self.missing

    def to_json(self) -> dict[str, object]:
        return vars(self) | {"ready": self.ready}


def readiness(table: Table, day: int) -> Readiness:
    rows, missing, filled, sources = timegrid.day_of(table.hours) == day, [], [], []
    for column in table.columns[1:]:
        flags = set(table.cells[column.name].flag[rows].tolist())
        if Flag.MISSING in flags:
            missing.append(column.name)
        elif flags & {*_STAND_INS, Flag.DERIVED_FROM_FILLED} and not SERIES[column.inputs[0]].daily:
            filled.append(column.name)
        else:
            continue
        sources += [SERIES[name].source for name in column.inputs]
    return Readiness(timegrid.to_date(day), missing, filled, list(dict.fromkeys(sources)))
