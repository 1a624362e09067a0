"""A table as CSV or as a workbook, with Warsaw time beside UTC."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from rdnset.basics.errors import UsageError
from rdnset.basics.files import replacing, write_whole
from rdnset.basics.outputs import refuse_stored
from rdnset.release import sheets
from rdnset.release.reader import Release

FORMATS = ("csv", "csv-pl", "xlsx")
LOCAL_COLUMNS = ("local_time", "utc_offset")
_LOCAL_FIELDS = [
    {"name": "local_time", "description": "The start of the period on a Warsaw clock; autumn's 02:00 comes twice"},
    {"name": "utc_offset", "unit": "h", "description": "How far local_time is ahead of UTC; it tells those two apart"},
]


def export(release: Release, frame: pd.DataFrame, table: str, path: Path, form: str, *, prepared: bool = False) -> None:
    """`frame` is the release's `table`, or was `prepared` from it: its inputs then have no unit."""
    fields = release.fields(table)
    if prepared:
        fields = [f | {"unit": "prepared"} if f["name"] in frame.columns[3:] else f for f in fields]
    else:  # a null has made pandas read whole numbers as floats
        whole = [field["name"] for field in fields if field.get("type") == "integer" and field["name"] in frame]
        frame = frame.astype(dict.fromkeys(whole, "Int64"))
    write_frame(frame, table, fields, about(release), path, form)


def write_frame(
    frame: pd.DataFrame, title: str, fields: Sequence[dict[str, Any]], origin: sheets.Sheet, path: Path, form: str
) -> None:
    """A workbook also gets a dictionary from the `fields`, and the sheet that tells of the data's `origin`."""
    refuse_stored(path)
    if form == "xlsx" and len(frame) >= sheets.SHEET_ROWS:
        raise UsageError(f"{title} has {len(frame):,} rows, more than a sheet holds. Give a later --start, or use CSV.")
    frame = sheets.with_local_time(frame)
    if form == "xlsx":
        dictionary = _dictionary([*fields, *_LOCAL_FIELDS], list(frame))
        write_whole(path, sheets.workbook(frame, title, {"dictionary": dictionary, "about": origin}))
    else:
        with replacing(path) as scratch, scratch.open("wb") as file:
            sheets.write_csv(frame, file, polish=form == "csv-pl")


def _dictionary(fields: list[dict[str, Any]], columns: list[Any]) -> sheets.Sheet:
    by_name = {field["name"]: field for field in fields}
    header = ["column", "unit", "meaning", "known", "known too late for bidding", "may not leave the organisation"]
    rows = [
        [name, *(field.get(key) for key in ("unit", "description", "known"))]
        + ["yes" if field.get(key) else None for key in ("known_too_late", "restricted")]
        for name in columns
        if (field := by_name.get(name))
    ]
    return [header, *rows]


def about(release: Release) -> sheets.Sheet:
    kind = "SYNTHETIC: every value is made up" if release.facts["synthetic"] else "The data were processed"
    credits_ = [[s["credit"], s["licence"], f"retrieved by {s['retrieved_last']}"] for s in release.package["sources"]]
    return [["rdnset release", release.version, kind], *credits_]
