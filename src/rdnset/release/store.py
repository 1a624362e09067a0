"""The folder of releases: which is the latest, and the log of builds.

What depends on the moment of a build (its time, its options, its verdict) stays here, outside the release, so that the
same archive gives the same bytes.
"""

import hashlib
import json
import os
import re
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from rdnset.archive.lock import locked
from rdnset.errors import RdnsetError, UsageError
from rdnset.files import SCRATCH_PREFIX, scratch_beside, write_whole
from rdnset.release.reader import Release

LOG_VERSION = 1
POINTER = "latest.txt"
VERSION_PATTERN = re.compile(r"\d{4}-\d\d-\d\d-[0-9a-f]{8}")


@dataclass(frozen=True)
class Build:
    """One run of `build`."""

    version: str
    time: str  # `build --as-of` this, with the same options, gives the release again
    options: dict[str, Any]
    as_of: bool
    strict: bool
    passed: bool
    findings: list[dict[str, Any]]  # those that rest on the archive or on earlier releases, not on this one alone


class ReleaseStore:
    def __init__(self, data_dir: Path) -> None:
        self.folder, self._log = data_dir / "releases", data_dir / "builds"

    @contextmanager
    def changing(self, job: str) -> Iterator[None]:
        """Apart from the archive's lock, so that a build can run beside a fetch."""
        with locked(self._log / "releases.lock", job, wait=120):
            self.folder.mkdir(exist_ok=True)
            for scratch in self.folder.glob(f"{SCRATCH_PREFIX}*"):
                _remove(scratch)
            yield

    def versions(self) -> list[str]:
        """Oldest first, by when each was last built."""
        order = {name: n for n, name in enumerate(path.stem.partition("_")[2] for path in self._log_files())}
        names = (path.name for path in self.folder.glob("*") if VERSION_PATTERN.fullmatch(path.name))
        return sorted(names, key=lambda name: (order.get(name, -1), name))

    def latest(self) -> str | None:
        pointer = self.folder / POINTER
        name = pointer.read_text("ascii", errors="replace").strip() if pointer.exists() else ""
        return name if VERSION_PATTERN.fullmatch(name) else None

    def set_latest(self, version: str) -> None:
        """`latest` is a link where the system allows one, else a copy. rdnset itself reads only the pointer file."""
        link, scratch = self.folder / "latest", scratch_beside(self.folder / "latest")
        try:
            scratch.symlink_to(version, target_is_directory=True)
        except (OSError, NotImplementedError):
            shutil.copytree(self.folder / version, scratch)
        old = scratch_beside(link)
        if os.path.lexists(link) and not (link.is_symlink() and scratch.is_symlink() and os.name == "posix"):
            link.rename(old)
        scratch.replace(link)
        write_whole(self.folder / POINTER, f"{version}\n".encode())
        _remove(old)

    def prune(self, keep: int, *, dry_run: bool) -> list[str]:
        """Remove all but the `keep` newest releases and the latest. The log stays, so each can be built again."""
        with self.changing("prune"):
            if (self.folder / POINTER).exists() and self.latest() is None:
                raise RdnsetError(f"{self.folder / POINTER} is damaged, so nothing was removed. Run `rdnset build`.")
            old = [version for version in self.versions()[:-keep] if version != self.latest()]
            for version in [] if dry_run else old:
                scratch = scratch_beside(self.folder / version)
                (self.folder / version).rename(scratch)  # never half a release under its own name
                _remove(scratch)
        return old

    def find(self, name: str | os.PathLike[str] | None) -> Path:
        """The folder for `latest`, a version, the hash at a version's end, or a path."""
        text = os.fspath(name or "latest")
        if text == "latest":
            if (version := self.latest()) is None:
                raise RdnsetError(f"{self.folder} has no release that passed its checks. Run `rdnset build`.")
            return self.folder / version
        if known := [version for version in self.versions() if text in (version, version[-8:])]:
            return self.folder / known[0]
        path = Path(text)
        if not path.exists():
            raise UsageError(f"{text} is neither a folder nor a release in {self.folder}. `rdnset status` lists them.")
        if (path / POINTER).is_file():  # where releases were published
            return path / (path / POINTER).read_text("ascii", errors="replace").strip()
        return path.parent if path.is_file() else path

    def open(self, name: str | os.PathLike[str] | None = None) -> Release:
        return Release.open(self.find(name))

    def baseline(self, options: dict[str, Any]) -> Path:
        """Where the flags of the last good release with these options are kept, out of the reach of `prune`."""
        key = json.dumps({name: value for name, value in options.items() if value}, sort_keys=True)
        return self._log / f"flags-{hashlib.sha256(key.encode()).hexdigest()[:16]}.parquet"

    def _log_files(self) -> list[Path]:
        return sorted(self._log.glob("[0-9]*_*.json"))

    def record(self, build: Build) -> None:
        earlier = self._log_files()
        number = int(earlier[-1].name.partition("_")[0]) + 1 if earlier else 1
        content = json.dumps({"log_format": LOG_VERSION} | asdict(build), indent=1).encode()
        write_whole(self._log / f"{number:08}_{build.version}.json", content)

    def last_builds(self, versions: Collection[str]) -> dict[str, Build]:
        """For each version, the build whose verdict holds. A look into the past runs fewer checks, so it yields."""
        builds = [_read(path) for path in self._log_files() if path.stem.partition("_")[2] in versions]
        return {build.version: build for build in sorted(builds, key=lambda build: not build.as_of)}

    def last_build(self, version: str) -> Build | None:
        return self.last_builds([version]).get(version)


def _read(path: Path) -> Build:
    try:
        values = json.loads(path.read_bytes())
        return Build(**{name: values[name] for name in Build.__dataclass_fields__})
    except (ValueError, KeyError, TypeError):
        raise RdnsetError(f"{path} is damaged. Delete it: it only records one build.") from None


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)
