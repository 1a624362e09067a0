"""How a server has behaved in this run. That decides how often a request is tried, and when to give up."""

from collections import Counter
from dataclasses import dataclass, field

from rdnset.fetcher.failures import FetchError, HostError, PassingError, ServerError
from rdnset.fetcher.request import Request

_ATTEMPTS_WORKING, _ATTEMPTS_UNKNOWN, _ATTEMPTS_FAILING, _ATTEMPTS_DOWN = 10, 6, 2, 1
_ATTEMPTS_OF_UPKEEP = 3
_FAILURES_IN_A_ROW = 3
_FAILURES_OF_A_WORKING_FEED = 8  # it may just have several bad days side by side


@dataclass
class Health:
    working_feeds: set[str] = field(default_factory=set)  # those that have given a reply
    outages: int = 0  # failures in a row that point to the server, and not to a feed or a range
    streaks: Counter[str] = field(default_factory=Counter)  # each feed's failures in a row
    is_barred: bool = False

    def attempts(self, request: Request) -> int:
        if self.outages:
            return self.attempts_after_failure
        if request.upkeep:
            return _ATTEMPTS_OF_UPKEEP
        return _ATTEMPTS_WORKING if self.working_feeds else _ATTEMPTS_UNKNOWN

    @property
    def attempts_after_failure(self) -> int:
        return _ATTEMPTS_FAILING if self.working_feeds else _ATTEMPTS_DOWN

    def has_worked(self, request: Request) -> bool:
        return request.feed.name in self.working_feeds

    def note_reply(self, request: Request) -> None:
        self.working_feeds.add(request.feed.name)
        self.outages = self.streaks[request.feed.name] = 0

    def note_failure(self, request: Request, error: FetchError) -> None:
        self.streaks[request.feed.name] += 1
        self.is_barred |= isinstance(error, HostError)
        may_be_a_bad_day = isinstance(error, ServerError) and self.has_worked(request)
        if isinstance(error, PassingError) and not may_be_a_bad_day:
            self.outages += self._weight_of(error)

    def _weight_of(self, error: PassingError) -> int:
        """A time-out is dear, so a server that has never answered gets no second chance after one."""
        if not error.timed_out:
            return 1
        return 2 if self.working_feeds else _FAILURES_IN_A_ROW

    def gives_up_on(self, request: Request) -> bool:
        most = _FAILURES_OF_A_WORKING_FEED if self.has_worked(request) else _FAILURES_IN_A_ROW
        return self.is_barred or self.outages >= _FAILURES_IN_A_ROW or self.streaks[request.feed.name] >= most
