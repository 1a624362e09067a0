"""PGE DataHub's copy of Fixing I. A reply does not name its auction, so only replies to our own requests are read."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from rdnset import timegrid
from rdnset.catalog.series import FIRST_DAY
from rdnset.sources.feed import Feed, Host
from rdnset.sources.reading import Hints, Reading, lengths_of
from rdnset.sources.replies import load_json, records, table_of

_PAGE_ROWS = 100


def _quotes(body: bytes) -> list[dict[str, Any]]:
    document = load_json(body)
    return records(document.get("data", document) if isinstance(document, dict) else document, "the reply")


def _read(pages: Sequence[bytes], hints: Hints) -> Reading:
    rows = [
        {str(pair.get("name")): pair.get("value") for pair in records(quote.get("attributes"), "attributes")}
        for page in pages
        for quote in _quotes(page)
    ]
    reading = Reading(format="PGE DataHub's quotes")
    if not rows:
        return reading
    table = table_of(rows, ("quotationDate", "price", "volume"))
    wall = table.wall_minutes(0)  # its +00:00 is false
    unclear = timegrid.is_repeated(wall) | timegrid.is_skipped(wall)
    if unclear.any():
        reading.notes.append("02:00 on a day of clock change is no single hour and was left out")
        table.keep(~unclear)
    if len(table):
        start = timegrid.from_wall(wall[~unclear])
        reading.add("fixing_i_price", "datahub", table, 1, start, lengths_of(start))
        reading.add("fixing_i_volume", "datahub", table, 2, start, lengths_of(start))
    return reading


def _url(first: date, last: date, now: datetime) -> str:
    traded = f"date_from={first - timegrid.DAY}+00:00:00&date_to={last - timegrid.DAY}+23:59:59"
    return f"https://datahub.gkpge.pl/api/tge/quote?source=TGE&contract=Fix_1&{traded}&limit={_PAGE_ROWS}&page=1"


def _next_page(url: str, body: bytes) -> str | None:
    if len(_quotes(body)) < _PAGE_ROWS:
        return None
    return re.sub(r"\d+$", lambda page: str(int(page[0]) + 1), url)


FEEDS = (
    Feed(
        "datahub",
        "datahub",
        Host("datahub.gkpge.pl", pause=0.5),
        ("fixing_i_price", "fixing_i_volume"),
        lambda now: (FIRST_DAY, timegrid.last_published(now, 10, 30) + timegrid.DAY),
        _url,
        _read,
        max_days=92,
        seconds_a_day=0.2,
        may_cut=True,
        next_page=_next_page,
    ),
)
