"""Frames as CSV files and workbooks. Text stays text, so a spreadsheet runs none of it."""

import io
import re
import tempfile
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, BinaryIO

import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from rdnset.clock import timegrid

SHEET_ROWS = 2**20  # with the header; the writer would drop the rest in silence
_FORMULA = re.compile(r"^(?=[=+\-@\t\r])")
Sheet = Sequence[Sequence[Any]]  # its first row is the header


def with_local_time(frame: pd.DataFrame) -> pd.DataFrame:
    """Warsaw time and its offset go after `timestamp` and `delivery_date`."""
    utc = frame["timestamp"].dt.tz_localize(None)
    local = frame["timestamp"].dt.tz_convert(timegrid.WARSAW).dt.tz_localize(None)
    frame = frame.copy()
    frame.insert(2, "local_time", local)
    frame.insert(3, "utc_offset", (local - utc) // pd.Timedelta(hours=1))
    return frame


def _as_text(text: str) -> str:
    return _FORMULA.sub("'", text)


def write_csv(frame: pd.DataFrame, file: BinaryIO, *, polish: bool = False) -> None:
    """Times in UTC end in Z. Those on a Warsaw clock have no zone."""
    texts = {}
    for name in frame.select_dtypes(["category", "str"]):
        texts[str(name)] = frame[name].astype(str).map(_as_text, na_action="ignore")
    for name in frame.select_dtypes("datetimetz"):
        texts[str(name)] = frame[name].dt.strftime("%Y-%m-%dT%H:%M:%SZ")
    for name in frame.select_dtypes("datetime"):
        texts[str(name)] = frame[name].dt.strftime("%Y-%m-%d %H:%M")
    frame = frame.assign(**texts).rename(columns=_as_text)
    if polish:  # the byte-order mark is how Excel knows UTF-8
        frame.to_csv(file, index=False, sep=";", decimal=",", encoding="utf-8-sig", lineterminator="\r\n")
    else:
        frame.to_csv(file, index=False, encoding="utf-8", lineterminator="\n")


def workbook(
    frame: pd.DataFrame, title: str, other_sheets: Mapping[str, Sheet], created: datetime | None = None
) -> bytes:
    """The sheets pass through scratch files to save memory. A full disk raises OSError, and leaves none of them.

    With a time when it was `created`, the same frame gives the same bytes.
    """
    content = io.BytesIO()
    with tempfile.TemporaryDirectory(prefix="rdnset-") as scratch:
        book = xlsxwriter.Workbook(content, {"constant_memory": True, "tmpdir": scratch, "nan_inf_to_errors": True})
        book.set_properties({"created": created or timegrid.now()})
        bold = book.add_format({"bold": True})
        try:
            _add_frame(book, frame, title, bold)
            for name, rows in other_sheets.items():
                sheet = _add_sheet(book, name)
                sheet.set_column(0, len(rows[0]) - 1, 34)
                for number, cells in enumerate(rows):
                    sheet.write_row(number, 0, cells, None if number else bold)
            book.close()
        except (OSError, FileCreateError) as error:
            cause = error if isinstance(error, OSError) else error.args[0]
            raise OSError(cause.errno, cause.strerror, tempfile.gettempdir()) from error
    return content.getvalue()


def _add_sheet(book: Any, name: str) -> Any:
    sheet = book.add_worksheet(name)
    sheet.add_write_handler(str, type(sheet).write_string)  # no option keeps it from taking {=…} for a formula
    return sheet


def _add_frame(book: Any, frame: pd.DataFrame, title: str, bold: Any) -> None:
    minute, day = (book.add_format({"num_format": form}) for form in ("yyyy-mm-dd hh:mm", "yyyy-mm-dd"))
    frame = frame.assign(**{str(name): frame[name].dt.tz_localize(None) for name in frame.select_dtypes("datetimetz")})
    formats = dict.fromkeys(frame.select_dtypes("datetime"), minute) | {"delivery_date": day}
    sheet = _add_sheet(book, title)
    for column, name in enumerate(frame):
        sheet.set_column(column, column, 17 if name in formats else 14)
    sheet.freeze_panes(1, 3)
    sheet.write_row(0, 0, list(frame), bold)
    column_formats = [formats.get(name) for name in frame]
    for number, row in enumerate(frame.itertuples(index=False, name=None), 1):
        for column, cell in enumerate(row):
            if cell is not pd.NA and cell == cell:  # NaN and NaT differ from themselves
                sheet.write(number, column, cell, column_formats[column])
