"""The record that describes one series. series.py holds the records themselves."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal

from rdnset.catalog.providers import OWN, OWN_PREFERRED, providers_of
from rdnset.catalog.schedules import Schedule
from rdnset.clock.timegrid import HOUR, WHOLE_DAY

OWN_GROUP = "own series"
Fill = Literal["hourly", "carry", "interpolate", "zero", "none"]


@dataclass(frozen=True)
class Series:
    name: str
    unit: str
    meaning: str
    group: str
    source: str  # the word that `rdnset fetch` takes
    schedule: Schedule
    valid: tuple[float, float]  # what is possible at all, not what is usual
    daily: bool = False
    fill: Fill = "hourly"
    driver: str = "system"  # see Role
    city: str = ""  # the code that ends the name of a series of weather
    tolerance: float = 0.0  # two providers that lie further apart disagree
    since: date | None = None  # no provider has it before this day
    until: date | None = None  # nor after this one
    quarters_from: date | None = None  # before this day, any quarter-hours only repeat the hour's value
    optional: bool = False  # it goes to `extras` where a provider has it, and its holes are no finding
    # Its columns in `ex_ante`, by days before delivery. A daily series takes (0,), for its last published value.
    ex_ante_lags: tuple[int, ...] = ()
    overshoot: tuple[float, float] = (0.0, 0.0)  # a value so far below or above a physical bound is moved onto it
    is_auction_price: bool = False  # a day of zeros is then a placeholder
    runs_every_day: bool = False  # output that never stops all over the country, so that the same holds for it
    volume: str | None = None  # the series of the volume that was traded at this price
    restricted: bool = False  # TGE's data, which may not be passed on without its licence
    euros_of: str | None = None  # the series that this one becomes once converted to PLN
    users_copy_of: str | None = None  # see USERS_COPIES
    on_by_default: bool = True  # otherwise it is fetched only once rdnset.toml switches it on
    # Providers, and the day before which they have only a rough stand-in for it.
    approximate: tuple[tuple[str, ...], date] | None = None

    @cached_property
    def providers(self) -> tuple[str, ...]:
        """Best first."""
        return providers_of(self.name, self.group)

    @property
    def ranking(self) -> tuple[str, ...]:
        """Everyone who can supply it, best first. A *rank* is an index into this."""
        return (OWN_PREFERRED, *self.providers, OWN)

    @property
    def final_name(self) -> str:
        """The series that its values count as. For a price in euros, that is the same price in PLN."""
        return self.euros_of or self.name

    @property
    def is_own(self) -> bool:
        """Whether the user declared it."""
        return self.group == OWN_GROUP

    @property
    def step(self) -> int:
        """The length of its slots in minutes, leaving any quarter-hours aside."""
        return WHOLE_DAY if self.daily else HOUR
