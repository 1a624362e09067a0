"""What the user has decided about particular values and findings, in rdnset.toml."""

from dataclasses import dataclass
from datetime import date, datetime

from rdnset.basics import limits
from rdnset.catalog.columns import series_shown_by
from rdnset.catalog.providers import OWN, OWN_PREFERRED
from rdnset.catalog.series import SERIES
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, WHOLE_DAY


@dataclass(frozen=True)
class Acceptance:
    """Doubted values that the user knows to be right, or a known finding that must not fail a release."""

    check: str
    column: str
    reason: str
    start: date = date.min
    end: date = date.max

    def releases(self, check: str, name: str) -> bool:
        """rdnset 1 gave every finding of `balance` under the column `load`, whichever series was wrong."""
        is_about_it = self.column == "*" or series_shown_by(self.column) == SERIES[name].final_name
        return self.check == check and (is_about_it or (check, self.column) == ("balance", "load"))

    def slots(self, step: int) -> range:
        return slots_between(self.start, self.end, step)


@dataclass(frozen=True)
class SetAside:
    """Values that the user knows to be wrong. Each end is a day, or a moment within an hour, and is included."""

    series: str
    start: date | datetime
    end: date | datetime
    reason: str
    provider: str | None = None  # by default, every provider's

    def is_about(self, name: str) -> bool:
        """A rule for a price is about the same price in euros too."""
        return self.series in (name, SERIES[name].euros_of)

    def covers(self, provider: str) -> bool:
        """`own` means all the user's own tables, preferred or not."""
        return self.provider in (None, provider) or (self.provider, provider) == (OWN, OWN_PREFERRED)

    def slots(self, step: int) -> range:
        return slots_between(self.start, self.end, step)


def slots_between(start: date | datetime, end: date | datetime, step: int) -> range:
    """The slots of `step` minutes from one day or hour through another."""
    first_hour, last_hour = _hours_of(start)[0], _hours_of(end)[-1]
    if step == WHOLE_DAY:
        return range(int(timegrid.day_of(first_hour)), int(timegrid.day_of(last_hour)) + 1)
    return range(first_hour * HOUR // step, (last_hour + 1) * HOUR // step)


def _hours_of(when: date | datetime) -> range:
    if isinstance(when, datetime):
        hour = int(when.timestamp()) // 3600
        return range(hour, hour + 1)
    day = timegrid.day_number(min(max(when, limits.FIRST_DAY), limits.LAST_DAY))
    return range(int(timegrid.midnight(day)), int(timegrid.midnight(day + 1)))
