"""Every feed that rdnset asks, and the proof that a reply answers its request."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rdnset.basics.errors import ReadError
from rdnset.catalog.marks import DOUBTED_CLOCK, DOUBTED_FILE
from rdnset.catalog.series import SERIES
from rdnset.clock import timegrid
from rdnset.clock.timegrid import WHOLE_DAY
from rdnset.clock.timetypes import Days
from rdnset.sources.common.feed import Feed
from rdnset.sources.common.reading import Hints, Reading, Samples
from rdnset.sources.registry import gathered
from rdnset.tabular.doubt import Doubt

FEEDS: dict[str, Feed] = {feed.name: feed for feed in gathered("feeds", "FEEDS")}


def read_reply(feed: Feed, pages: Sequence[bytes], hints: Hints) -> Reading:
    """Parse a reply with its feed's parser, and prove that it is about the series and days that were asked for."""
    reading = feed.read(pages, hints)
    reading.samples = [_marked(samples, reading.doubts) for samples in reading.samples]
    given = [samples for samples in reading.samples if len(samples.start)]
    if not (given and hints.first and hints.last):
        return reading
    names = {SERIES[samples.series].final_name for samples in given}
    if names.isdisjoint(feed.series):
        raise ReadError(f"the reply holds {given[0].series}, not {feed.series[0]}.")
    days = np.concatenate([_days_of(samples) for samples in given])
    first, last = int(days.min()), int(days.max())
    if last < timegrid.day_number(hints.first) - 1 or first > timegrid.day_number(hints.last) + 1:
        raise ReadError(f"the reply is for other days, {timegrid.to_date(first)} to {timegrid.to_date(last)}.")
    return reading


def _marked(samples: Samples, doubts: Sequence[Doubt]) -> Samples:
    """A doubted clock costs a reply only the days that it can touch. A number that looks cut is a gap already."""
    for doubt in doubts:
        if doubt.kind == DOUBTED_CLOCK:
            is_touched = np.isin(_days_of(samples), doubt.days) | (not doubt.days)
            marks = np.where(is_touched, DOUBTED_FILE | DOUBTED_CLOCK, 0).astype(np.uint32)
            samples = replace(samples, marks=samples.marks | marks)
    return samples


def _days_of(samples: Samples) -> Days:
    if SERIES[samples.series].daily:
        return np.asarray(samples.start // WHOLE_DAY)
    return timegrid.day_of(timegrid.hour_of(samples.start))
