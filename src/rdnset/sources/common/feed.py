"""A feed is one kind of request to a provider: which days it serves, at what address, and how it is to be asked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal

from rdnset.config.settings import Settings
from rdnset.sources.common.reading import Hints, Reading

QUICK_DAYS = 30  # what `--quick` takes of a feed whose whole history needs many requests


@dataclass(frozen=True)
class Intermediate:
    """A certificate that a server is known to leave out of its chain."""

    url: str  # where its issuer serves it, as DER
    sha256: str


@dataclass(frozen=True)
class Host:
    """Servers that share one rate limit. Each has its own lane of requests."""

    name: str
    pause: float  # seconds from one reply to the next request
    timeout: float = 30  # seconds for a whole reply; a long one gets more as it comes
    allowances: tuple[tuple[int, int], ...] = ()  # without a key: seconds, and the most weight within them
    connections: int = 1  # requests under way at once
    paced_by_feed: bool = False  # the limit holds for each path alone
    slow: bool = False  # `--quick` leaves it out, and no fallback waits for it
    intermediate: Intermediate | None = None


@dataclass(frozen=True)
class Refusal:
    """What a status and its text mean, where a provider departs from the usual.

    empty: there is no data. doubtful: it says so, but does that in outages too. retry: a passing fault.
    shorter: the range is too long. exhausted: the allowance is spent.
    """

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

    # The range of a request. Long ranges are cut into fixed blocks, so that asking again gives the same bytes.
    max_days: int
    min_days: int = 1
    block_months: int = 0  # blocks are so many calendar months; with 0 they are `max_days` long
    whole_blocks: bool = False  # a request always takes a whole block
    seams: tuple[date, ...] = ()  # a request never spans the start of one of these days
    unknown_before: date | None = None  # earlier years may be empty, so each is first asked for as a whole
    days_ahead: int = 0  # a fetch through tomorrow takes so many further days

    # When a day is asked for again. An age is counted in days from the day itself to the last answer about it.
    recent_days: int | None = None  # up to this age, on every run
    revised_days: int | None = None  # up to this age, every `recheck_days`
    recheck_days: int = 1
    patience_days: int = 7  # up to this age, a missing day is asked for on every run
    retry_days: int = 30  # later on, with a growing wait of at most so many days
    is_final: bool = False  # what it has given never changes, so the sweep of old history leaves it out
    max_gap: int = 0  # daily series: values so many days apart leave no hole between them

    # Its place among the other feeds, and its cost.
    preference: int = 0  # among one provider's feeds for the same days, the lowest is asked first
    urgency: int = 0  # within a lane, the highest goes first
    quick_days: int | None = None  # `--quick` takes only so many of the newest days
    seconds: float = 0.5  # the usual time to answer,
    seconds_a_day: float = 0.0  # and what each day of the range adds
    pages: int = 1  # the usual number of pages in a reply
    weight: Callable[[int], float] = lambda days: 1  # what a request for so many days takes of the host's allowances
    pause: float | None = None  # in place of the host's

    # The provider's habits.
    may_cut: bool = False  # a reply may stop early without saying so
    next_page: Callable[[str, bytes], str | None] = lambda url, body: None
    refusal: Callable[[int, str], Refusal | None] = lambda status, text: None
    error_text: Callable[[str], str] = lambda text: "" if text.startswith("<") else text  # the words in an error's body
    authorise: Callable[[str, Settings], Credentials | None] = lambda url, settings: None
    check_new: Callable[[Sequence[bytes]], None] = lambda pages: None  # it may refuse a reply that is not archived yet
    essence: Callable[[bytes], bytes] | None = None  # a page without what differs in every reply, like its time
