"""The probes of all feeds, with the hosts side by side, and what `doctor` reports of them."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from datetime import date, datetime
from typing import Any

from rdnset.catalog.series import FIRST_DAY
from rdnset.clock import timegrid
from rdnset.config.settings import Settings
from rdnset.fetcher.http import TIMED_OUT, Client
from rdnset.fetcher.probing import Probe, Prober, usual_request
from rdnset.fetcher.requester import Requester
from rdnset.fetcher.transcript import Transcript
from rdnset.fetcher.verdict import Period, Verdict, ways_out
from rdnset.sources.common.feed import Feed, Host
from rdnset.sources.feeds import FEEDS

_LEAD_IN_DAYS = 31  # more than a fetch takes of an hourly series before its first day
_COMPLETED_CHAIN = "the server leaves out an intermediate certificate. It was fetched from its issuer, and is pinned."


@dataclass(frozen=True)
class Diagnosis:
    probes: list[Probe]
    verdicts: list[Verdict]  # the default target's comes first
    out_of_reach: dict[str, list[Period]]  # by series, apart from the targets
    warnings: list[str]

    @property
    def advice(self) -> str:
        default, *others = self.verdicts
        return ways_out(others) if default.has_long_hole else ""

    @property
    def is_healthy(self) -> bool:
        return not (self.advice or any(probe.problem for probe in self.probes))

    def to_json(self) -> dict[str, Any]:
        by_host: dict[str, list[Probe]] = {}
        for probe in self.probes:
            by_host.setdefault(probe.host, []).append(probe)
        return {
            "providers": [_summary(probes) for probes in by_host.values()],
            "feeds": [asdict(probe) for probe in self.probes],
            "verdict": [asdict(verdict) for verdict in self.verdicts],
            "out_of_reach": {name: list(map(asdict, holes)) for name, holes in self.out_of_reach.items()},
            "advice": self.advice,
            "warnings": self.warnings,
        }


def _summary(probes: list[Probe]) -> dict[str, Any]:
    """All the feeds at one address."""
    asked = [probe for probe in probes if not probe.is_off]
    return {
        "provider": probes[0].provider,
        "host": probes[0].host,
        "is_off": not asked,
        "answered": any(probe.answered for probe in asked),
        "parsed": bool(asked) and all(probe.parsed for probe in asked),
        "problem": " ".join(dict.fromkeys(probe.problem for probe in asked if probe.problem)),
    }


def probe_all(settings: Settings, transcript: Transcript | None, on_done: Callable[[Host], None]) -> list[Probe]:
    now, hosts = timegrid.now(), dict.fromkeys(feed.host for feed in FEEDS.values())
    client = Client(settings, transcript.record) if transcript else Client(settings)
    with closing(client), ThreadPoolExecutor(len(hosts)) as pool:
        try:
            lanes = pool.map(lambda host: _probe_host(host, client, settings, now, on_done), hosts)
            return [probe for lane in lanes for probe in lane]
        finally:
            client.stop.set()  # after Ctrl-C, the other lanes end too


def _is_off(feed: Feed, settings: Settings) -> bool:
    return feed.provider in settings.providers_off or settings.series_off.issuperset(feed.series)


def _ends_before(feed: Feed, since: date, now: datetime) -> bool:
    """Whether a fetch would never ask it. A daily series may be months behind and still be needed."""
    return not feed.max_gap and (since - feed.reach(now)[1]).days > _LEAD_IN_DAYS


def _is_silent(probes: list[Probe]) -> bool:
    """Whether a server has answered none of these, which are two, or one that cost a time-out."""
    has_had_its_chance = len(probes) >= 2 or probes[-1].problem.startswith(TIMED_OUT)
    return has_had_its_chance and not any(probe.answered for probe in probes)


def _probe_host(
    host: Host,
    client: Client,
    settings: Settings,
    now: datetime,
    on_done: Callable[[Host], None],
) -> list[Probe]:
    requester = Requester(client, host, now, in_a_hurry=True)
    since = settings.fetch_start or FIRST_DAY
    probes: list[Probe] = []
    for feed in (feed for feed in FEEDS.values() if feed.host == host):
        probe = Probe(feed=feed.name, provider=feed.provider, host=usual_request(feed, now).address)
        at_address = [other for other in probes if other.host == probe.host and not other.is_off]
        if _is_off(feed, settings):
            probe = replace(probe, is_off=True)
        elif _ends_before(feed, since, now):
            probe = replace(probe, is_off=True, notes=[f"its days end before the start of a fetch, {since}."])
        elif at_address and _is_silent(at_address):
            probe = replace(probe, problem=at_address[-1].problem)  # there is no use in waiting for it again
        else:
            probe = Prober(requester=requester, feed=feed, since=since, now=now).probe(probe)
            if client.has_completed_chain(host):
                probe.notes.append(_COMPLETED_CHAIN)
        probes.append(probe)
    if not all(probe.is_off for probe in probes):
        on_done(host)
    return probes
