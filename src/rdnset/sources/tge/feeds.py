"""Requests for TGE's results page, which shows one delivery day, for about the last two months."""

from datetime import date, datetime

from rdnset.clock import timegrid
from rdnset.clock.timegrid import DAY
from rdnset.sources.common.feed import Feed, Host
from rdnset.sources.tge import page

_REACH_DAYS = 58


def _reach(now: datetime) -> tuple[date, date]:
    return timegrid.local_date(now) - _REACH_DAYS * DAY, timegrid.last_published(now, 10, 30) + DAY


def _url(first: date, last: date, now: datetime) -> str:
    trading_day = first - DAY
    return f"https://tge.pl/energia-elektryczna-rdn?dateShow={trading_day:%d-%m-%Y}"


def _results_table(page: bytes) -> bytes:
    """The rest of the page is news and menus, which change while the results do not."""
    start, end = page.find(b'id="rdn"'), page.rfind(b"</table")
    return page[start:end] if 0 <= start < end else page


FEEDS = (
    Feed(
        name="tge",
        provider="tge",
        host=Host(name="tge.pl", pause=2),
        series=("fixing_i_price", "fixing_i_volume", "fixing_ii_price"),
        reach=_reach,
        url=_url,
        read=page.read_page,
        max_days=1,
        recent_days=2,
        revised_days=14,
        recheck_days=4,
        patience_days=2,
        retry_days=1,  # a day that leaves the page is lost for good
        essence=_results_table,
    ),
)
