"""The one store of what runs have done: a numbered JSON file in builds/ for each build and each refresh.

A file is written once and never changed, so damage costs only that record. Files that are no records are passed over.
"""

import json
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import asdict, fields, replace
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

from rdnset.basics.about import __version__
from rdnset.basics.files import append_line, write_whole
from rdnset.runs import format_1
from rdnset.runs.records import Build, Problem, Refresh

LOG_VERSION = 2
_REFRESH = "refresh"
_FILE_NAME = re.compile(rf"(\d{{8}})_(\d{{4}}-\d\d-\d\d-[0-9a-f]{{8}}|{_REFRESH})\.json")
_DAMAGE = (OSError, ValueError, LookupError, TypeError, AttributeError)
_Record = TypeVar("_Record", Build, Refresh)


class RunStore:
    def __init__(self, home: Path) -> None:
        self.folder = home / "builds"
        self.log_file = home / "refresh.log"

    def add(self, record: Build | Refresh) -> None:
        record = replace(record, rdnset_version=__version__)
        if isinstance(record, Refresh):
            append_line(self.log_file, json.dumps({"log_format": LOG_VERSION} | record.to_json()))
        number = max((number for number, _, _ in self._files()), default=0) + 1
        subject = record.version if isinstance(record, Build) else _REFRESH
        content = json.dumps({"log_format": LOG_VERSION} | asdict(record))
        write_whole(self.folder / f"{number:08}_{subject}.json", content.encode())

    def builds(self, versions: Collection[str] | None = None) -> Iterator[Build]:
        """Newest first. Each is read only when it is reached."""
        for _, subject, path in reversed(self._files()):
            if subject != _REFRESH and (versions is None or subject in versions):
                with suppress(*_DAMAGE):
                    yield _record(Build, format_1.with_pointers(json.loads(path.read_bytes())))

    def refreshes(self) -> Iterator[Refresh]:
        """Newest first."""
        paths = [path for _, subject, path in self._files() if subject == _REFRESH]
        for path in reversed(paths):
            with suppress(*_DAMAGE):
                yield _refresh(json.loads(path.read_bytes()))
        for values in format_1.refreshes(self.log_file, self.folder / "told.json"):
            with suppress(*_DAMAGE):
                yield _refresh(values)

    def last_builds(self, versions: Collection[str]) -> dict[str, Build]:
        """For each version, its newest build. A look into the past runs fewer checks, so it yields to any other."""
        found: dict[str, Build] = {}
        for build in sorted(self.builds(versions), key=lambda build: build.as_of):
            found.setdefault(build.version, build)
        return found

    def last_build(self, version: str) -> Build | None:
        return self.last_builds([version]).get(version)

    def order_of_versions(self) -> dict[str, int]:
        """For each version, the number of its newest build."""
        return {subject: number for number, subject, _ in self._files() if subject != _REFRESH}

    def _files(self) -> list[tuple[int, str, Path]]:
        names = sorted(path.name for path in self.folder.glob("*.json"))
        matches = filter(None, map(_FILE_NAME.fullmatch, names))
        return [(int(match[1]), match[2], self.folder / match[0]) for match in matches]


def _refresh(values: dict[str, Any]) -> Refresh:
    return _record(Refresh, values | {"problems": [Problem(**problem) for problem in values["problems"]]})


def _record(kind: type[_Record], values: dict[str, Any]) -> _Record:
    datetime.fromisoformat(values["time"])
    return kind(**{field.name: values[field.name] for field in fields(kind) if field.name in values})
