"""One GET: through the mirror if there is one, within limits, with every way of failing given a name."""

import math
import os
import time
from dataclasses import dataclass
from email.utils import parsedate_to_datetime

import httpx

from rdnset import limits, timegrid
from rdnset.about import __version__
from rdnset.errors import RdnsetError, UsageError
from rdnset.settings import Settings
from rdnset.sources.feed import Credentials, Feed

USER_AGENT = f"rdnset/{__version__} (dataset builder for Poland's day-ahead market; python-httpx/{httpx.__version__})"
_CONNECT_SECONDS = 10
_REDIRECTS = 3


class FetchError(RdnsetError):
    """A request failed, and asking again at once would not help."""


class HostError(FetchError):
    """No request to this host can succeed in this run."""


class PassingError(FetchError):
    """A failure that may pass."""

    def __init__(self, message: str, wait: float = 0, *, answered: bool = False, timed_out: bool = False) -> None:
        super().__init__(message)
        self.wait, self.answered, self.timed_out = wait, answered, timed_out


@dataclass(frozen=True)
class Answer:
    status: int
    body: bytes
    retry_after: float


def same_host(url: str, link: str) -> str:
    """A link from a reply, if it leads nowhere but to the host that sent it."""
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
    def __init__(self, settings: Settings) -> None:
        self._mirror = os.environ.get("RDNSET_MIRROR", "").rstrip("/")
        if self._mirror and not self._mirror.startswith(("http://", "https://")):
            raise UsageError(f"RDNSET_MIRROR is {self._mirror!r}. Give a URL like http://127.0.0.1:8000.")
        self.pace = _pace() if self._mirror else 1.0  # real providers are never hurried
        self._settings = settings
        try:
            context = httpx.create_ssl_context()
            if settings.ca_bundle:
                context.load_verify_locations(settings.ca_bundle)  # beside the usual roots, not in their place
        except OSError as error:
            what = f"ca_bundle {settings.ca_bundle}" if settings.ca_bundle else "SSL_CERT_FILE"
            raise UsageError(f"{what} cannot be used: {error.strerror}. Give a file of PEM certificates.") from None
        try:
            self._client = httpx.Client(verify=context, headers={"User-Agent": USER_AGENT})
        except (ImportError, ValueError, httpx.InvalidURL):
            raise UsageError(
                "A proxy variable cannot be used. Give an http:// proxy, or install httpx[socks]."
            ) from None

    def close(self) -> None:
        self._client.close()

    def get(self, feed: Feed, url: str) -> Answer:
        credentials = feed.authorise(url, self._settings)
        if credentials:
            url = credentials.url
        try:
            for _ in range(_REDIRECTS + 1):
                response, body = self._exchange(url, credentials, feed.host.timeout)
                if not response.has_redirect_location:
                    return Answer(response.status_code, body, _retry_after(response))
                url = same_host(url, response.headers["Location"])
        except httpx.TimeoutException:
            raise PassingError("no answer came in time.", timed_out=True) from None
        except (httpx.RequestError, httpx.InvalidURL) as error:
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                raise HostError(
                    "its certificate cannot be verified; the server may have left out an intermediate one. "
                    "Save that as a PEM file and name it as ca_bundle in rdnset.toml."
                ) from None
            raise PassingError(f"the connection failed ({str(error)[:120] or type(error).__name__}).") from None
        raise FetchError("it redirects in a circle.")

    def _exchange(self, url: str, credentials: Credentials | None, timeout: float) -> tuple[httpx.Response, bytes]:
        headers = {credentials.header: credentials.secret} if credentials else {}
        address = f"{self._mirror}/{url.removeprefix('https://')}" if self._mirror else url
        deadline, blocks, size = time.monotonic() + 5 * timeout, [], 0
        with self._client.stream(
            "GET", address, headers=headers, timeout=httpx.Timeout(timeout, connect=_CONNECT_SECONDS)
        ) as response:
            for block in response.iter_bytes():
                blocks.append(block)
                check_size(size := size + len(block))
                if time.monotonic() > deadline:
                    raise httpx.ReadTimeout("the body comes too slowly")
        body = b"".join(blocks)
        if credentials and response.status_code != 200:
            body = body.replace(credentials.secret.encode(), b"[key]")  # an error may quote it
        return response, body


def check_size(size: int) -> None:
    if size > limits.REPLY_BYTES:
        raise FetchError(f"the reply is over {limits.REPLY_BYTES // limits.MEGABYTE} MB, far more than any real one.")


def _pace() -> float:
    text = os.environ.get("RDNSET_PACE") or "1"
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise UsageError(f"RDNSET_PACE is {text!r}. Give a number from 0 up.")


def _retry_after(response: httpx.Response) -> float:
    text = response.headers.get("Retry-After", "").strip()
    try:
        return (
            float(int(text))
            if text.isdigit()
            else max((parsedate_to_datetime(text) - timegrid.now()).total_seconds(), 0)
        )
    except (ValueError, TypeError, OverflowError):
        return 0
