"""`forecasts/` in a published folder: the newest forecast in four forms, and the history of all of them."""

import io
import tempfile
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from rdnset.basics.errors import RdnsetError
from rdnset.forecast.handover import KEY, Handover
from rdnset.forecast.outlook import ABOVE, number_in
from rdnset.publishing.places import Place, not_ours, put
from rdnset.release import sheets
from rdnset.release.export import about
from rdnset.release.reader import Release
from rdnset.release.terms import GENERAL_NOTICE

FORECASTS_FORMAT = 1
_FOOTER_KEY = b"rdnset.forecasts_format"
_HISTORY = "forecasts/history.parquet"
_MEANINGS = {
    "timestamp": "The start of the delivery period, UTC",
    "delivery_date": "The delivery day in Warsaw",
    "local_time": "The start of the period on a Warsaw clock",
    "utc_offset": "How many hours local_time is ahead of UTC",
    "minutes": "The length of the period",
    "target": "The series that is forecast",
    "unit": "The target's unit",
    "model": "The model that made the forecast",
    "release": "The release that it was made from",
    "issued_at": "When it was made, UTC",
    "too_late": "Whether it was made after its auction had closed",
    "synthetic": "Whether it was made from made-up data",
    "cut_off": "It uses what was known at this Warsaw time on the day before delivery",
    "forecast": "{unit}. The forecast",
    "p_negative": "The probability of a negative price",
    "actual": "{unit}. The outcome, once it is published",
}


def meanings(frame: pd.DataFrame) -> dict[str, str]:
    unit = frame["unit"].iloc[-1]
    return {name: f"{_meaning(name).format(unit=unit)}." for name in frame.columns}


def _meaning(column: str) -> str:
    if column in _MEANINGS:
        return _MEANINGS[column]
    if column.startswith(ABOVE):
        return f"The probability of an outcome above {number_in(column, ABOVE)} {{unit}}"
    return f"{{unit}}. The outcome should lie below this {number_in(column, 'q').removeprefix('0')} % of the time"


def put_forecasts(place: Place, release: Release, forecasts: Handover) -> list[str]:
    """The history is written first, so it shows that the other files are ours."""
    latest = {
        "forecasts/latest.parquet": _parquet(forecasts.latest),
        "forecasts/latest.csv": _csv(forecasts.latest),
        "forecasts/latest.html": _page(forecasts),
        "forecasts/latest.xlsx": _workbook(release, forecasts.latest),  # last, as the likeliest to be held open
    }
    there = place.read(_HISTORY)
    if there and _FOOTER_KEY not in there:
        raise not_ours(place, _HISTORY)
    if not there and _FOOTER_KEY not in (place.read("forecasts/latest.parquet") or b""):
        for name in latest:
            if place.read(name):
                raise not_ours(place, name)
    history = _joined(_read_history(place, there), forecasts.history) if there else forecasts.history
    history = history.sort_values(["issued_at", *KEY], ignore_index=True)
    return put(place, {_HISTORY: _parquet(history)} | latest)


def _read_history(place: Place, content: bytes) -> pd.DataFrame:
    table = pq.read_table(pa.BufferReader(content))
    if (found := int(table.schema.metadata[_FOOTER_KEY])) != FORECASTS_FORMAT:
        raise RdnsetError(
            f"{place.label}/{_HISTORY} has format {found}; this rdnset writes {FORECASTS_FORMAT}. Upgrade rdnset."
        )
    return table.to_pandas()


def _joined(published: pd.DataFrame, stored: pd.DataFrame) -> pd.DataFrame:
    """What was published stays, even if the data folder has lost it."""
    if not stored["synthetic"].any():
        published = published[~published["synthetic"]]
    return pd.concat([published, stored], ignore_index=True).drop_duplicates(list(KEY), keep="last")


def _parquet(frame: pd.DataFrame) -> bytes:
    table = pa.Table.from_pandas(frame, preserve_index=False).combine_chunks()
    content = io.BytesIO()
    pq.write_table(table.replace_schema_metadata({_FOOTER_KEY: str(FORECASTS_FORMAT)}), content, compression="zstd")
    return content.getvalue()


def _csv(frame: pd.DataFrame) -> bytes:
    content = io.BytesIO()
    sheets.write_csv(frame, content)
    return content.getvalue()


def _workbook(release: Release, frame: pd.DataFrame) -> bytes:
    dictionary = [("column", "meaning"), *meanings(frame).items()]
    other_sheets: dict[str, sheets.Sheet] = {"dictionary": dictionary, "about": [*about(release), [GENERAL_NOTICE]]}
    return sheets.workbook(frame, "forecast", other_sheets, created=frame["issued_at"].iloc[0])


def _page(forecasts: Handover) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        forecasts.write_page(Path(scratch, "page.html"))
        return Path(scratch, "page.html").read_bytes()
