"""Every feed that rdnset asks, and the way from a feed's reply to its observations."""

from collections.abc import Sequence
from dataclasses import replace

from rdnset import timegrid
from rdnset.catalog.series import SERIES
from rdnset.errors import ReadError
from rdnset.settings import Settings
from rdnset.sources import (
    brent,
    datahub,
    energy_charts,
    instrat,
    nbp,
    open_meteo,
    pse_api,
    pse_old,
    tge,
)
from rdnset.sources.feed import Credentials, Feed
from rdnset.sources.reading import Hints, Reading
from rdnset.timegrid import HOUR, WHOLE_DAY


def _with_open_meteo_key(url: str, settings: Settings) -> Credentials | None:
    if not settings.open_meteo_key:
        return None
    paid_url = url.replace("https://", "https://customer-", 1)
    return Credentials(url=paid_url, header="X-Api-Key", secret=settings.open_meteo_key)


# Within one series, a better provider's feed comes first: the plan of a fetch relies on it.
FEEDS = {
    feed.name: replace(feed, authorise=_with_open_meteo_key) if module is open_meteo else feed
    for module in (tge, pse_api, pse_old, instrat, datahub, energy_charts, open_meteo, brent, nbp)
    for feed in module.FEEDS
}


def read_reply(feed: Feed, pages: Sequence[bytes], hints: Hints) -> Reading:
    """A feed's own parser, and then proof that the reply is about what was asked."""
    reading = feed.read(pages, hints)
    given = [samples for samples in reading.samples if len(samples.start)]
    if not (given and hints.first and hints.last):
        return reading
    if not any((SERIES[samples.series].euros_of or samples.series) in feed.series for samples in given):
        raise ReadError(f"the reply holds {given[0].series}, not {feed.series[0]}.")
    start = given[0].start
    days = start // WHOLE_DAY if SERIES[given[0].series].daily else timegrid.day_of(start // HOUR)
    if days.max() < timegrid.day_number(hints.first) - 1 or days.min() > timegrid.day_number(hints.last) + 1:
        raise ReadError(
            f"the reply is for other days, {timegrid.to_date(days.min())} to {timegrid.to_date(days.max())}."
        )
    return reading
