"""What a refresh did not get, by provider: who had not finished, and who has failed while others stand in."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date, datetime

from rdnset.archive.history import History
from rdnset.basics.wording import counted, some
from rdnset.catalog.record import Series
from rdnset.catalog.series import SERIES
from rdnset.clock.timegrid import Grid
from rdnset.fetcher.holdings import whole_days
from rdnset.fetcher.lane_log import Failure
from rdnset.fetcher.lanes import Covered
from rdnset.fetcher.request import Request
from rdnset.fetcher.scope import FetchScope
from rdnset.sources.common.feed import Feed


def unfinished(left: Sequence[Request], now: datetime) -> dict[str, str]:
    """A line for each provider that the deadline has cut short."""
    by_provider = defaultdict(list)
    for request in left:
        by_provider[request.feed.provider].append(request)
    lines = {}
    for provider, requests in by_provider.items():
        addresses = ", ".join(dict.fromkeys(request.address for request in requests))
        urgent = list(dict.fromkeys(request.feed.name for request in requests if request.is_urgent(now)))
        if urgent:
            rest = f"The newest days of {some(urgent)} are left. Run `rdnset refresh` again, or `rdnset doctor`."
        else:
            count = counted(len(requests), "request for history is", "requests for history are")
            rest = f"{count} left to later runs. `rdnset fetch` gets them at once."
        lines[provider] = f"{provider} ({addresses}) had not finished by the deadline. {rest}"
    return lines


def covered(
    failures: Sequence[Failure], history: History, scope: FetchScope, due_through: Callable[[Series], date]
) -> list[Covered]:
    """The providers that have failed, while others keep all the series in question current."""

    def is_covered(feed: Feed) -> bool:
        for series in (SERIES[name] for name in scope.series_of(feed)):
            others = [provider for provider in series.ranking if provider != feed.provider]
            due = min(due_through(series), scope.last)
            if not whole_days(history, series.name, others, Grid.between(due, due), feed.max_gap).all():
                return False
        return True

    uncovered = {feed.provider for failure in failures for feed in failure.feeds if not is_covered(feed)}
    by_provider = defaultdict(list)
    for failure in failures:
        if uncovered.isdisjoint(feed.provider for feed in failure.feeds):
            by_provider[failure.feeds[0].provider].append(failure)
    return [
        Covered(provider, [each.line for each in own], refuses=not any(each.may_pass for each in own))
        for provider, own in by_provider.items()
    ]
