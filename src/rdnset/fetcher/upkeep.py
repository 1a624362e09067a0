"""Upkeep: the requests that can wait for another run. Each run makes as many as its budget leaves room for."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from enum import IntEnum

from rdnset.basics.arrays import Mask
from rdnset.fetcher.feed_plan import FeedPlan
from rdnset.fetcher.request import Request

PLANNED_REQUESTS = 34  # upkeep fills a run up to this, which leaves room for retries and fallbacks
MOST_REQUESTS = 40  # a run that has made so many drops the rest of its upkeep
_HOSTS_SHARE = 2 / 3
_LANE_SECONDS = 240  # so that a run at 09:30 has its table long before the cut-off


class Reason(IntEnum):
    """Why a request is made, the most pressing first."""

    RECHECK = 0  # the provider may have revised these days
    RETRY = 1  # they are missing, or their values are set aside
    BACKLOG = 2  # they were never asked for
    SWEEP = 3  # they are old, and may have been corrected in bulk


@dataclass(frozen=True)
class Chore:
    request: Request
    reason: Reason
    days_waited: int


def chores(days: FeedPlan, allowed: Mask, backlog: list[Request]) -> list[Chore]:
    """All of a feed's upkeep that is due on the `allowed` days."""
    by_reason = {
        Reason.RECHECK: days.blocks(days.due_for_recheck & allowed),
        Reason.RETRY: days.requests(days.due_for_retry & allowed),
        Reason.BACKLOG: backlog[:PLANNED_REQUESTS],
        Reason.SWEEP: days.blocks(days.due_for_sweep & allowed),
    }
    found = []
    for reason, requests in by_reason.items():
        for request in requests:
            request = replace(request, upkeep=request.upkeep or (request.first, request.last))
            found.append(Chore(request=request, reason=reason, days_waited=days.days_waited(request)))
    return found


def with_chores(essential: list[Request], due: list[Chore]) -> list[Request]:
    """The essential requests, and after them the chores that fit into the run."""
    room = PLANNED_REQUESTS - sum(request.feed.pages for request in essential)
    seconds: dict[str, float] = defaultdict(float)
    chosen: list[Request] = []
    for chore in _in_turn(due, share=math.ceil(room * _HOSTS_SHARE)):
        request, host = chore.request, chore.request.feed.host.name
        cost = request.seconds + request.pause
        if request.feed.pages > room or seconds[host] + cost > _LANE_SECONDS:
            continue
        if not any(other.contains(request) for other in chosen):
            chosen.append(request)
            room -= request.feed.pages
            seconds[host] += cost
    return [*essential, *chosen]


def _in_turn(due: list[Chore], share: int) -> list[Chore]:
    """The most pressing first. What exceeds one host's share goes last, lest a host that is down starve the rest."""
    within_share, beyond_share = [], []
    counts = Counter[str]()
    for chore in sorted(due, key=_urgency):
        host = chore.request.feed.host.name
        counts[host] += chore.request.feed.pages
        if counts[host] <= share:
            within_share.append(chore)
        else:
            beyond_share.append(chore)
    return within_share + beyond_share


def _urgency(chore: Chore) -> tuple[int, bool, int, int]:
    """A slow host fits only a few requests into a run, so it needs its turn in every run to get through."""
    request = chore.request
    return chore.reason, not request.feed.host.slow, -chore.days_waited, -request.last.toordinal()
