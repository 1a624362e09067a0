"""The sun as a witness: a series that follows it peaks at the sun's own noon."""

import numpy as np

from rdnset.basics.arrays import Floats, Rows
from rdnset.checks.day_table import Array, DayTable, filled_with_zeros, is_whole, known_hours, row_sums
from rdnset.checks.votes import Testimony
from rdnset.checks.windows import best_run_through
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Days

_DEGREES_AN_HOUR = 15
_MIDDLES = np.arange(24, dtype=np.float32) + 0.5
_LATITUDE = np.radians(52)
_ALLOWED_HOURS = 0.55  # what lies beyond is summed over a run of days
_TWILIGHT_HOURS = 1.2  # half an hour's length, and the country's breadth
_NOISE_AT_NIGHT = 0.01  # of a day's peak
_MOST_IN_THE_DARK = 0.015  # of a day's total


def testimony(table: DayTable, longitude: float, enough: float) -> Testimony:
    """`longitude` is where the series is measured, and `enough` the sum of excess hours that shows a shift."""
    ahead_of_utc = 12 - timegrid.at_clock(table.day, 12) % 24
    noon = 12 + ahead_of_utc - (longitude + np.degrees(_equation_of_time(table.day))) / _DEGREES_AN_HOUR
    from_noon = _MIDDLES - noon[:, None].astype(np.float32)
    hourly = table.get(filled_with_zeros)
    total = np.where(table.get(is_whole), row_sums(hourly), np.nan)
    light = _light(table)
    late = row_sums(light * from_noon) / np.where((total > 0) & (table.get(known_hours) == 24), row_sums(light), np.nan)
    is_dark = np.abs(from_noon) > _half_day_hours(table.day)[:, None] + _TWILIGHT_HOURS
    is_shifted = (row_sums(hourly * is_dark) > _MOST_IN_THE_DARK * total) & (np.abs(late) > _ALLOWED_HOURS)
    is_shifted |= (best_run_through(np.nan_to_num(np.stack([late, -late])) - _ALLOWED_HOURS) > enough).any(axis=0)

    def reason(rows: Rows) -> str:
        hours = np.nanmedian(late[rows])
        return f"it runs {max(abs(hours), 1):.0f} h {'late' if hours > 0 else 'early'} against the sun"

    return Testimony(np.where(is_shifted, 2, np.minimum(np.abs(late) / 2, 0.5)), reason)


def _light(table: DayTable) -> Array:
    """A high root of the values, so that dawn and dusk place the middle of the day, and clouds hardly move it."""
    hourly = table.get(filled_with_zeros)
    if table.thresholds.is_dark_at_night:
        return np.asarray(np.sqrt(np.sqrt(np.sqrt(hourly.clip(min=0)))))
    above_noise = hourly - _NOISE_AT_NIGHT * hourly.max(axis=1, keepdims=True)
    return np.asarray(np.sqrt(np.sqrt(above_noise.clip(min=0))))


def _half_day_hours(days: Days) -> Floats:
    declination = np.radians(23.44) * np.sin(2 * np.pi * (days - 78) / 365.2425)
    return np.asarray(np.degrees(np.arccos(-np.tan(_LATITUDE) * np.tan(declination))) / _DEGREES_AN_HOUR)


def _equation_of_time(days: Days) -> Floats:
    """The angle by which the sun is ahead of its mean position."""
    since_equinox = 2 * np.pi * (days - 80) / 365.2425
    minutes = 9.87 * np.sin(2 * since_equinox) - 7.53 * np.cos(since_equinox) - 1.5 * np.sin(since_equinox)
    return np.radians(minutes / 4)
