"""refresh.log in the data folder: one line of JSON for each run of `refresh`."""

import json
import os
from dataclasses import asdict, dataclass, field
from datetime import datetime
from pathlib import Path

LOG_VERSION = 1
FILE_NAME = "refresh.log"
_TAIL_BYTES = 2**20


@dataclass(frozen=True)
class RunRecord:
    time: str
    status: int
    version: str | None = None  # of the release that it built
    daily_moved: bool = False
    requests: int = 0
    seconds: float = 0.0
    messages: list[str] = field(default_factory=list)  # all that it printed

    @property
    def moment(self) -> datetime:
        return datetime.fromisoformat(self.time)


def append(data_dir: Path, record: RunRecord) -> None:
    line = json.dumps({"log_format": LOG_VERSION} | asdict(record)).encode() + b"\n"
    data_dir.mkdir(parents=True, exist_ok=True)
    with (data_dir / FILE_NAME).open("a+b") as file:
        if file.seek(0, os.SEEK_END):
            file.seek(-1, os.SEEK_END)
            if file.read(1) != b"\n":  # a writer was killed in mid-line
                line = b"\n" + line
        file.write(line)


def recent(data_dir: Path) -> list[RunRecord]:
    """Oldest first. Half a line is no run."""
    try:
        with (data_dir / FILE_NAME).open("rb") as file:
            file.seek(max(file.seek(0, os.SEEK_END) - _TAIL_BYTES, 0))
            lines = file.read().splitlines()
    except FileNotFoundError:
        return []
    records = []
    for line in lines:
        try:
            values = json.loads(line)
            datetime.fromisoformat(values["time"])
            records.append(RunRecord(**{name: values[name] for name in RunRecord.__dataclass_fields__}))
        except (ValueError, KeyError, TypeError):
            continue
    return records
