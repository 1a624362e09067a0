"""The check that a series which follows the sun peaks at the sun's own noon."""

from collections.abc import Iterator

import numpy as np

from rdnset.basics.arrays import Floats
from rdnset.checks.check_input import CheckInput
from rdnset.checks.findings import Finding
from rdnset.checks.shifts import ADVICE
from rdnset.checks.windows import window_sums
from rdnset.clock.timetypes import Days

_NOON_DAYS = 21
_DEGREES_AN_HOUR = 15


def off_the_sun(data: CheckInput) -> Iterator[Finding]:
    for name, thresholds in data.thresholds().items():
        if thresholds.solar_noon is None:
            continue
        longitude, most_hours = thresholds.solar_noon
        late = hours_after_noon(data, name, longitude)
        for windows in data.periods(np.abs(late) > most_hours, join=2 * _NOON_DAYS):
            period = slice(windows.start, min(windows.stop + _NOON_DAYS - 1, len(data.grid.days)))
            hours = late[windows][np.abs(late[windows]).argmax()]
            message = f"it runs {abs(hours):.0f} h {'late' if hours > 0 else 'early'} against the sun"
            yield data.finding("shift", name, period, message, ADVICE)


def hours_after_noon(data: CheckInput, name: str, longitude: float) -> Floats:
    """For each run of days, how long after the sun's own noon the middle of a daylight series lies."""
    grid = data.grid
    middle_of_utc_hour = np.arange(24) + 0.5
    hour_angle = np.radians(_DEGREES_AN_HOUR * (middle_of_utc_hour - 12) + longitude)
    values, utc_hour = np.nan_to_num(data.published(name)), grid.hours % 24
    west = np.add.reduceat(values * np.sin(hour_angle)[utc_hour], grid.day_starts)
    south = np.add.reduceat(values * np.cos(hour_angle)[utc_hour], grid.day_starts)
    angle_by_day = np.arctan2(west, south) + _equation_of_time(grid.days)

    is_usable = data.daily_level(name) > 0
    days = min(_NOON_DAYS, len(is_usable))
    mean_angle = np.arctan2(
        window_sums(np.sin(angle_by_day) * is_usable, days), window_sums(np.cos(angle_by_day) * is_usable, days)
    )
    has_enough = window_sums(is_usable.astype(float), days) > _NOON_DAYS / 2
    return np.where(has_enough, np.degrees(mean_angle) / _DEGREES_AN_HOUR, 0)


def _equation_of_time(days: Days) -> Floats:
    """The angle by which the sun is ahead of its mean position."""
    since_equinox = 2 * np.pi * (days - 80) / 365.2425
    minutes = 9.87 * np.sin(2 * since_equinox) - 7.53 * np.cos(since_equinox) - 1.5 * np.sin(since_equinox)
    return np.radians(minutes / 4)
