"""The marks that values get as they enter the archive: what could not be known yet, and what may not be passed on.

A value is judged by the time when it came, so that it does not turn true when its day does. The same value in a later
file or reply is judged afresh.
"""

from dataclasses import replace
from datetime import datetime

import numpy as np

from rdnset.basics.arrays import Mask
from rdnset.basics.wording import counted
from rdnset.catalog.marks import FUTURE, MARKS_DTYPE, RESTRICTED
from rdnset.catalog.providers import is_restricted
from rdnset.catalog.record import Series
from rdnset.catalog.schedules import CUT_OFFS, FIRST_CUT_OFF
from rdnset.catalog.series import SERIES
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, QUARTER, WHOLE_DAY
from rdnset.clock.timetypes import DayNumber, Slots
from rdnset.sources.common.tracks import Key, Parsed, Track

_FORECAST_DAYS = 16  # the furthest that weather models and PSE's plans reach beyond the day that is due
_CLOCK_SLACK_MINUTES = 60


def marked(parsed: Parsed, arrived: datetime) -> Parsed:
    tracks = {key: _with_marks(key, track, HOUR, arrived) for key, track in parsed.tracks.items()}
    quarters = {key: _with_marks(key, track, QUARTER, arrived) for key, track in parsed.quarters.items()}
    return replace(parsed, tracks=tracks, quarters=quarters)


def too_early(parsed: Parsed, arrived: datetime) -> list[str]:
    """A warning for each series that has values from further ahead than anyone could know."""
    warnings = []
    for (name, _), track in parsed.tracks.items():
        series = SERIES[name]
        if len(early := track.slot[_is_too_early(series, track.slot, HOUR, arrived)]):
            day = timegrid.to_date(int(early[0] if series.daily else timegrid.day_of(early[0])))
            warnings.append(
                f"{counted(len(early), 'value')} of {name}, from {day} on, could not be known on "
                f"{timegrid.local_date(arrived)} and will not be used. Check the dates and this machine's clock"
            )
    return warnings


def _with_marks(key: Key, track: Track, step: int, arrived: datetime) -> Track:
    name, provider = key
    marks = track.marks | MARKS_DTYPE(RESTRICTED) if is_restricted(name, provider) else track.marks
    if _is_too_early(SERIES[name], track.slot[-1:], step, arrived).any():
        marks = np.where(_is_too_early(SERIES[name], track.slot, step, arrived), marks | MARKS_DTYPE(FUTURE), marks)
    return replace(track, marks=marks)


def _is_too_early(series: Series, slots: Slots, step: int, arrived: datetime) -> Mask:
    schedule, today = series.schedule, timegrid.day_number(timegrid.local_date(arrived))
    days = slots if series.daily else timegrid.day_of_slot(slots, step)
    if (days < today).all():
        return np.zeros(len(slots), bool)
    newest = _newest_at_the_next_cut_off(series, arrived)
    if schedule.is_forecast or schedule.is_overwritten:
        # A user's own forecasts and planned outages may reach any distance.
        return np.asarray((days > newest + _FORECAST_DAYS) & bool(series.providers))
    if series.daily or _is_known_ahead(series, today):
        return np.asarray(days > max(newest, today))
    # Open-Meteo completes the day in UTC from its model. The history marks those hours as still to come.
    slack = WHOLE_DAY if series.group == "weather" else _CLOCK_SLACK_MINUTES
    return np.asarray(slots.astype(np.int64) * step > arrived.timestamp() / 60 + slack)


def _is_known_ahead(series: Series, today: DayNumber) -> bool:
    """Whether a day's values are public on its own morning, as an auction's are and measurements are not."""
    return bool(series.schedule.newest_at(np.array([today + 1]), FIRST_CUT_OFF)[0] >= today)


def _newest_at_the_next_cut_off(series: Series, arrived: datetime) -> DayNumber:
    """What the schedule says is public by then. Nothing later can have been public before."""
    local = arrived.astimezone(timegrid.WARSAW)
    tomorrow = timegrid.day_number(local.date()) + 1
    still_to_come = [cut_off for cut_off, clock in CUT_OFFS.items() if local.time() <= clock]
    delivery, cut_off = (tomorrow, still_to_come[0]) if still_to_come else (tomorrow + 1, FIRST_CUT_OFF)
    return int(series.schedule.newest_at(np.array([delivery]), cut_off)[0])
