"""One GET: through the mirror if there is one, within limits, with every way of failing given a name."""

import math
import os
import ssl
import threading
from collections.abc import Callable
from dataclasses import dataclass
from email.utils import parsedate_to_datetime

import httpx

from rdnset.basics.about import __version__
from rdnset.basics.errors import UsageError
from rdnset.clock import timegrid
from rdnset.config.settings import Settings
from rdnset.fetcher import tls
from rdnset.fetcher.download import Downloads
from rdnset.fetcher.failures import CertificateError, FetchError, PassingError
from rdnset.sources.common.feed import Credentials, Feed, Host, Intermediate

USER_AGENT = f"rdnset/{__version__} (dataset builder for Poland's day-ahead market; python-httpx/{httpx.__version__})"
TIMED_OUT = "no answer came in time."
_HURRIED_TIMEOUT = 60  # seconds; a mirror with a faster pace gets less time, but it still has to compute
_REDIRECTS = 3
_SHORTEST_SECRET = 8  # anything shorter could stand in good data by chance


@dataclass(frozen=True)
class Answer:
    status: int
    body: bytes
    retry_after: float = 0
    location: str | None = None  # where it redirects to


Recorder = Callable[[str, Answer | str], None]  # it is told each address, and its answer or why there was none


def same_host(url: str, link: str) -> str:
    """A link from a reply, if it leads nowhere but to the host that sent it. It is always followed over https."""
    if link[:7].lower() == "http://":
        link = f"https://{link[7:]}"
    try:
        base = httpx.URL(url)
        target = base.join(link)
    except (httpx.InvalidURL, ValueError):
        raise FetchError("the reply links to something that is no address.") from None
    if (target.scheme, target.netloc, target.userinfo) != (base.scheme, base.netloc, b""):
        raise FetchError(
            f"the reply links to another host, {target.scheme}://{target.host}; the link was not followed."
        )
    return link if link.startswith("https://") else str(target)


class Client:
    def __init__(self, settings: Settings, recorder: Recorder = lambda url, outcome: None) -> None:
        self._mirror = os.environ.get("RDNSET_MIRROR", "").rstrip("/")
        if self._mirror and not self._mirror.startswith(("http://", "https://")):
            raise UsageError(f"RDNSET_MIRROR is {self._mirror!r}. Give a URL like http://127.0.0.1:8000.")
        self.pace = _pace() if self._mirror else 1.0  # real providers are never hurried
        self._settings, self._record = settings, recorder
        self.stop = threading.Event()  # once it is set, every request and every pause ends with Stopped
        self._downloads = Downloads(self.stop)
        self._usual = _connections(tls.trust(settings.ca_bundle))
        self._with_intermediate: dict[Host, httpx.Client] = {}

    def close(self) -> None:
        self._downloads.end()
        for connections in (self._usual, *self._with_intermediate.values()):
            connections.close()

    def has_completed_chain(self, host: Host) -> bool:
        """Whether the host's missing certificate had to be fetched from its issuer."""
        return host in self._with_intermediate

    def has_key_for(self, feed: Feed) -> bool:
        return feed.authorise("", self._settings) is not None

    def get(self, feed: Feed, url: str) -> Answer:
        credentials = feed.authorise(url, self._settings)
        if credentials:
            url = credentials.url
        for _ in range(_REDIRECTS + 1):
            answer = self._get_verified(feed.host, url, credentials)
            if answer.location is None:
                return answer
            url = same_host(url, answer.location)
        raise FetchError("it redirects in a circle.")

    def _get_verified(self, host: Host, url: str, credentials: Credentials | None) -> Answer:
        try:
            return self._exchange(self._with_intermediate.get(host, self._usual), url, credentials, host.timeout)
        except CertificateError as error:
            is_incomplete = str(error) == tls.Fault.INCOMPLETE_CHAIN.value
            if not (is_incomplete and host.intermediate) or self.has_completed_chain(host):
                raise
            certificate = self._from_issuer(host.intermediate, host.timeout)
            context = tls.trust_with(self._settings.ca_bundle, certificate, host.intermediate)
        self._with_intermediate[host] = _connections(context)
        return self._exchange(self._with_intermediate[host], url, credentials, host.timeout)

    def _from_issuer(self, intermediate: Intermediate, timeout: float) -> bytes:
        try:
            answer = self._exchange(self._usual, intermediate.url, None, timeout)
        except FetchError as error:
            cause, may_pass = str(error).partition(". ")[0].rstrip("."), isinstance(error, PassingError)
        else:
            if answer.status == 200:
                return answer.body
            cause, may_pass = f"HTTP {answer.status}", answer.status >= 500
        message = (
            f"the server has left out an intermediate certificate, and its issuer did not give it ({cause}). "
            f"Save {intermediate.url} and name that file as ca_bundle in rdnset.toml."
        )
        raise PassingError(message) if may_pass else CertificateError(message)

    def _exchange(self, connections: httpx.Client, url: str, credentials: Credentials | None, timeout: float) -> Answer:
        address = f"{self._mirror}/{url.partition('://')[2]}" if self._mirror else url
        seconds = max(timeout * self.pace, min(timeout, _HURRIED_TIMEOUT))
        headers = {credentials.header: credentials.secret} if credentials else {}
        try:
            response, body = self._downloads.get(connections, address, headers, seconds)
        except (httpx.RequestError, httpx.InvalidURL) as error:
            cause = str(error).replace(credentials.secret, "[key]") if credentials else str(error)
            cause = cause or type(error).__name__
            self._record(url, cause)
            if isinstance(error, httpx.TimeoutException):
                raise PassingError(TIMED_OUT, timed_out=True) from None
            if fault := tls.fault_of(error):
                raise CertificateError(fault.value) from None
            raise PassingError(f"the connection failed ({cause[:120]}).") from None
        answer = _answer(response, body, credentials)
        self._record(url, answer)
        return answer


def _connections(context: ssl.SSLContext) -> httpx.Client:
    try:
        return httpx.Client(verify=context, headers={"User-Agent": USER_AGENT})
    except (ImportError, ValueError, httpx.InvalidURL):
        raise UsageError("A proxy variable cannot be used. Give an http:// proxy, or install httpx[socks].") from None


def _answer(response: httpx.Response, body: bytes, credentials: Credentials | None) -> Answer:
    if credentials and (response.status_code != 200 or len(credentials.secret) >= _SHORTEST_SECRET):
        body = body.replace(credentials.secret.encode(), b"[key]")  # a reply may quote it
    return Answer(
        status=response.status_code,
        body=body,
        retry_after=_retry_after(response),
        location=response.headers["Location"] if response.has_redirect_location else None,
    )


def _pace() -> float:
    text = os.environ.get("RDNSET_PACE") or "1"
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise UsageError(f"RDNSET_PACE is {text!r}. Give a number from 0 up.")


def _retry_after(response: httpx.Response) -> float:
    """The header holds either seconds or a time."""
    text = response.headers.get("Retry-After", "").strip()
    try:
        if text.isdigit():
            return float(int(text))
        return max((parsedate_to_datetime(text) - timegrid.now()).total_seconds(), 0)
    except (ValueError, TypeError, OverflowError):
        return 0
