"""Requests for the price of Brent: EIA's workbook, and FRED's copy of it for those who switch FRED on."""

from collections.abc import Sequence
from datetime import date, datetime

from rdnset.basics import limits
from rdnset.basics.errors import GarbledError, ReadError
from rdnset.clock import timegrid
from rdnset.clock.timegrid import DAY
from rdnset.sources import formats
from rdnset.sources.brent import parser
from rdnset.sources.common.feed import Feed, Host
from rdnset.sources.common.reading import Hints, Reading
from rdnset.tabular import workbook

_WEDNESDAY = 2
_ALL_DAYS = 40_000  # one block, from 1970 to past the calendar's end


def _read_workbook(pages: Sequence[bytes], hints: Hints) -> Reading:
    if not workbook.is_workbook(pages[0]):
        raise GarbledError("something else came in place of EIA's workbook.")
    try:
        workbook.read_sheets(pages[0])
    except ReadError:
        raise GarbledError("the workbook is cut off or damaged.") from None
    return formats.read_file(pages[0], Hints())


def _eia_reach(now: datetime) -> tuple[date, date]:
    """EIA publishes on Wednesday or Thursday, through that week's Monday."""
    today = timegrid.local_date(now)
    wednesday = today - (today.weekday() - _WEDNESDAY) % 7 * DAY
    return limits.FIRST_DAY, wednesday - 2 * DAY


def _fred_url(first: date, last: date, now: datetime) -> str:
    return f"https://fred.stlouisfed.org/graph/fredgraph.csv?id=DCOILBRENTEU&cosd={first}&coed={last}"


FEEDS = (
    Feed(
        name="eia",
        provider="eia",
        host=Host(name="www.eia.gov", pause=1, timeout=60),
        series=("brent_usd",),
        reach=_eia_reach,
        url=lambda first, last, now: "https://www.eia.gov/dnav/pet/hist_xls/RBRTEd.xls",
        read=_read_workbook,
        max_days=_ALL_DAYS,
        min_days=_ALL_DAYS,  # the one file holds the whole history, so there is no shorter request
        whole_blocks=True,
        revised_days=21,
        recheck_days=4,
        patience_days=21,
        max_gap=5,
        seconds=2,
    ),
    Feed(
        name="fred",
        provider="fred",
        host=Host(name="fred.stlouisfed.org", pause=1),
        series=("brent_usd",),
        reach=lambda now: (limits.FIRST_DAY, timegrid.local_date(now)),
        url=_fred_url,
        read=parser.read_fred_reply,
        max_days=11_000,
        min_days=21,
        recent_days=21,
        patience_days=21,
        max_gap=5,
    ),
)
