"""What one imported file holds, in a few figures."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rdnset.basics.wording import counted
from rdnset.catalog.marks import DOUBTED_FILE, OUT_OF_RANGE, SET_ASIDE_REASONS
from rdnset.catalog.series import SERIES
from rdnset.clock import timegrid
from rdnset.dataset.merge import days_of, show_slot
from rdnset.sources.common.tracks import Parsed


@dataclass(frozen=True)
class Contents:
    """One series of a file."""

    series: str
    values: int  # hours, or days for a daily series
    start: str
    end: str
    least: float
    most: float
    unit: str


def contents_of(parsed: Parsed) -> list[Contents]:
    contents = []
    for (name, _), track in parsed.tracks.items():
        first, last = days_of(name, track.slot[[0, -1]])
        contents.append(
            Contents(
                series=name,
                values=len(track.newest().slot),
                start=str(timegrid.to_date(first)),
                end=str(timegrid.to_date(last)),
                least=float(track.value.min()),
                most=float(track.value.max()),
                unit=SERIES[name].unit,
            )
        )
    return contents


def values_set_aside(parsed: Parsed) -> Iterator[str]:
    """A build keeps them out of its tables, but only here can the file be named."""
    for (name, _), track in parsed.tracks.items():
        (low, high), unit = SERIES[name].valid, SERIES[name].unit
        for mark, reason in SET_ASIDE_REASONS.items():
            rows = np.flatnonzero(track.marks & mark)
            if not len(rows) or mark == DOUBTED_FILE:
                continue
            example = f"{track.value[rows[0]]:g} at {show_slot(name, track.slot[rows[0]])}"
            text = f"a build will set aside {counted(len(rows), 'value')} of {name}, such as {example}: {reason}"
            yield f"{text} of {low:g} to {high:g} {unit}. Check the column's unit" if mark == OUT_OF_RANGE else text
