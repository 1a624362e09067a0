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
from rdnset.fetcher.allowance import HISTORYS_SHARE, Allowance
from rdnset.fetcher.download import check_size
from rdnset.fetcher.failures import (
    BadRequestError,
    ExhaustedError,
    FetchError,
    HostError,
    PassingError,
    ServerError,
    Stopped,
)
from rdnset.fetcher.http import Answer, Client, same_host
from rdnset.fetcher.request import Request
from rdnset.sources.common.feed import Host
from rdnset.sources.common.reading import Hints
from rdnset.sources.common.tracks import Parsed, to_tracks
from rdnset.sources.feeds import read_reply
from rdnset.tabular.text import quoted

_LONGEST_WAIT = 600
_WAIT_IN_A_HURRY = 240  # for one request in all, so that a run at 09:30 has its table before the cut-off
_LONGEST_WAIT_FOR_ALLOWANCE = 3600
_TIME_OUTS = 2
_BACK_OFF = tenacity.wait_exponential_jitter(max=45)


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

    def __init__(self, client: Client, host: Host, now: datetime, *, in_a_hurry: bool) -> None:
        self._client, self._now, self._in_a_hurry = client, now, in_a_hurry
        self.allowance = Allowance(host, client.pace)
        self._ready: dict[str, float] = {}
        self._counting = threading.Lock()
        self.requests = 0

    def wait_for(self, request: Request) -> float:
        return max(self._ready.get(request.pace_key, 0) - time.monotonic(), 0)

    def _sleep(self, seconds: float) -> None:
        if self._client.stop.wait(seconds):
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
        if answer.status != 200 or request.feed.refusal(200, _ends_of(answer.body)):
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

    def _wait_for_allowance(self, request: Request) -> float:
        if self._client.has_key_for(request.feed):
            return 0
        seconds = self.allowance.wait_for(request.weight, 1 if request.is_urgent(self._now) else HISTORYS_SHARE)
        if seconds > (_WAIT_IN_A_HURRY if request.upkeep else _LONGEST_WAIT_FOR_ALLOWANCE) * self._client.pace:
            raise _exhausted("its free allowance is spent")
        return seconds

    def _paced_get(self, request: Request, url: str) -> Answer:
        self._sleep(max(self.wait_for(request), self._wait_for_allowance(request)))
        with self._counting:
            self.allowance.spend(request.weight)
            self.requests += 1
        try:
            return self._client.get(request.feed, url)
        finally:
            self._ready[request.pace_key] = time.monotonic() + request.pause * self._client.pace


def _exhausted(said: str) -> ExhaustedError:
    return ExhaustedError(f"it takes no more requests for now ({said}). Run the fetch again in an hour or tomorrow.")


def _ends_of(body: bytes) -> str:
    """Where a server's complaint can stand: at the start, or after the data that it had sent before it failed."""
    return (body[:4000] + body[4000:][-400:]).decode("utf-8-sig", "replace").strip()


def _refused(request: Request, answer: Answer, reply: Reply) -> None:
    """Note in the reply what a refusal says about the data, or raise the failure that it is."""
    text = _ends_of(answer.body)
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
