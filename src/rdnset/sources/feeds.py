"""Every feed that rdnset asks, and the proof that a reply answers its request."""

from collections.abc import Sequence

import numpy as np

from rdnset.basics.errors import ReadError
from rdnset.catalog.series import SERIES
from rdnset.clock import timegrid
from rdnset.clock.timegrid import WHOLE_DAY
from rdnset.clock.timetypes import Days
from rdnset.sources.common.feed import Feed
from rdnset.sources.common.reading import Hints, Reading, Samples
from rdnset.sources.registry import gathered

FEEDS: dict[str, Feed] = {feed.name: feed for feed in gathered("feeds", "FEEDS")}


def read_reply(feed: Feed, pages: Sequence[bytes], hints: Hints) -> Reading:
    """Parse a reply with its feed's parser, and prove that it is about the series and days that were asked for."""
    reading = feed.read(pages, hints)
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


def _days_of(samples: Samples) -> Days:
    if SERIES[samples.series].daily:
        return np.asarray(samples.start // WHOLE_DAY)
    return timegrid.day_of(timegrid.hour_of(samples.start))
