"""What a lane has to tell the user."""

from dataclasses import dataclass, field

from rdnset.basics.wording import counted
from rdnset.fetcher.failures import FetchError
from rdnset.fetcher.request import Request
from rdnset.fetcher.requester import Reply
from rdnset.sources.common.feed import Feed, Host


@dataclass
class LaneLog:
    host: Host
    replies: int = 0  # those with data
    warnings: list[str] = field(default_factory=list)
    _notes: list[str] = field(default_factory=list)
    _failed: dict[str, list[Request]] = field(default_factory=dict)  # by cause
    _dropped: list[Request] = field(default_factory=list)

    @property
    def has_failures(self) -> bool:
        return bool(self._failed)

    def note_reply(self, request: Request, reply: Reply) -> None:
        self.replies += bool(reply.parsed.tracks)
        self.warnings += [f"{request.feed.name}: {warning}." for warning in reply.parsed.warnings]
        self._notes += [f"{request.feed.name}: {note}." for note in reply.parsed.notes]

    def note_cap(self, feed: Feed, days: int) -> None:
        self._notes.append(
            f"{feed.name}: a longer range was refused, so it was asked for {counted(days, 'day')} at a time."
        )

    def note_failure(self, request: Request, error: FetchError) -> None:
        self._failed.setdefault(f"{error}{error.next_step}", []).append(request)

    def note_dropped(self, request: Request) -> None:
        self._dropped.append(request)

    @property
    def failures(self) -> list[str]:
        lines = self._failure_lines(of_upkeep=False)
        dropped = [request for request in self._dropped if not request.upkeep]
        if dropped and not lines:  # the server failed during upkeep, and a fallback was planned after that
            lines = self._failure_lines(of_upkeep=True)
        if dropped:
            lines[-1] += f" Another {counted(len(dropped), 'request was', 'requests were')} left for the next run."
        return lines

    @property
    def notes(self) -> list[str]:
        """Failed upkeep is only noted. It costs today's table nothing, and stays due for the next run."""
        return self._notes + [f"upkeep was put off: {line}" for line in self._failure_lines(of_upkeep=True)]

    def _failure_lines(self, *, of_upkeep: bool) -> list[str]:
        lines = []
        for cause, requests in self._failed.items():
            if chosen := [request for request in requests if bool(request.upkeep) == of_upkeep]:
                more = f" and {len(chosen) - 1} more" if len(chosen) > 1 else ""
                lines.append(f"{chosen[0].feed.provider} ({self.host.name}), {chosen[0]}{more}: {cause}")
        return lines
