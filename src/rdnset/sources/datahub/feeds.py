"""Requests to PGE DataHub, the only source of Fixing I between Instrat's end and the two months that TGE shows."""

import re
from datetime import date, datetime

from rdnset.catalog.series import FIRST_DAY, QUARTER_SEAM
from rdnset.clock import timegrid
from rdnset.clock.timegrid import DAY
from rdnset.sources.common.feed import Feed, Host, Intermediate
from rdnset.sources.datahub import parser

_PAGE_ROWS = 100
_CERTUM_DV_TLS_G2_R39 = Intermediate(
    url="http://certumdvtlsg2r39ca.repository.certum.pl/certumdvtlsg2r39ca.cer",
    sha256="83c0a5a76844c840dfaf820ffd02adf6573a26823ef6af758a3384a0ac044083",
)


def _url(first: date, last: date, now: datetime) -> str:
    trading_days = f"date_from={first - DAY}+00:00:00&date_to={last - DAY}+23:59:59"
    query = f"source=TGE&contract={parser.CONTRACT}&{trading_days}&limit={_PAGE_ROWS}&page=1"
    return f"https://datahub.gkpge.pl/api/tge/quote?{query}"


def _next_page(url: str, body: bytes) -> str | None:
    if parser.count_quotes(body) < _PAGE_ROWS:
        return None
    return re.sub(r"\d+$", lambda page: str(int(page[0]) + 1), url)


FEEDS = (
    Feed(
        name="datahub",
        provider="datahub",
        host=Host(name="datahub.gkpge.pl", pause=0.5, intermediate=_CERTUM_DV_TLS_G2_R39),
        series=("fixing_i_price", "fixing_i_volume"),
        reach=lambda now: (FIRST_DAY, timegrid.last_published(now, 10, 30) + DAY),
        url=_url,
        read=parser.read_pages,
        max_days=4,  # they fit the first page, and no one is known to have asked for a second
        unknown_before=QUARTER_SEAM,
        recent_days=2,
        may_cut=True,
        next_page=_next_page,
        check_new=parser.check_auction,
    ),
)
