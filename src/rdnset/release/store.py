"""The folder of releases: the names that lead to one, and the log of builds.

What depends on the moment of a build (its time, its options, its verdict) stays here, outside the release, so that the
same archive gives the same bytes.
"""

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
from rdnset.basics.errors import RdnsetError, UsageError
from rdnset.basics.files import SCRATCH_PREFIX, scratch_beside, write_whole
from rdnset.config.settings import require_data_folder
from rdnset.release.reader import Release

LOG_VERSION = 1
LATEST = "latest"  # moved by every build that passes
DAILY = "daily"  # moved by refresh alone
PREVIOUS = "previous"  # the one that was the latest before; it is found in the log, and has no pointer file
_NONE_YET = {
    LATEST: "has no release that passed its checks. Run `rdnset build`.",
    DAILY: "has no daily release. Run `rdnset refresh`, which alone moves it.",
    PREVIOUS: "has no release from before the latest, or it was pruned. `rdnset status` lists those that it has.",
}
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
    pointers: list[str]  # the names that it moved


class ReleaseStore:
    def __init__(self, data_dir: Path) -> None:
        self.folder = data_dir / "releases"
        self.log_folder = data_dir / "builds"

    @contextmanager
    def changing(self, job: str) -> Iterator[None]:
        """Apart from the archive's lock, so that a build can run beside a fetch."""
        with locked(self.log_folder / "releases.lock", job, wait=120):
            self.folder.mkdir(exist_ok=True)
            for scratch in self.folder.glob(f"{SCRATCH_PREFIX}*"):
                _remove(scratch)
            yield

    def versions(self) -> list[str]:
        """Oldest first, by when each was last built."""
        order = {name: n for n, name in enumerate(map(_version_logged_in, self._log_files()))}
        names = (path.name for path in self.folder.glob("*") if VERSION_PATTERN.fullmatch(path.name))
        return sorted(names, key=lambda name: (order.get(name, -1), name))

    def pointed_at(self, name: str) -> str | None:
        """The version that `latest` or `daily` leads to."""
        return _version_in(self.folder / f"{name}.txt")

    def facts_at(self, name: str) -> dict[str, Any] | None:
        """The facts of the release that a pointer leads to, if it can be read."""
        try:
            return self.open(name).facts
        except RdnsetError:
            return None

    def point(self, name: str, version: str) -> None:
        """The name is a link where the system allows one, else a copy. rdnset itself reads only the pointer file."""
        link = self.folder / name
        new, old = scratch_beside(link), scratch_beside(link)
        try:
            new.symlink_to(version, target_is_directory=True)
        except (OSError, NotImplementedError):
            shutil.copytree(self.folder / version, new)
        can_replace_in_one_step = link.is_symlink() and new.is_symlink() and os.name == "posix"
        if os.path.lexists(link) and not can_replace_in_one_step:
            link.rename(old)
        new.replace(link)
        write_whole(self.folder / f"{name}.txt", f"{version}\n".encode())
        _remove(old)

    def previous(self) -> str | None:
        """The version that `latest` led to before. If that was pruned, no older one takes its place."""
        latest = self.pointed_at(LATEST)
        for path in reversed(self._log_files()):
            version = _version_logged_in(path)
            if version != latest and LATEST in _read(path).pointers:
                return version if (self.folder / version).is_dir() else None
        return None

    def prune(self, keep: int, *, dry_run: bool) -> list[str]:
        """Remove all but the `keep` newest releases, latest and daily. The log stays, so each can be built again."""
        with self.changing("prune"):
            for name, command in ((LATEST, "build"), (DAILY, "refresh")):
                if (pointer := self.folder / f"{name}.txt").exists() and self.pointed_at(name) is None:
                    raise RdnsetError(f"{pointer} is damaged, so nothing was removed. Run `rdnset {command}`.")
            spared = (self.pointed_at(LATEST), self.pointed_at(DAILY))
            old = [version for version in self.versions()[:-keep] if version not in spared]
            for version in [] if dry_run else old:
                scratch = scratch_beside(self.folder / version)
                (self.folder / version).rename(scratch)  # never half a release under its own name
                _remove(scratch)
        return old

    def find(self, name: str | os.PathLike[str] | None) -> Path:
        """The folder for `latest`, `daily`, `previous`, a version, the hash at a version's end, or a path."""
        text = os.fspath(name or LATEST)
        if text in _NONE_YET:
            version = self.previous() if text == PREVIOUS else self.pointed_at(text)
            if version is not None:
                return self.folder / version
            if text == LATEST or not Path(text).is_dir():  # a user's folder may be called `daily` or `previous`
                require_data_folder(self.folder.parent)
                raise RdnsetError(f"{self.folder} {_NONE_YET[text]}")
        if known := [version for version in self.versions() if text in (version, version[-8:])]:
            return self.folder / known[0]

        path = Path(text)
        if path.name in (LATEST, DAILY) and (version := _version_in(path.with_suffix(".txt"))):
            return path.parent / version  # where releases were published, the pointers are files alone
        if not path.exists():
            if VERSION_PATTERN.fullmatch(text):
                require_data_folder(self.folder.parent)
            raise UsageError(f"{text} is neither a folder nor a release in {self.folder}. `rdnset status` lists them.")
        pointer = path if path.suffix == ".txt" else path / f"{LATEST}.txt"
        if version := _version_in(pointer):
            return pointer.parent / version
        return path.parent if path.is_file() else path

    def open(self, name: str | os.PathLike[str] | None = None) -> Release:
        return Release.open(self.find(name))

    def _log_files(self) -> list[Path]:
        return sorted(self.log_folder.glob("[0-9]*_*.json"))

    def record(self, build: Build) -> None:
        earlier = self._log_files()
        number = int(earlier[-1].name.partition("_")[0]) + 1 if earlier else 1
        content = json.dumps({"log_format": LOG_VERSION} | asdict(build), indent=1).encode()
        write_whole(self.log_folder / f"{number:08}_{build.version}.json", content)

    def last_builds(self, versions: Collection[str]) -> dict[str, Build]:
        """For each version, the build whose verdict holds. A look into the past runs fewer checks, so it yields."""
        builds = [_read(path) for path in self._log_files() if _version_logged_in(path) in versions]
        return {build.version: build for build in sorted(builds, key=lambda build: not build.as_of)}

    def last_build(self, version: str) -> Build | None:
        return self.last_builds([version]).get(version)


def _version_in(pointer: Path) -> str | None:
    text = pointer.read_text("ascii", errors="replace").strip() if pointer.is_file() else ""
    return text if VERSION_PATTERN.fullmatch(text) else None


def _version_logged_in(log_file: Path) -> str:
    return log_file.stem.partition("_")[2]


def _read(path: Path) -> Build:
    try:
        values = json.loads(path.read_bytes())
        if "pointers" not in values:  # from before the log named them
            moved = values["passed"] and values["options"]["mends"] and not values["as_of"]
            values["pointers"] = [LATEST] if moved else []
        return Build(**{name: values[name] for name in Build.__dataclass_fields__})
    except (ValueError, KeyError, TypeError):
        raise RdnsetError(f"{path} is damaged. Delete it: it only records one build.") from None


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)
