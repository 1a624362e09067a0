"""The record of a span of one provider's values that is kept out of the tables."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from rdnset.archive.history import History, Versions
from rdnset.basics import wording
from rdnset.basics.arrays import Mask, take
from rdnset.catalog.columns import column_showing
from rdnset.catalog.series import SERIES
from rdnset.checks.findings import Finding
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Days, Slots
from rdnset.dataset.merge import days_of, layers, show_slot
from rdnset.sources.common.tracks import Key


@dataclass(frozen=True, eq=False)
class Withheld:
    check: str
    series: str  # for a price in euros, the same price in PLN
    provider: str
    slots: Slots  # rising hours, or days for a daily series
    entries: frozenset[int]  # the `id` of each file or reply that brought the values
    reason: str
    accepted: str = ""  # the user's reason in rdnset.toml, for setting them aside or for releasing them
    is_released: bool = False  # so that the values are in the tables after all
    is_replaced: bool = False  # a correction or a better provider would have been used anyway
    released_by: str = ""  # the check that [[accept]] must name, if any can release them

    @property
    def days(self) -> Days:
        return days_of(self.series, self.slots)

    @property
    def start(self) -> date:
        return timegrid.to_date(self.days[0])

    @property
    def end(self) -> date:
        return timegrid.to_date(self.days[-1])

    def __str__(self) -> str:
        place = f"{column_showing(self.series)}, {wording.period(self.start, self.end)} ({self.provider})"
        return f"{self.check}: {place}: {self._message()}. {self._advice()}"

    def on_days(self, first: int, last: int) -> "Withheld":
        return replace(self, slots=self.slots[(self.days >= first) & (self.days <= last)])

    def finding(self) -> Finding:
        return Finding(
            check=self.check,
            column=column_showing(self.series),
            start=self.start,
            end=self.end,
            providers=(self.provider,),
            message=self._message(),
            advice="" if self.is_released or self.accepted else self._advice(),
            accepted=self.accepted,
            withheld=0 if self.is_released else len(self.slots),
        )

    def acceptance(self) -> str:
        """The lines of rdnset.toml that release these values."""
        return (
            f'[[accept]]\ncheck = "{self.released_by or self.check}"\ncolumn = "{column_showing(self.series)}"\n'
            f'start = {self.start}\nend = {self.end}\nreason = "(say why)"'
        )

    def _message(self) -> str:
        if self.is_released:
            return self.reason
        count = len(self.slots)
        if SERIES[self.series].daily:
            return f"{wording.counted(count, 'day')} withheld: {self.reason}"
        is_whole_days = count == timegrid.hours_in(np.unique(self.days)).sum()
        when = "" if is_whole_days else f" {'at' if count == 1 else 'from'} {show_slot(self.series, self.slots[0])}"
        return f"{wording.counted(count, 'hour')}{when} withheld: {self.reason}"

    def _advice(self) -> str:
        if not self.released_by:
            return "The next fetch asks for it again."
        return f"If the values are true, [[accept]] the check `{self.released_by}` for them in rdnset.toml."


@dataclass(frozen=True)
class Span:
    """Doubted versions, before it is known what takes their place."""

    check: str
    key: Key
    versions: Versions
    reason: str
    accepted: str = ""
    is_released: bool = False
    released_by: str = ""

    def records(self, kept: History) -> Iterator[Withheld]:
        """One for the values that the tables would have had, and one for the rest."""
        series, provider = SERIES[self.key[0]].final_name, self.key[1]
        is_replaced = _is_replaced(kept, series, provider, self.versions)
        for replaced in (False, True):
            if versions := self.versions[is_replaced == replaced]:
                yield Withheld(
                    check=self.check,
                    series=series,
                    provider=provider,
                    slots=np.unique(versions.slot),
                    entries=frozenset(kept.entries[index].id for index in np.unique(versions.entry)),
                    reason=self.reason,
                    accepted=self.accepted,
                    is_released=self.is_released,
                    is_replaced=replaced,
                    released_by=self.released_by,
                )


def _is_replaced(kept: History, name: str, provider: str, versions: Versions) -> Mask:
    own_rank = SERIES[name].ranking.index(provider)
    is_replaced = np.zeros(len(versions), bool)
    for rank, others in layers(kept, name).items():
        if rank <= own_rank:
            last = np.asarray(others.slot.searchsorted(versions.slot, "right") - 1)
            is_covered = take(others.slot, last, -1) == versions.slot
            is_replaced |= is_covered & ((rank < own_rank) | (others.entry[last] > versions.entry))
    return is_replaced
