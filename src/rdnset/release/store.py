"""The folder of releases, and the names that lead to one."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from rdnset.archive.lock import locked
from rdnset.basics.errors import RdnsetError, UsageError
from rdnset.basics.files import SCRATCH_PREFIX, replacing, scratch_beside
from rdnset.config.settings import Settings, require_data_folder
from rdnset.release.reader import Release
from rdnset.runs.store import RunStore

LATEST = "latest"  # moved by every build that passes
DAILY = "daily"  # moved by refresh alone
PREVIOUS = "previous"  # the one that was the latest before; it is found in the log, and has no pointer file
_NONE_YET = {
    LATEST: "has no release that passed its checks. Run `rdnset build`.",
    DAILY: "has no daily release. Run `rdnset refresh`, which alone moves it.",
    PREVIOUS: "has no release from before the latest, or it was pruned. `rdnset status` lists those that it has.",
}
VERSION_PATTERN = re.compile(r"\d{4}-\d\d-\d\d-[0-9a-f]{8}")
_VERSION_OR_HASH = re.compile(rf"{VERSION_PATTERN.pattern}|[0-9a-f]{{8}}")


class ReleaseStore:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    @property
    def folder(self) -> Path:
        return self._settings.home / "releases"

    @property
    def runs(self) -> RunStore:
        return RunStore(self._settings.home)

    @contextmanager
    def changing(self, job: str) -> Iterator[None]:
        """Apart from the archive's lock, so that a build can run beside a fetch."""
        with locked(self.runs.folder / "releases.lock", job, wait=120):
            self.folder.mkdir(exist_ok=True)
            self._remove_scratch()
            try:
                yield
            finally:
                self._remove_scratch()

    def _remove_scratch(self) -> None:
        for scratch in self.folder.glob(f"{SCRATCH_PREFIX}*"):
            _remove(scratch)

    def versions(self) -> list[str]:
        """Oldest first, by when each was last built."""
        order = self.runs.order_of_versions()
        names = (path.name for path in self.folder.glob("*") if VERSION_PATTERN.fullmatch(path.name))
        return sorted(names, key=lambda name: (order.get(name, -1), name))

    def pointed_at(self, name: str) -> str | None:
        """The version that `latest` or `daily` leads to."""
        return _version_in(self.folder / f"{name}.txt")

    def linked_to(self, name: str) -> str | None:
        """The version that readers find behind the link of that name, or in the copy that stands for a link."""
        link = self.folder / name
        if link.is_symlink():
            return link.resolve().name if link.resolve().parent == self.folder.resolve() else None
        try:
            return Release.open(link).version
        except RdnsetError:
            return None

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
        with replacing(self.folder / f"{name}.txt") as pointer:
            pointer.write_bytes(f"{version}\n".encode())  # first, so that a full disk stops both moves
            try:
                new.symlink_to(version, target_is_directory=True)
            except (OSError, NotImplementedError):
                shutil.copytree(self.folder / version, new)
            can_replace_in_one_step = link.is_symlink() and new.is_symlink() and os.name == "posix"
            if os.path.lexists(link) and not can_replace_in_one_step:
                link.rename(old)
            new.replace(link)
        _remove(old)

    def previous(self) -> str | None:
        """The version that `latest` led to before. If that was pruned, no older one takes its place."""
        latest = self.pointed_at(LATEST)
        for build in self.runs.builds():
            if build.version != latest and LATEST in build.pointers:
                return build.version if (self.folder / build.version).is_dir() else None
        return None

    def prune(self, keep: int, *, dry_run: bool) -> list[str]:
        """Remove all but the `keep` newest releases, latest and daily. The log stays, so each can be built again."""
        with self.changing("prune"):
            for name, command in ((LATEST, "build"), (DAILY, "refresh")):
                if (pointer := self.folder / f"{name}.txt").exists() and self.pointed_at(name) is None:
                    raise RdnsetError(f"{pointer} is damaged, so nothing was removed. Run `rdnset {command}`.")
            spared = {version for name in (LATEST, DAILY) for version in (self.pointed_at(name), self.linked_to(name))}
            old = [version for version in self.versions()[:-keep] if version not in spared]
            for version in [] if dry_run else old:
                folder = self.folder / version
                # Half a release should not keep its name, but on a full disk even a new name may find no room.
                with suppress(OSError):
                    folder = folder.rename(scratch_beside(folder))
                shutil.rmtree(folder)
        return old

    def find(self, name: str | os.PathLike[str] | None) -> Path:
        """The folder for `latest`, `daily`, `previous`, a version, the hash at a version's end, or a path."""
        text = os.fspath(name or LATEST)
        if text in _NONE_YET:
            version = self.previous() if text == PREVIOUS else self.pointed_at(text)
            if version is not None:
                return self.folder / version
            if text == LATEST or not Path(text).is_dir():  # a user's folder may be called `daily` or `previous`
                require_data_folder(self._settings.data_dir)
                raise RdnsetError(f"{self.folder} {_NONE_YET[text]}")
        if _VERSION_OR_HASH.fullmatch(text):
            for version in self.versions():
                if version.endswith(text):
                    return self.folder / version

        path = Path(text)
        if path.name in (LATEST, DAILY) and (version := _version_in(path.with_suffix(".txt"))):
            return path.parent / version  # where releases were published, the pointers are files alone
        if not path.exists():
            if VERSION_PATTERN.fullmatch(text):
                require_data_folder(self._settings.data_dir)
            raise UsageError(f"{text} is neither a folder nor a release in {self.folder}. `rdnset status` lists them.")
        pointer = path if path.suffix == ".txt" else path / f"{LATEST}.txt"
        if version := _version_in(pointer):
            return pointer.parent / version
        return path.parent if path.is_file() else path

    def open(self, name: str | os.PathLike[str] | None = None) -> Release:
        return Release.open(self.find(name))


def _version_in(pointer: Path) -> str | None:
    text = pointer.read_text("ascii", errors="replace").strip() if pointer.is_file() else ""
    return text if VERSION_PATTERN.fullmatch(text) else None


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)
