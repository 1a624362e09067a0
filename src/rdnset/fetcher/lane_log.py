"""What a lane has to tell the user."""

from dataclasses import dataclass, field, replace

from rdnset.basics.wording import counted
from rdnset.fetcher.failures import FetchError
from rdnset.fetcher.request import Request
from rdnset.fetcher.requester import Reply
from rdnset.sources.common.feed import Feed, Host


@dataclass(frozen=True)
class Failure:
    feeds: tuple[Feed, ...]  # all that failed for one cause
    line: str
    may_pass: bool  # an outage, as opposed to an answer that refuses the request


@dataclass
class LaneLog:
    host: Host
    replies: int = 0  # those with data
    answered: list[Request] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _notes: list[str] = field(default_factory=list)
    _failed: dict[tuple[str, bool], list[Request]] = field(default_factory=dict)  # by cause, and if it may pass
    _dropped: list[Request] = field(default_factory=list)

    @property
    def has_failures(self) -> bool:
        return bool(self._failed)

    @property
    def unanswered(self) -> list[Request]:
        return [*(request for requests in self._failed.values() for request in requests), *self._dropped]

    def note_reply(self, request: Request, reply: Reply) -> None:
        self.replies += bool(reply.parsed.tracks)
        self.warnings += [f"{request.feed.name}: {warning}." for warning in reply.parsed.warnings]
        self.answered.append(request)

    def note_cap(self, feed: Feed, days: int) -> None:
        self._notes.append(
            f"{feed.name}: a longer range was refused, so it was asked for {counted(days, 'day')} at a time."
        )

    def note_failure(self, request: Request, error: FetchError) -> None:
        self._failed.setdefault((f"{error}{error.next_step}", error.may_pass), []).append(request)

    def note_dropped(self, request: Request) -> None:
        self._dropped.append(request)

    @property
    def failures(self) -> list[Failure]:
        failures = self._failures(of_upkeep=False)
        dropped = [request for request in self._dropped if not request.upkeep]
        if dropped and not failures:  # the server failed during upkeep, and a fallback was planned after that
            failures = self._failures(of_upkeep=True)
        if dropped:
            last, more = failures[-1], counted(len(dropped), "request was", "requests were")
            feeds = (*last.feeds, *(request.feed for request in dropped))
            failures[-1] = replace(last, feeds=feeds, line=f"{last.line} Another {more} left for the next run.")
        return failures

    @property
    def notes(self) -> list[str]:
        """Failed upkeep is only noted. It costs today's table nothing, and stays due for the next run."""
        return self._notes + [f"upkeep was put off: {failure.line}" for failure in self._failures(of_upkeep=True)]

    def _failures(self, *, of_upkeep: bool) -> list[Failure]:
        failures = []
        for (cause, may_pass), requests in self._failed.items():
            if chosen := [request for request in requests if bool(request.upkeep) == of_upkeep]:
                more = f" and {len(chosen) - 1} more" if len(chosen) > 1 else ""
                line = f"{chosen[0].feed.provider} ({self.host.name}), {chosen[0]}{more}: {cause}"
                failures.append(Failure(tuple(request.feed for request in chosen), line, may_pass))
        return failures
