"""What one imported file holds, in a few figures."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rdnset import timegrid
from rdnset.catalog.series import SERIES
from rdnset.dataset.merge import days_of
from rdnset.sources.tracks import Parsed
from rdnset.wording import counted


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
                values=len(track.slot),
                start=str(timegrid.to_date(first)),
                end=str(timegrid.to_date(last)),
                least=float(track.value.min()),
                most=float(track.value.max()),
                unit=SERIES[name].unit,
            )
        )
    return contents


def impossible_values(parsed: Parsed) -> Iterator[str]:
    """A build sets them aside, but only here can the file be named."""
    for (name, _), track in parsed.tracks.items():
        (low, high), unit = SERIES[name].valid, SERIES[name].unit
        impossible = track.value[np.logical_or(track.value < low, track.value > high)]
        if len(impossible):
            yield (
                f"{name} has {counted(len(impossible), 'value')} outside the possible {low:g} to {high:g} {unit}, "
                f"such as {impossible[0]:g}. A build sets such values aside, so check the column and its unit"
            )
