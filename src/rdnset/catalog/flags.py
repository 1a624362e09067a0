"""The one word that says how a cell came about."""

from enum import IntEnum

from rdnset.clock.timegrid import HOUR


class Flag(IntEnum):
    """How a cell came about. From INTERPOLATED on, no provider published that value for that time."""

    OBSERVED = 0
    CORRECTED = 1
    HOURLY = 2
    INTERPOLATED = 3
    CARRIED = 4
    SIMILAR_DAY = 5
    NOT_REPORTED = 6
    RELATED = 7
    FORECAST = 8
    DERIVED_FROM_FILLED = 9
    MISSING = 10


FLAG_MEANINGS = {
    "observed": "As a provider published it, or computed from such values or from the calendar",
    "corrected": "A provider's value that was moved to its true hour or onto a physical bound, or computed from one",
    "hourly": "In tables of quarter-hours only: a value published for the whole hour, or computed from one",
    "interpolated": "From the values on either side of its gap",
    "carried": "The last earlier value",
    "similar_day": "From the same clock hour on nearby days, joined to the values beside its gap",
    "not_reported": "Set to 0: solar output before it was reported, or a gap in an own series that asks for it",
    "related": "From a series that moves with it, such as its forecast, joined to the values beside its gap",
    "forecast": "Weather for an hour that was still to come when it was fetched",
    "derived_from_filled": "Computed from at least one filled value",
    "missing": "Null",
}
FLAG_NAMES = tuple(flag.name.lower() for flag in Flag)


def stored_flag_names(step: int) -> tuple[str, ...]:
    """The categories of a table of flags. New ones go to the end, so that the others keep their codes."""
    first = tuple(name for name in FLAG_NAMES if name not in ("hourly", "related", "forecast"))
    return (*first, "related", "forecast") if step == HOUR else (*first, "hourly", "related", "forecast")
