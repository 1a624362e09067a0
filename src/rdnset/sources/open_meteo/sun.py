"""A file that has lost its first block no longer names its offset from UTC, but its sunshine shows it."""

import numpy as np

from rdnset.basics.errors import ReadError
from rdnset.clock.timegrid import HOUR, MINUTES_A_DAY
from rdnset.sources.common.reading import Samples

_MINUTES_A_DEGREE = 4
_FEWEST_DARK_HOURS = 4  # a day without a night shows nothing
_FEWEST_DAYS = 3
_ALLOWED_MINUTES = 35  # the sun's own noon wanders by 16 through the year, and clouds add to that


def require_utc(radiation: Samples, longitude: float) -> None:
    late = minutes_late(radiation, longitude)
    if abs(late) > _ALLOWED_MINUTES:
        raise ReadError(
            f"it has no first block, and its sunshine is {abs(late):.0f} minutes away from UTC. Give the offset that "
            f"held on the day of the download, probably --timezone {round(late / HOUR):+03}:00, or else --timezone UTC."
        )


def minutes_late(radiation: Samples, longitude: float) -> float:
    """How far the middle of the daylight lies after the sun's noon. It is 0 if too few whole days show it."""
    is_known = radiation.raw >= 0
    day_number, minute = np.divmod(radiation.start[is_known], MINUTES_A_DAY)
    day = np.unique(day_number, return_inverse=True)[1]
    light = radiation.raw[is_known] ** 0.125  # a high root lets dawn and dusk place the middle, and not the clouds
    total = np.bincount(day, light)
    is_usable = (np.bincount(day) == 24) & (np.bincount(day, light == 0) >= _FEWEST_DARK_HOURS) & (total > 0)
    if is_usable.sum() < _FEWEST_DAYS:
        return 0
    middle = np.bincount(day, light * (minute + HOUR / 2))[is_usable] / total[is_usable]
    return float(np.median(middle)) - (12 * HOUR - _MINUTES_A_DEGREE * longitude)
