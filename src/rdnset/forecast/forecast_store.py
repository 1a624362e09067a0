"""The folder of forecasts that were made. A file in it is never changed or removed.

Each file is Parquet, with its record as JSON in the footer. Its name ends with the start of its own SHA-256 hash,
so no new forecast can take an old one's name, and an edited file is noticed.
"""

import hashlib
import json
from dataclasses import asdict, dataclass, fields
from datetime import datetime
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from rdnset.basics.errors import RdnsetError
from rdnset.basics.files import write_whole
from rdnset.forecast.forecast_file import parquet_bytes

FORECAST_FORMAT = 1
FOOTER_KEY = "rdnset.forecast"
_HASH_LENGTH = 12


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

    @property
    def before_auction(self) -> bool:
        return datetime.fromisoformat(self.made_at) < datetime.fromisoformat(self.auction_at)


@dataclass(frozen=True)
class StoredForecast:
    path: Path
    record: Record
    frame: pd.DataFrame


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:_HASH_LENGTH]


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
        record = Record(**{field.name: facts[field.name] for field in fields(Record)})
    except (pa.ArrowException, KeyError, TypeError, ValueError):
        raise RdnsetError("it is not a forecast that rdnset wrote.") from None
    return StoredForecast(path=path, record=record, frame=table.to_pandas())


class ForecastStore:
    def __init__(self, data_dir: Path) -> None:
        self.folder = data_dir / "forecasts"

    def add(self, record: Record, frame: pd.DataFrame) -> Path:
        content = parquet_bytes(frame, FOOTER_KEY, {"forecast_format": FORECAST_FORMAT, **asdict(record)})
        made_at = datetime.fromisoformat(record.made_at)
        path = self.folder / record.day / f"{made_at:%Y%m%dT%H%M%SZ}-{record.model}-{_hash(content)}.parquet"
        if not path.exists():
            write_whole(path, content)
        return path

    def read_all(self) -> tuple[list[StoredForecast], list[str]]:
        """The forecasts, oldest first, and a warning for each file that cannot be used."""
        found, warnings = [], []
        for path in sorted(self.folder.glob("*/[!.]*.parquet")):
            try:
                found.append(_read(path))
            except RdnsetError as error:
                warnings.append(f"{path} is left out: {error}")
        return sorted(found, key=lambda each: datetime.fromisoformat(each.record.made_at)), warnings
