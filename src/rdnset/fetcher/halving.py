"""A range that a server refuses is halved. That finds both a cap on ranges and a single day that it cannot give."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from rdnset.clock.timegrid import DAY
from rdnset.fetcher.request import Request


def shortest_requests(request: Request) -> Iterator[Request]:
    """One at each end of a range. If neither is answered, the range's length is not to blame."""
    shortest = (request.feed.min_days - 1) * DAY
    yield replace(request, first=request.last - shortest)
    yield replace(request, last=request.first + shortest)


@dataclass
class Halvings:
    """The refused ranges whose halves are still to be answered."""

    _open: list[tuple[Request, list[Request]]] = field(default_factory=list)

    def halve(self, request: Request) -> list[Request]:
        self._open.append((request, request.halves()))
        return request.halves()

    def is_half(self, request: Request) -> bool:
        return any(request in halves for _, halves in self._open)

    def cap_shown_by(self, answered: Request) -> int | None:
        """Once both halves of a range are answered, it held no bad day, so it was too long. Their length is safe."""
        for refused, halves in self._open:
            if answered in halves:
                halves.remove(answered)
                if not halves and len(refused.halves()) > 1:
                    return refused.halves()[0].days
        return None
