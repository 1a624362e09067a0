"""One small live request to each provider's address. It stores nothing."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import datetime
from urllib.parse import urlsplit

from rdnset import timegrid
from rdnset.errors import RdnsetError
from rdnset.fetcher.http import Client, PassingError
from rdnset.fetcher.plan import Request, padded
from rdnset.fetcher.requester import Requester
from rdnset.settings import Settings
from rdnset.sources.feed import Feed, Host
from rdnset.sources.feeds import FEEDS
from rdnset.timegrid import DAY

_DAYS_BACK = 10  # surely published


@dataclass(frozen=True)
class Probe:
    provider: str
    host: str
    is_off: bool = False
    answered: bool = False
    parsed: bool = False
    problem: str = ""


def examine(settings: Settings) -> list[Probe]:
    now = timegrid.now()
    first_at_address: dict[str, Feed] = {}
    for feed in FEEDS.values():
        first_at_address.setdefault(urlsplit(feed.url(*feed.reach(now), now)).netloc, feed)
    feeds = list(first_at_address.values())
    hosts = list(dict.fromkeys(feed.host for feed in feeds))
    with closing(Client(settings)) as client, ThreadPoolExecutor(len(hosts)) as pool:

        def lane(host: Host) -> list[Probe]:
            requester = Requester(client, now, threading.Event())
            return [_probe(requester, _small_request(feed, now), settings, now) for feed in feeds if feed.host == host]

        return [probe for probes in pool.map(lane, hosts) for probe in probes]


def _small_request(feed: Feed, now: datetime) -> Request:
    last = feed.reach(now)[1] - _DAYS_BACK * DAY
    return padded(feed, last - 2 * feed.max_gap * DAY, last, now)  # a daily series may be closed on any one day


def _probe(requester: Requester, request: Request, settings: Settings, now: datetime) -> Probe:
    feed = request.feed
    probe = Probe(feed.provider, urlsplit(feed.url(request.first, request.last, now)).netloc)
    if feed.provider in settings.providers_off:
        return replace(probe, is_off=True)
    meanwhile = "Meanwhile `rdnset import` files saved by hand, or switch it off in rdnset.toml."
    try:
        reply = requester.send(request, attempts=1)
    except PassingError as error:
        step = "Check the network and any proxy, or try again later."
        return replace(probe, answered=error.answered, problem=f"{error} {step} {meanwhile}")
    except RdnsetError as error:
        return replace(probe, problem=f"{error} {meanwhile}")
    if reply.parsed.tracks:
        return replace(probe, answered=True, parsed=True)
    problem = reply.problem or f"it has no data for {request}, which should be published."
    return replace(probe, answered=True, problem=f"{problem} Look for a newer rdnset. {meanwhile}")
