"""The kinds of time that rdnset counts in, each under its own name.

Time is held in arrays of whole numbers counted from 1970-01-01, so that numpy can work on it. Mixing up two kinds
would put a value in the wrong hour. Each array type therefore carries its kind in the place of its shape, and mypy
refuses an array of one kind where another is expected. Arithmetic with a plain number keeps the kind, so a change of
kind goes through a function of timegrid.py, or through `np.asarray` and a newly annotated name. Indexing and most of
numpy's functions drop the kind, and their results are accepted anywhere.
"""

from typing import Any, NewType

import numpy as np

_Day = NewType("_Day", int)
_Month = NewType("_Month", int)
_UtcHour = NewType("_UtcHour", int)
_UtcMinute = NewType("_UtcMinute", int)
_UtcSecond = NewType("_UtcSecond", int)
_WallMinute = NewType("_WallMinute", int)
_ClockHour = NewType("_ClockHour", int)
_ClockMinute = NewType("_ClockMinute", int)
_Duration = NewType("_Duration", int)
_Slot = NewType("_Slot", int)

# Calendar days in Warsaw, and calendar months.
Days = np.ndarray[tuple[_Day, ...], np.dtype[Any]]
Months = np.ndarray[tuple[_Month, ...], np.dtype[Any]]

# Instants, in UTC.
UtcHours = np.ndarray[tuple[_UtcHour, ...], np.dtype[Any]]
UtcMinutes = np.ndarray[tuple[_UtcMinute, ...], np.dtype[Any]]
UtcSeconds = np.ndarray[tuple[_UtcSecond, ...], np.dtype[Any]]

# A date and time as a clock showed it, counted as if that were UTC. Around a clock change it is no single instant.
WallMinutes = np.ndarray[tuple[_WallMinute, ...], np.dtype[Any]]

# A time of day on a Warsaw clock, with no date: 0 to 23, or 0 to 1440.
ClockHours = np.ndarray[tuple[_ClockHour, ...], np.dtype[Any]]
ClockMinutes = np.ndarray[tuple[_ClockMinute, ...], np.dtype[Any]]

# The length of an interval, in minutes.
Durations = np.ndarray[tuple[_Duration, ...], np.dtype[Any]]

# The steps of a series: UTC hours or quarter-hours, or Warsaw days for a daily series.
Slots = np.ndarray[tuple[_Slot, ...], np.dtype[Any]]

# Single values. These names serve the reader alone: to mypy each is an int.
DayNumber = int
UtcHour = int
Slot = int
