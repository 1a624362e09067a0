"""How a provider is asked: which days it serves, at what address, and how fast."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal

from rdnset.settings import Settings
from rdnset.sources.reading import Hints, Reading


@dataclass(frozen=True)
class Host:
    """One lane of requests."""

    name: str
    pause: float  # seconds from one reply to the next request
    timeout: float = 30
    paced_by_feed: bool = False  # the limit holds for each path alone
    slow: bool = False  # `--quick` leaves it out, and no fallback waits for it


@dataclass(frozen=True)
class Refusal:
    """What a status other than 200 means, where a provider departs from the usual."""

    meaning: Literal["empty", "doubtful", "retry", "shorter", "exhausted"]
    amount: int = 0  # seconds to wait before a retry, or the most days that a request may span


@dataclass(frozen=True)
class Credentials:
    """How one request is authorised. The secret goes in a header, since addresses are shown and stored."""

    url: str  # paying users may have a host of their own
    header: str
    secret: str = field(repr=False)


@dataclass(frozen=True)
class Feed:
    name: str  # stored in the archive: never rename one
    provider: str
    host: Host
    series: tuple[str, ...]  # a day that lacks one of these is asked for
    reach: Callable[[datetime], tuple[date, date]]  # the first and last day worth asking for at that time
    url: Callable[[date, date, datetime], str]
    read: Callable[[Sequence[bytes], Hints], Reading]
    max_days: int
    min_days: int = 1
    revised_days: int = 0  # values may change for so long after they first appear
    patience_days: int = 7  # a day that is missing for longer is a lasting hole
    max_gap: int = 0  # daily series: values so many days apart leave no hole between them
    seconds: float = 0.5  # the usual time to answer,
    seconds_a_day: float = 0.0  # and what each day of the range adds, further pages included
    urgency: int = 0  # within a lane, higher goes first
    may_cut: bool = False  # a reply may stop early without saying so
    next_page: Callable[[str, bytes], str | None] = lambda url, body: None
    refusal: Callable[[int, str], Refusal | None] = lambda status, text: None
    authorise: Callable[[str, Settings], Credentials | None] = lambda url, settings: None
