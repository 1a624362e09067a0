"""PGE DataHub's copy of Fixing I. Each quote is a list of named attributes, one of which names the auction."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from rdnset.basics.arrays import Mask, Rows
from rdnset.basics.errors import ReadError
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, MINUTES_A_DAY
from rdnset.clock.timetypes import WallMinutes
from rdnset.sources.common.reading import Hints, Reading, lengths_of
from rdnset.sources.common.replies import load_json, records, table_of
from rdnset.sources.labels import placing
from rdnset.tabular.text import quoted

CONTRACT = "Fix_1"
_Row = dict[str, Any]


def _quotes(document: Any) -> list[_Row]:
    return records(document.get("data", document) if isinstance(document, dict) else document, "the reply")


def _rows(documents: Sequence[Any]) -> list[_Row]:
    rows = []
    for document in documents:
        for quote in _quotes(document):
            attributes = records(quote.get("attributes"), "attributes")
            rows.append({str(pair.get("name")): pair.get("value") for pair in attributes})
    return rows


def count_quotes(page: bytes) -> int:
    return len(_quotes(load_json(page)))


def _is_of_another_auction(row: _Row) -> bool:
    """A quote that names no auction is taken to be of the one that was asked for."""
    return row.get("contract", CONTRACT) != CONTRACT


def _refuse_other_auctions(rows: list[_Row], step: str) -> None:
    for number, row in enumerate(rows, 1):
        if _is_of_another_auction(row):
            raise ReadError(f"quote {number} is of the auction {quoted(row['contract'])}, not of {CONTRACT}. {step}")


def check_auction(pages: Sequence[bytes]) -> None:
    _refuse_other_auctions(_rows([load_json(page) for page in pages]), "Look for a newer rdnset.")


def read_pages(pages: Sequence[bytes], hints: Hints) -> Reading:
    """Quotes of another auction are left out and not refused, since an archive may hold such a reply already."""
    rows = _rows([load_json(page) for page in pages])
    ours = [row for row in rows if not _is_of_another_auction(row)]
    reading = _read_rows(ours)
    if len(ours) < len(rows):
        reading.warnings.append(f"quotes of another auction than {CONTRACT} were left out")
    return reading


def read_saved(document: Any, hints: Hints) -> Reading | None:
    quotes = document.get("data") if isinstance(document, dict) else document
    if not (isinstance(quotes, list) and quotes and isinstance(quotes[0], dict) and "attributes" in quotes[0]):
        return None
    rows = _rows([document])
    step = f"Save PGE DataHub's whole reply to a request with contract={CONTRACT}."
    if any("contract" not in row for row in rows):
        raise ReadError(f"its quotes do not name their auction. {step}")
    _refuse_other_auctions(rows, step)
    return _read_rows(rows)


def _read_rows(rows: list[_Row]) -> Reading:
    reading = Reading(format="PGE DataHub's quotes")
    if not rows:
        return reading
    table = table_of(rows, ("quotationDate", "price", "volume"))
    wall = table.wall_minutes(0)  # its +00:00 is false
    _check_trading_days(rows, table.rows, wall)
    is_unclear = _is_no_single_hour(wall)
    if is_unclear.any():
        reading.notes.append("02:00 on a day of clock change is no single hour and was left out")
        table.keep(~is_unclear)
    if not len(table):
        return reading
    days, minutes = np.divmod(wall[~is_unclear], MINUTES_A_DAY)
    labels = placing.Labels(day=days, minute=minutes, step=placing.steps_by_day(days, minutes))
    start, _ = placing.place_rows(table, labels, placing.BY_START, values=[1, 2])
    if len(table):
        reading.add("fixing_i_price", "datahub", table, 1, start, lengths_of(start))
        reading.add("fixing_i_volume", "datahub", table, 2, start, lengths_of(start))
    reading.notes += table.notes
    reading.warnings += table.warnings
    reading.doubts += table.doubts
    return reading


def _check_trading_days(rows: list[_Row], numbers: Rows, wall: WallMinutes) -> None:
    """Should the labels ever turn into true UTC, or into the auction's own day, the prices must not move in silence."""
    for number, day in zip(numbers, wall // MINUTES_A_DAY, strict=True):
        row = rows[number - 1]
        traded = re.match(r"\d{4}-\d\d-\d\d", str(row.get("tradingDate")))
        if traded and traded[0] != str(timegrid.to_date(day - 1)):
            raise ReadError(
                f"quote {number} is for {quoted(row['quotationDate'])}, which is not the day after its tradingDate, "
                f"{traded[0]}. The meaning of its times may have changed. Look for a newer rdnset."
            )


def _is_no_single_hour(wall: WallMinutes) -> Mask:
    """DataHub gives autumn's 25 hours in 24 rows. If it does the same in spring, the row for 02:00 is one too many."""
    days = wall // MINUTES_A_DAY
    labelled_hours = np.unique(wall // HOUR)
    listed_days, counts = np.unique(labelled_hours // 24, return_counts=True)
    has_24_labels = np.isin(days, listed_days[counts == 24])
    return timegrid.is_repeated(wall) | (timegrid.is_skipped(wall) & has_24_labels)


SAVED_JSON = (read_saved,)
