"""The folder of forecasts that were made. A file in it is never changed or removed.

Each file is Parquet, with its record as JSON in the footer. Its name ends with the start of its own SHA-256 hash,
so no new forecast can take an old one's name, and an edited file is noticed.
"""

import hashlib
import json
import re
from dataclasses import asdict, dataclass, field, fields
from datetime import date, datetime
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from rdnset.basics.errors import RdnsetError
from rdnset.basics.files import write_whole
from rdnset.forecast.forecast_file import parquet_bytes
from rdnset.forecast.outlook import Outlook

FORECAST_FORMAT = 1
FOOTER_KEY = "rdnset.forecast"
_HASH_LENGTH = 12
_LONGEST_NAME = 60


@dataclass(frozen=True)
class Record:
    """How one forecast was made. Days and times are ISO text."""

    day: str
    made_at: str
    auction_at: str  # when the orders for that day closed
    model: str
    version: str  # of the release
    table: str
    target: str
    unit: str
    cut_off: str | None
    load_file: str | None
    synthetic: bool
    quantiles: list[float]
    trained_from: str
    trained_through: str
    missing_inputs: list[str]
    filled_inputs: list[str]
    rdnset_version: str
    load_path: str | None = None  # where the load file lay. Forecasts of rdnset 1 do not say

    @property
    def before_auction(self) -> bool:
        return datetime.fromisoformat(self.made_at) < datetime.fromisoformat(self.auction_at)


@dataclass(frozen=True)
class StoredForecast:
    path: Path
    record: Record
    frame: pd.DataFrame
    outlook: Outlook = field(default_factory=Outlook)


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:_HASH_LENGTH]


def _known_keys(kind: type, facts: dict[str, Any]) -> dict[str, Any]:
    """Keys may be added within a format, so a file may have more of them or fewer."""
    return {each.name: facts[each.name] for each in fields(kind) if each.name in facts}


def _read(path: Path) -> StoredForecast:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise RdnsetError(f"it cannot be read ({error.strerror}). Check its permissions.") from None
    if not path.stem.endswith(_hash(content)):
        raise RdnsetError("it does not match the hash in its name, so it was changed or renamed after it was written.")
    try:
        table = pq.read_table(pa.BufferReader(content))
        facts = json.loads(table.schema.metadata[FOOTER_KEY.encode()])
        if facts["forecast_format"] != FORECAST_FORMAT:
            raise RdnsetError(
                f"it has format {facts['forecast_format']}, and this rdnset reads {FORECAST_FORMAT}. Upgrade rdnset."
            )
        record = Record(**_known_keys(Record, facts))
        outlook = Outlook(**_known_keys(Outlook, facts))
    except (pa.ArrowException, KeyError, TypeError, ValueError):
        raise RdnsetError("it is not a forecast that rdnset wrote.") from None
    return StoredForecast(path=path, record=record, frame=table.to_pandas(), outlook=outlook)


class ForecastStore:
    def __init__(self, home: Path) -> None:
        self.folder = home / "forecasts"

    def add(self, record: Record, frame: pd.DataFrame, outlook: Outlook) -> StoredForecast:
        facts = {"forecast_format": FORECAST_FORMAT, **asdict(record), **asdict(outlook)}
        content = parquet_bytes(frame, FOOTER_KEY, facts)
        made_at = datetime.fromisoformat(record.made_at)
        model = re.sub(r"[^A-Za-z0-9-]+", "_", record.model)[:_LONGEST_NAME]  # a user names an estimator
        path = self.folder / record.day / f"{made_at:%Y%m%dT%H%M%SZ}-{model}-{_hash(content)}.parquet"
        if not path.exists():
            write_whole(path, content)
        return StoredForecast(path, record, frame, outlook)

    def read_all(self, since: date = date.min) -> tuple[list[StoredForecast], list[str]]:
        """The forecasts for the days from `since`, oldest first, and a warning for each file that cannot be used."""
        found, warnings = [], []
        for path in sorted(self.folder.glob("*/[!.]*.parquet")):
            if path.parent.name < since.isoformat():
                continue
            try:
                found.append(_read(path))
            except RdnsetError as error:
                warnings.append(f"{path} is left out: {error}")
        return sorted(found, key=lambda each: datetime.fromisoformat(each.record.made_at)), warnings
