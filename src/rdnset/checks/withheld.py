"""The record of a span of one provider's values that is kept out of the tables."""

from dataclasses import dataclass
from datetime import date

from rdnset.basics import wording
from rdnset.catalog.columns import column_showing
from rdnset.checks.findings import Finding
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Slots
from rdnset.dataset.merge import days_of


@dataclass(frozen=True, eq=False)
class Withheld:
    check: str
    series: str  # for a price in euros, the same price in PLN
    provider: str
    slots: Slots  # rising hours, or days for a daily series
    entries: frozenset[int]  # the `id` of each file or reply that brought the values
    reason: str
    accepted: str = ""  # the user's reason in rdnset.toml, for setting them aside or for releasing them
    is_released: bool = False  # by [[accept]], so that the values are in the tables after all
    is_replaced: bool = False  # a correction or a better provider would have been used anyway

    @property
    def start(self) -> date:
        return timegrid.to_date(days_of(self.series, self.slots[:1])[0])

    @property
    def end(self) -> date:
        return timegrid.to_date(days_of(self.series, self.slots[-1:])[0])

    def __str__(self) -> str:
        place = f"{column_showing(self.series)}, {wording.period(self.start, self.end)} ({self.provider})"
        return f"{self.check}: {place}: {self.reason}"

    def finding(self) -> Finding:
        return Finding(
            check=self.check,
            column=column_showing(self.series),
            start=self.start,
            end=self.end,
            providers=(self.provider,),
            message=self.reason,
            accepted=self.accepted,
            is_mild=True,
            withheld=0 if self.is_released else len(self.slots),
        )

    def acceptance(self) -> str:
        """The lines of rdnset.toml that release these values."""
        return (
            f'[[accept]]\ncheck = "{self.check}"\ncolumn = "{column_showing(self.series)}"\n'
            f'start = {self.start}\nend = {self.end}\nreason = "(say why)"'
        )
