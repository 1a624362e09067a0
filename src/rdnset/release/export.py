"""A table as CSV or as a workbook, with Warsaw time beside UTC."""

import re
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from rdnset.basics.errors import UsageError
from rdnset.basics.files import replacing
from rdnset.basics.outputs import refuse_stored
from rdnset.clock import timegrid
from rdnset.release.reader import Release

FORMATS = ("csv", "csv-pl", "xlsx")
LOCAL_COLUMNS = ("local_time", "utc_offset")
_SHEET_ROWS = 2**20  # with the header; the writer would drop the rest in silence
_LOCAL_FIELDS = [
    {"name": "local_time", "description": "The start of the period on a Warsaw clock; autumn's 02:00 comes twice"},
    {"name": "utc_offset", "unit": "h", "description": "How far local_time is ahead of UTC; it tells those two apart"},
]
_FORMULA = re.compile(r"^(?=[=+\-@\t\r])")


def export(release: Release, frame: pd.DataFrame, table: str, path: Path, form: str, *, prepared: bool = False) -> None:
    """`frame` is the release's `table`, or was `prepared` from it: its inputs then have no unit."""
    refuse_stored(path)
    if form == "xlsx" and len(frame) >= _SHEET_ROWS:
        raise UsageError(f"{table} has {len(frame):,} rows, more than a sheet holds. Give a later --start, or use CSV.")
    utc = frame["timestamp"].dt.tz_localize(None)
    local = frame["timestamp"].dt.tz_convert(timegrid.WARSAW).dt.tz_localize(None)
    frame = frame.assign(timestamp=utc)
    frame.insert(2, "local_time", local)
    frame.insert(3, "utc_offset", (local - utc) // pd.Timedelta(hours=1))
    fields = [*release.fields(table), *_LOCAL_FIELDS]
    if prepared:
        fields = [f | {"unit": "prepared"} if f["name"] in frame.columns[5:] else f for f in fields]
    else:  # a null has made pandas read whole numbers as floats
        whole = [field["name"] for field in fields if field.get("type") == "integer" and field["name"] in frame]
        frame = frame.astype(dict.fromkeys(whole, "Int64"))
    with replacing(path) as scratch:
        if form == "xlsx":
            _workbook(frame, table, {"dictionary": _dictionary(fields, list(frame)), "about": _about(release)}, scratch)
        else:
            _csv(frame, scratch, polish=form == "csv-pl")


def _as_text(text: str) -> str:
    """A received release is foreign text, which a spreadsheet must not run."""
    return _FORMULA.sub("'", text)


def _csv(frame: pd.DataFrame, path: Path, *, polish: bool) -> None:
    words = {str(name): frame[name].astype(str).map(_as_text) for name in frame.select_dtypes(["category", "str"])}
    frame = frame.assign(
        timestamp=frame["timestamp"].dt.strftime("%Y-%m-%dT%H:%M:%SZ"),
        local_time=frame["local_time"].dt.strftime("%Y-%m-%d %H:%M"),
        **words,
    ).rename(columns=_as_text)
    if polish:  # the byte-order mark is how Excel knows UTF-8
        frame.to_csv(
            path, index=False, sep=";", decimal=",", encoding="utf-8-sig", lineterminator="\r\n", compression=None
        )
    else:
        frame.to_csv(path, index=False, encoding="utf-8", lineterminator="\n", compression=None)


def _workbook(frame: pd.DataFrame, table: str, other_sheets: dict[str, list[list[Any]]], path: Path) -> None:
    options = {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with path.open("wb") as file, xlsxwriter.Workbook(file, options) as book:
        bold = book.add_format({"bold": True})
        minute, day = (book.add_format({"num_format": form}) for form in ("yyyy-mm-dd hh:mm", "yyyy-mm-dd"))
        sheet = book.add_worksheet(table)
        sheet.set_column(0, 2, 17)
        sheet.set_column(3, len(frame.columns) - 1, 14)
        sheet.freeze_panes(1, 3)
        sheet.write_row(0, 0, frame.columns, bold)
        for number, row in enumerate(frame.itertuples(index=False, name=None), 1):
            for column, form in enumerate((minute, day, minute)):
                sheet.write_datetime(number, column, row[column], form)
            sheet.write_row(number, 3, [None if cell is pd.NA or cell != cell else cell for cell in row[3:]])
        for name, rows in other_sheets.items():
            sheet = book.add_worksheet(name)
            sheet.set_column(0, len(rows[0]) - 1, 34)
            for number, cells in enumerate(rows):
                sheet.write_row(number, 0, cells, None if number else bold)


def _dictionary(fields: list[dict[str, Any]], columns: list[Any]) -> list[list[Any]]:
    by_name = {field["name"]: field for field in fields}
    header = ["column", "unit", "meaning", "known", "known too late for bidding", "may not leave the organisation"]
    rows = [
        [name, *(field.get(key) for key in ("unit", "description", "known"))]
        + ["yes" if field.get(key) else None for key in ("known_too_late", "restricted")]
        for name in columns
        if (field := by_name.get(name))
    ]
    return [header, *rows]


def _about(release: Release) -> list[list[Any]]:
    kind = "SYNTHETIC: every value is made up" if release.facts["synthetic"] else "The data were processed"
    credits_ = [[s["credit"], s["licence"], f"retrieved by {s['retrieved_last']}"] for s in release.package["sources"]]
    return [["rdnset release", release.version, kind], *credits_]
