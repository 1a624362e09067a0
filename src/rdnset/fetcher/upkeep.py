"""Upkeep: the requests that can wait for another run. Each run makes as many as its budget leaves room for."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from enum import IntEnum

from rdnset.arrays import Mask
from rdnset.fetcher.feed_plan import FeedPlan
from rdnset.fetcher.request import Request

PLANNED_REQUESTS = 34  # upkeep fills a run up to this, which leaves room for retries and fallbacks
MOST_REQUESTS = 40  # a run that has made so many drops the rest of its upkeep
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
    for chore in _in_turn(due):
        request, host = chore.request, chore.request.feed.host.name
        cost = request.seconds + request.pause
        if request.feed.pages > room or seconds[host] + cost > _LANE_SECONDS:
            continue
        if not any(other.contains(request) for other in chosen):
            chosen.append(request)
            room -= request.feed.pages
            seconds[host] += cost
    return [*essential, *chosen]


def _in_turn(due: list[Chore]) -> list[Chore]:
    """Rechecks come first. Then the hosts take turns, so that one that is down or has much to do starves no other."""
    by_urgency = sorted(due, key=lambda chore: (chore.reason, -chore.days_waited, -chore.request.last.toordinal()))
    rechecks = [chore for chore in by_urgency if chore.reason == Reason.RECHECK]
    turns, turn_of = Counter[str](), []
    for chore in by_urgency[len(rechecks) :]:
        host = chore.request.feed.host.name
        turn_of.append((turns[host], chore))
        turns[host] += 1
    return rechecks + [chore for _, chore in sorted(turn_of, key=lambda pair: pair[0])]
