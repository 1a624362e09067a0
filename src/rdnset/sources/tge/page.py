"""The results page of the exchange TGE: one delivery day a page, for about the last two months."""

import re
from collections.abc import Sequence

from selectolax.lexbor import LexborHTMLParser, LexborNode

from rdnset.basics import limits
from rdnset.basics.errors import GarbledError, ReadError
from rdnset.basics.text import decode
from rdnset.sources.common.reading import Hints, Reading
from rdnset.sources.tge.labels import intervals
from rdnset.tabular.table import from_values
from rdnset.tabular.text import key_of, plain

_CELLS = {  # series: the cell, and the keys of the two headings above it
    "fixing_i_price": (2, "fixingi", "kursplnmwh"),
    "fixing_i_volume": (3, "fixingi", "wolumenmwh?"),
    "fixing_ii_price": (7, "fixingii", "kursjednolityplnmwh"),
    "fixing_ii_volume": (8, "fixingii", "wolumenmwh?"),
}
_WIDTH = 17
_OLD_TABLE = "footable_kontrakty_godzinowe"


def read_page(pages: Sequence[bytes], hints: Hints) -> Reading:
    if len(pages[0]) > limits.PAGE_BYTES:
        raise ReadError(f"it is a web page of over {limits.PAGE_BYTES // limits.MEGABYTE} MB. Save TGE's page alone.")
    html = decode(pages[0])
    results = LexborHTMLParser(html).css_first("table#rdn")
    if results is None and _OLD_TABLE in html:
        raise ReadError(
            "it is TGE's page in the old layout of 2025 and before, which rdnset does not read. Import TGE's Excel "
            "report or Instrat's download for that day, or copy the prices into a table of your own and add --own."
        )
    if results is None and not re.search(r"\btge\b|<table", html, re.IGNORECASE):
        raise GarbledError("it is a web page or an XML document, not data. Save the provider's data, not its page.")
    if results is None:
        raise GarbledError("it is a web page without TGE's table of results. Save the provider's data, not its page.")
    if "</table" not in html[html.lower().rfind("<td") :].lower():
        raise GarbledError("the page breaks off inside its table. Save it again.")
    _check_headings(results)
    rows = [[plain(cell.text()).strip() for cell in row.css("td")] for row in results.css("tbody tr")]
    if not rows:
        return Reading()
    if odd := [number for number, row in enumerate(rows, 1) if len(row) != _WIDTH]:
        raise ReadError(f"row {odd[0]} of TGE's table has {len(rows[odd[0] - 1])} cells, not {_WIDTH}. Upgrade rdnset.")
    cells = {"label": 0, "minutes": 1} | {series: cell for series, (cell, *_) in _CELLS.items()}
    table = from_values({name: [row[cell] for row in rows] for name, cell in cells.items()})
    reading, (start, minutes) = Reading(format="TGE's results page"), intervals(table, hints)
    for series in _CELLS:
        reading.add(series, "tge", table, table.need(key_of(series)), start, minutes, usual_mark="comma")
    reading.warnings += table.warnings
    return reading


def _check_headings(results: LexborNode) -> None:
    headings = []
    for row in results.css("thead tr"):
        keys = []
        for cell in row.css("th"):
            span = cell.attributes.get("colspan") or "1"
            width = int(span) if re.fullmatch(r"[0-9]{1,2}", span) else 1
            keys += [key_of(cell.text())] * width
        headings.append(keys)
    fits = [len(row) for row in headings] == [_WIDTH, _WIDTH] and all(
        headings[0][cell] == upper and re.fullmatch(lower, headings[1][cell]) for cell, upper, lower in _CELLS.values()
    )
    if not fits:
        raise ReadError("the headings of TGE's table have changed, so its cells cannot be trusted. Upgrade rdnset.")
