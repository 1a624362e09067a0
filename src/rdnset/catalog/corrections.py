"""The providers' known defects, and what is done about each. A provider's own are listed in its provider.toml.

A parser that finds a defect moves or drops the rows, and sets the correction's mark on them. From there on, the rest
of rdnset knows only that a value was corrected, and why.
"""

from dataclasses import dataclass
from datetime import date

from rdnset.basics.arrays import Mask
from rdnset.catalog.providers import OWN, PROVIDERS
from rdnset.clock.timegrid import day_number
from rdnset.clock.timetypes import Days


@dataclass(frozen=True)
class Correction:
    name: str  # stored in releases: never rename one
    bit: int  # its own, among those of marks.CORRECTED
    providers: tuple[str, ...]
    defect: str
    remedy: str
    reason: str
    first: date = date.min  # the days that may have the defect, as the provider labels them
    last: date = date.max

    @property
    def mark(self) -> int:
        return 1 << self.bit

    @property
    def period(self) -> str:
        return "Any day" if self.first == date.min else f"{self.first} to {self.last}"

    def covers(self, days: Days) -> Mask:
        return (days >= day_number(self.first)) & (days <= day_number(self.last))


PLACED_BY_ORDER = Correction(
    name="placed-by-order",
    bit=9,  # the providers' own corrections take the lower ones
    providers=("pse", "instrat", "entsoe", OWN),
    defect="On a day of clock change, a label is repeated or out of place",
    remedy="Place that day's rows by their order",
    reason="The day has one row for each interval, and the labels rise evenly outside the hours of the change",
)
_DESCRIBED = [(name, record) for name, provider in PROVIDERS.items() for record in provider.corrections]
CORRECTIONS = (
    *(Correction(bit=bit, providers=(name,), **record) for bit, (name, record) in enumerate(_DESCRIBED)),
    PLACED_BY_ORDER,
)


def correction_named(name: str) -> Correction:
    return next(correction for correction in CORRECTIONS if correction.name == name)


def has_corrections(provider: str) -> bool:
    """Whether it has any that can be switched off. A day placed by order has no sound reading as it is labelled."""
    return provider in PROVIDERS and bool(PROVIDERS[provider].corrections)
