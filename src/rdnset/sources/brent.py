"""The spot price of Brent: FRED's CSV, and EIA's workbook, which has the same numbers."""

from collections.abc import Sequence
from functools import partial

from rdnset import limits, timegrid
from rdnset.errors import GarbledError
from rdnset.sources.feed import Feed, Host
from rdnset.sources.layout import Layout
from rdnset.sources.reading import Hints, Reading
from rdnset.tabular.table import Table
from rdnset.timegrid import WHOLE_DAY

_FRED, _EIA = "dcoilbrenteu", "europebrentspotpricefobdollarsperbarrel"


def _prices(provider: str, pattern: str, table: Table, when: int, hints: Hints) -> Reading:
    reading, days = Reading(), table.stamps(when)[0] // WHOLE_DAY  # they reach back to 1987, before our calendar
    reading.add("brent_usd", provider, table, table.need(pattern), days * WHOLE_DAY, WHOLE_DAY)
    return reading


FRED = Layout("FRED's Brent prices", "observationdate|date", (_FRED,), partial(_prices, "fred", _FRED))
LAYOUTS = (FRED, Layout("EIA's Brent prices", "date", (_EIA,), partial(_prices, "eia", _EIA)))


def _read_reply(pages: Sequence[bytes], hints: Hints) -> Reading:
    reading = FRED.read_reply(pages, hints)
    if not pages[0].endswith(b"\n"):
        raise GarbledError("the reply breaks off in the middle of a row.")  # 7 would pass for 74.31
    return reading


FEEDS = (
    Feed(
        "fred",
        "fred",
        Host("fred.stlouisfed.org", pause=1),
        ("brent_usd",),
        reach=lambda now: (limits.FIRST_DAY, timegrid.local_date(now)),
        url=lambda first, last, now: (
            f"https://fred.stlouisfed.org/graph/fredgraph.csv?id=DCOILBRENTEU&cosd={first}&coed={last}"
        ),
        read=_read_reply,
        max_days=11_000,
        min_days=21,
        revised_days=21,
        patience_days=21,
        max_gap=5,
    ),
)
