"""One request from start to end: paced, retried, paged and parsed. A reply counts only once it has parsed."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

import tenacity

from rdnset import limits
from rdnset.errors import GarbledError, ReadError
from rdnset.fetcher.http import Answer, Client, FetchError, HostError, PassingError, check_size, same_host
from rdnset.fetcher.plan import Request
from rdnset.sources.feeds import read_reply
from rdnset.sources.reading import Hints
from rdnset.sources.tracks import Parsed, to_tracks
from rdnset.tabular.text import quoted

_LONGEST_WAIT = 600
_TIME_OUTS = 2
_BACK_OFF = tenacity.wait_exponential_jitter(max=45)


class Stopped(Exception):
    """The run is ending, and this lane with it."""


@dataclass
class Reply:
    url: str
    kind: Literal["reply", "empty", "doubtful", "unreadable", "too long"] = "reply"
    pages: list[bytes] = field(default_factory=list)
    parsed: Parsed = field(default_factory=Parsed)
    problem: str = ""  # why it is unreadable
    most_days: int = 0  # what the provider allows, if the range was too long


class Requester:
    """Asks one host, and keeps its pauses."""

    def __init__(self, client: Client, now: datetime, stop: threading.Event) -> None:
        self._client, self._now, self._stop = client, now, stop
        self._ready: dict[str, float] = {}
        self.requests = 0

    def wait_for(self, request: Request) -> float:
        return max(self._ready.get(request.pace_key, 0) - time.monotonic(), 0)

    def _sleep(self, seconds: float) -> None:
        if self._stop.wait(seconds):
            raise Stopped

    def send(self, request: Request, attempts: int) -> Reply:
        reply = Reply(request.feed.url(request.first, request.last, self._now))
        link: str | None = reply.url
        visited: set[str] = set()
        while link:
            if link in visited or (reply.pages[-1:] and reply.pages[-1] in reply.pages[:-1]):
                raise FetchError("its pages lead in a circle.")
            if len(visited) == limits.PAGES:
                raise FetchError(f"it has over {limits.PAGES} pages, far more than any real reply.")
            visited.add(link)
            link = self._retrying(attempts)(self._page, request, link, reply)
        return reply

    def _retrying(self, attempts: int) -> Callable[..., str | None]:
        failures: list[PassingError] = []

        def note(state: tenacity.RetryCallState) -> None:
            error = state.outcome.exception() if state.outcome else None
            failures.extend([error] if isinstance(error, PassingError) else [])

        return tenacity.Retrying(
            retry=tenacity.retry_if_exception_type(PassingError),
            after=note,
            stop=lambda state: len(failures) >= attempts or sum(error.timed_out for error in failures) >= _TIME_OUTS,
            wait=lambda state: max(_BACK_OFF(state), failures[-1].wait) * self._client.pace,
            sleep=self._sleep,
            reraise=True,
        )

    def _page(self, request: Request, url: str, reply: Reply) -> str | None:
        """Add one page to the reply and give the next link. After the last page, parse them all."""
        feed = request.feed
        self._sleep(self.wait_for(request))
        self.requests += 1
        try:
            answer = self._client.get(feed, url)
        finally:
            self._ready[request.pace_key] = time.monotonic() + feed.host.pause * self._client.pace
        if answer.status != 200:
            _refused(request, answer, reply)
            return None
        pages = [*reply.pages, answer.body]
        check_size(sum(map(len, pages)))
        link = None
        try:
            if (link := feed.next_page(url, answer.body)) is None:
                reply.parsed = to_tracks(read_reply(feed, pages, Hints(first=request.first, last=request.last)))
        except GarbledError as error:
            raise PassingError(str(error), answered=True) from None
        except ReadError as error:
            reply.kind, reply.problem = "unreadable", str(error)
        reply.pages = pages
        return link and same_host(url, link)


def _refused(request: Request, answer: Answer, reply: Reply) -> None:
    text = answer.body[:2000].decode("utf-8-sig", "replace").strip()
    said = f"HTTP {answer.status}" + ("" if not text or text.startswith("<") else f", {quoted(text, 160)}")
    refusal = request.feed.refusal(answer.status, text) if not reply.pages else None
    meaning, amount = (refusal.meaning, refusal.amount) if refusal else ("", 0)
    if meaning in ("empty", "doubtful"):
        reply.kind, reply.pages = "empty" if meaning == "empty" else "doubtful", [answer.body]
    elif meaning == "shorter" and 0 < amount <= (request.last - request.first).days:
        reply.kind, reply.most_days = "too long", amount
    elif meaning == "exhausted" or answer.retry_after > _LONGEST_WAIT:
        raise HostError(f"it takes no more requests for now ({said}). Run the fetch again in an hour or tomorrow.")
    elif meaning == "retry" or answer.status in (408, 429) or answer.status >= 500:
        raise PassingError(f"{said}.", max(answer.retry_after, amount))
    elif answer.status in (401, 403):
        raise HostError(f"it refuses this client ({said}). Check any key, or switch the provider off in rdnset.toml.")
    else:
        raise FetchError(f"{said}.")
