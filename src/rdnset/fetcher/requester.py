"""One request from start to end: paced, retried, paged and parsed. A reply counts only once it has parsed."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

import tenacity

from rdnset.basics import limits
from rdnset.basics.errors import GarbledError, ReadError
from rdnset.fetcher.failures import BadRequestError, ExhaustedError, FetchError, HostError, PassingError, ServerError
from rdnset.fetcher.http import Answer, Client, check_size, same_host
from rdnset.fetcher.request import Request
from rdnset.sources.common.reading import Hints
from rdnset.sources.common.tracks import Parsed, to_tracks
from rdnset.sources.feeds import read_reply
from rdnset.tabular.text import quoted

_LONGEST_WAIT = 600
_WAIT_IN_A_HURRY = 240  # for one request in all, so that a run at 09:30 has its table before the cut-off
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
    """Asks one host, and keeps its pauses. In a hurry, it leaves a host that tells it to wait for long."""

    def __init__(self, client: Client, now: datetime, stop: threading.Event, *, in_a_hurry: bool) -> None:
        self._client, self._now, self._stop, self._in_a_hurry = client, now, stop, in_a_hurry
        self._ready: dict[str, float] = {}
        self._counting = threading.Lock()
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
            repeats_a_page = len(set(reply.pages)) < len(reply.pages)
            if link in visited or repeats_a_page:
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
            if isinstance(error, PassingError):
                failures.append(error)
                if self._in_a_hurry and sum(failure.wait for failure in failures) > _WAIT_IN_A_HURRY:
                    raise _exhausted(str(error).rstrip("."))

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
        answer = self._paced_get(request, url)
        if answer.status != 200:
            _refused(request, answer, reply)
            return None
        pages = [*reply.pages, answer.body]
        check_size(sum(map(len, pages)))
        link = None
        try:
            link = request.feed.next_page(url, answer.body)
            if link is None:
                request.feed.check_new(pages)
                hints = Hints(first=request.first, last=request.last)
                reply.parsed = to_tracks(read_reply(request.feed, pages, hints))
        except GarbledError as error:
            raise PassingError(str(error), answered=True) from None
        except ReadError as error:
            reply.kind, reply.problem = "unreadable", str(error)
        reply.pages = pages
        if link and request.is_survey:
            reply.kind, reply.most_days = "too long", request.feed.max_days
            return None
        return same_host(url, link) if link else None

    def _paced_get(self, request: Request, url: str) -> Answer:
        self._sleep(self.wait_for(request))
        with self._counting:
            self.requests += 1
        try:
            return self._client.get(request.feed, url)
        finally:
            self._ready[request.pace_key] = time.monotonic() + request.pause * self._client.pace


def _exhausted(said: str) -> ExhaustedError:
    return ExhaustedError(f"it takes no more requests for now ({said}). Run the fetch again in an hour or tomorrow.")


def _refused(request: Request, answer: Answer, reply: Reply) -> None:
    """Note in the reply what a status other than 200 says about the data, or raise the failure that it is."""
    text = answer.body[:4000].decode("utf-8-sig", "replace").strip()
    words = request.feed.error_text(text)
    said = f"HTTP {answer.status}, {quoted(words, 160)}" if words else f"HTTP {answer.status}"
    refusal = request.feed.refusal(answer.status, text)
    meaning, amount = (refusal.meaning, refusal.amount) if refusal else ("", 0)
    is_within_usual_pages = len(reply.pages) < request.feed.pages
    if meaning in ("empty", "doubtful") and is_within_usual_pages:
        reply.kind = "empty" if meaning == "empty" else "doubtful"
        reply.pages = [answer.body]
    elif meaning == "shorter" and 0 < amount < request.days:
        reply.kind, reply.most_days = "too long", amount
    elif meaning == "exhausted" or answer.retry_after > _LONGEST_WAIT:
        raise _exhausted(said)
    elif meaning == "retry" or answer.status in (408, 429):
        raise PassingError(f"{said}.", max(answer.retry_after, amount))
    elif answer.status >= 500:
        raise ServerError(f"{said}.", answer.retry_after)
    elif answer.status in (401, 403):
        raise HostError(
            f"it refuses this client ({said}). Check any key or token, or switch the provider off in rdnset.toml."
        )
    elif answer.status in (400, 413, 422):
        raise BadRequestError(f"{said}.")
    else:
        raise FetchError(f"{said}.")
