"""`doctor`: probe every feed live, and say what a fetch would give. It adds nothing to the archive."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from datetime import date, datetime
from pathlib import Path
from typing import Any

from rdnset.archive.history import History
from rdnset.archive.store import Archive
from rdnset.basics.errors import RdnsetError
from rdnset.basics.outputs import refuse_stored
from rdnset.catalog.series import FIRST_DAY, TARGETS
from rdnset.clock import timegrid
from rdnset.clock.timegrid import Grid
from rdnset.config.settings import Settings
from rdnset.fetcher.http import TIMED_OUT, Client
from rdnset.fetcher.probing import Probe, Prober, usual_request
from rdnset.fetcher.requester import Requester
from rdnset.fetcher.transcript import Transcript
from rdnset.fetcher.verdict import Verdict, verdict_on, ways_out
from rdnset.sources.common.feed import Feed, Host
from rdnset.sources.feeds import FEEDS

_LEAD_IN_DAYS = 31  # more than a fetch takes of an hourly series before its first day
_COMPLETED_CHAIN = "the server leaves out an intermediate certificate. It was fetched from its issuer, and is pinned."


@dataclass(frozen=True)
class Diagnosis:
    probes: list[Probe]
    verdicts: list[Verdict]  # the default target's comes first
    warnings: list[str]

    @property
    def advice(self) -> str:
        default, *others = self.verdicts
        return ways_out(default, others) if default.holes else ""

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


def examine(
    settings: Settings, save_to: Path | None = None, on_probe: Callable[[Probe], None] = lambda _: None
) -> Diagnosis:
    if save_to:
        refuse_stored(save_to)
    now = timegrid.now()
    transcript = Transcript(save_to, secrets=(settings.open_meteo_key, settings.entsoe_token)) if save_to else None
    hosts = dict.fromkeys(feed.host for feed in FEEDS.values())
    client = Client(settings, transcript.record) if transcript else Client(settings)
    with closing(client), ThreadPoolExecutor(len(hosts)) as pool:
        try:
            lanes = pool.map(lambda host: _probe_host(host, client, settings, now, on_probe), hosts)
            probes = [probe for lane in lanes for probe in lane]
        finally:
            client.stop.set()  # after Ctrl-C, the other lanes end too

    today = timegrid.local_date(now)
    grid = Grid.between(min(settings.fetch_start or FIRST_DAY, today), today)
    history, warnings = _archived(settings)
    verdicts = [verdict_on(target, probes, history, grid) for target in TARGETS]
    diagnosis = Diagnosis(probes=probes, verdicts=verdicts, warnings=warnings)
    if transcript:
        transcript.save(diagnosis.to_json())
    return diagnosis


def _archived(settings: Settings) -> tuple[History, list[str]]:
    try:
        archive = Archive(settings.data_dir)
        return History() if archive.is_synthetic else archive.history(without=archive.damaged()), []
    except RdnsetError as error:
        return History(), [f"The verdict leaves out what the archive holds. {error}"]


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
    on_probe: Callable[[Probe], None],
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
            on_probe(probe)
        probes.append(probe)
    return probes
