"""One lane a host, side by side, so that a slow or failing host holds back no other."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field

from rdnset.fetcher.lane import Lane, Run
from rdnset.fetcher.request import Request


@dataclass
class FetchResult:
    """What a fetch did. `failures` has one line for each; all that was fetched before and beside them is kept."""

    requests: int = 0
    replies: int = 0
    failures: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    holes: list[str] = field(default_factory=list)
    unfinished: dict[str, str] = field(default_factory=dict)  # a line for each provider that the deadline cut short
    ended: dict[str, str] = field(default_factory=dict)  # a line for each that fails, while others give its series
    history_left: bool = False  # the fetch stopped early, with only history still to ask for


def run_lanes(run: Run, requests: Sequence[Request]) -> FetchResult:
    hosts = dict.fromkeys(feed.host for feed in run.scope.feeds)
    lanes = [Lane(run, [feed for feed in run.scope.feeds if feed.host == host], requests) for host in hosts]
    # They are daemons so that Ctrl-C need not wait for a reply.
    threads = [threading.Thread(target=lane.work, daemon=True) for lane in lanes for _ in range(lane.host.connections)]
    try:
        for thread in threads:
            thread.start()
        for thread in threads:
            while thread.is_alive() and not run.crashes:
                thread.join(0.2)
    finally:
        run.halt()
    if run.crashes:
        raise run.crashes[0]
    logs = [lane.log for lane in lanes]
    return FetchResult(
        requests=run.requests_made,
        replies=sum(log.replies for log in logs),
        failures=[line for log in logs for line in log.failures],
        warnings=list(dict.fromkeys(line for log in logs for line in log.warnings)),
        notes=list(dict.fromkeys(line for log in logs for line in log.notes)),
    )
