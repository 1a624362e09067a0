"""The exchange TGE's Excel report of one delivery day, in its layout from October 2025.

Two tables stand side by side under three rows of headings. The left one is TGeBase, a weighted mean that looks much
like Fixing I. The right one has both auctions.
"""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from rdnset.basics.errors import ReadError
from rdnset.clock.timegrid import HOUR
from rdnset.sources.common.odd_times import drop_only_annotations
from rdnset.sources.common.reading import Hints, Reading
from rdnset.sources.tge.labels import intervals
from rdnset.tabular.number_columns import Spelling
from rdnset.tabular.sheets import Cells, Sheet
from rdnset.tabular.table import Table
from rdnset.tabular.text import key_of

FORMAT = "TGE's Excel report"
_FIRST, _SECOND = "instrumentyrdn", "instrumentydam"
_CELLS = {  # series: the top heading of its auction, its place after that heading's column, and its lowest heading
    "fixing_i_price": (_FIRST, 0, "kurs.*pln(mwh)?"),
    "fixing_i_volume": (_FIRST, 1, "wolumen(volume)?mwh?"),
    "fixing_ii_price": (_SECOND, 1, "kursjednolity.*plnmwh"),
    "fixing_ii_volume": (_SECOND, 2, "wolumen(volume)?mwh?"),
}
_HEADING_ROWS = 3
_HEADINGS_WITHIN = 50
_SHORT_DAY = re.compile(r"(\d\d)-(\d\d)-(\d\d)(?=_)")


def read_sheet(sheet: Sheet, hints: Hints) -> Reading | None:
    if not sheet.mentions("instrumenty dam"):
        return None
    rows = sheet.rows()
    for top, row in enumerate(rows[:_HEADINGS_WITHIN]):
        if {_FIRST, _SECOND} <= set(map(key_of, row)):
            return _read(_right_table(rows, top, hints), hints)
    return None


def _right_table(rows: list[Cells], top: int, hints: Hints) -> Table:
    width = max(map(len, rows[top : top + _HEADING_ROWS])) + _HEADING_ROWS
    padded = [[*row[:width], *[""] * (width - len(row))] for row in rows[top:]]
    columns = _find_columns([[key_of(cell) for cell in row] for row in padded[:_HEADING_ROWS]])
    body = [
        (number, row)
        for number, row in enumerate(padded[_HEADING_ROWS:], top + _HEADING_ROWS + 1)
        if any(row[column].strip() for column in columns.values())
    ]
    cells = {name: [row[column].strip() for _, row in body] for name, column in columns.items()}
    cells["label"] = [_SHORT_DAY.sub(r"20\3-\2-\1", label, count=1) for label in cells["label"]]
    return Table(
        names=list(cells),
        columns=[pa.array(texts, pa.string()) for texts in cells.values()],
        rows=np.array([number for number, _ in body]),
        spelling=Spelling(decimal=hints.decimal),
    )


def _find_columns(headings: list[list[str]]) -> dict[str, int]:
    changed = ReadError("the headings of TGE's report have changed, so its cells cannot be trusted. Upgrade rdnset.")
    if len(headings) < _HEADING_ROWS:
        raise changed
    upper, middle, lower = headings
    first = upper.index(_FIRST)
    if first < 2 or not upper[first - 2].startswith("datadostawy") or upper[first - 1] != "granulacja":
        raise changed
    columns = {"label": first - 2, "minutes": first - 1}
    for series, (auction, place, heading) in _CELLS.items():
        columns[series] = upper.index(auction) + place
        if "fixing" not in middle[upper.index(auction)] or not re.fullmatch(heading, lower[columns[series]]):
            raise changed
    return columns


def _read(table: Table, hints: Hints) -> Reading:
    drop_only_annotations(table, 0)
    if not len(table):
        raise ReadError("TGE's report has no rows of results. Download it again after the auctions.")
    start, minutes = intervals(table, hints)
    reading = Reading(format=FORMAT, notes=table.notes, warnings=table.warnings)
    for auction in ("fixing_i", "fixing_ii"):
        both = Reading()
        for series in (f"{auction}_price", f"{auction}_volume"):
            both.add(series, "tge", table, table.need(key_of(series)), start, minutes, usual_mark="comma")
        price, volume = both.samples
        # Until 2025-10-23 the report wrote 0 in an empty cell. An hour that was traded in quarters has a price, but
        # no volume of its own.
        no_trade = (price.raw == 0) & (volume.raw == 0)
        no_volume = no_trade | ((volume.raw == 0) & (minutes == HOUR))
        reading.samples += [
            replace(price, raw=np.where(no_trade, np.nan, price.raw)),
            replace(volume, raw=np.where(no_volume, np.nan, volume.raw)),
        ]
    return reading
