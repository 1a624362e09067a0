"""Copy a release to where others read it. The pointer moves last, so that it never leads to half a release."""

import os
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from rdnset.basics.errors import RdnsetError, UsageError
from rdnset.basics.files import write_whole
from rdnset.basics.outputs import refuse_inside_release
from rdnset.publishing.summary import changes_page
from rdnset.release import descriptor
from rdnset.release.diff import diff
from rdnset.release.narrowing import narrowing
from rdnset.release.reader import Release
from rdnset.release.store import LATEST, VERSION_PATTERN

_INSTALL = 'Install the extra `cloud`: pip install ".[cloud]" in the checkout.'


@dataclass(frozen=True)
class Published:
    version: str
    location: str
    copied: list[str]
    restricted: list[str]  # columns that may not leave the organisation
    changes: str  # where the summary of changes is
    warnings: list[str]


class _Place(Protocol):
    def read(self, name: str) -> bytes | None: ...
    def write(self, name: str, content: bytes) -> None: ...


@dataclass(frozen=True)
class _Folder:
    root: Path

    def read(self, name: str) -> bytes | None:
        return (self.root / name).read_bytes() if (self.root / name).is_file() else None

    def write(self, name: str, content: bytes) -> None:
        write_whole(self.root / name, content)


@dataclass(frozen=True)
class _Remote:
    system: Any
    root: str

    def read(self, name: str) -> bytes | None:
        try:
            return bytes(self.system.cat_file(f"{self.root}/{name}"))
        except FileNotFoundError:
            return None

    def write(self, name: str, content: bytes) -> None:
        path = f"{self.root}/{name}"
        if "s3" not in self.system.protocol:  # it has no folders, and would make a misspelt bucket
            self.system.makedirs(path.rpartition("/")[0], exist_ok=True)
        self.system.pipe_file(path, content)


def _shown(destination: str) -> str:
    """Without any user name and password."""
    scheme, mark, rest = destination.partition("://")
    return f"{scheme}{mark}{rest.rpartition('@')[2]}".rstrip("/")


def _place(destination: str) -> _Place:
    if "://" not in destination:
        folder = Path(destination).expanduser()
        refuse_inside_release(folder / f"{LATEST}.txt")
        if (folder.absolute().parent / "builds").is_dir() and (folder / "latest").exists():
            raise UsageError(f"{folder} holds a data folder's own releases. Publish somewhere else.")
        return _Folder(folder)
    try:
        import fsspec

        system, root = fsspec.core.url_to_fs(destination)
    except ImportError as error:
        raise RdnsetError(
            f"Publishing to {_shown(destination)} needs a package that is missing ({error}). {_INSTALL}"
        ) from None
    except ValueError as error:
        raise UsageError(
            f"Cannot publish to {_shown(destination)}: {error}. Give a folder, or a URL like s3://bucket/path."
        ) from None
    return _Remote(system, root.rstrip("/"))


def publish(release: Release, destination: str | os.PathLike[str], pointers: Sequence[str] = (LATEST,)) -> Published:
    """Each file is read back after it is written. One that is there already is not sent again.

    The summary of changes is written for the readers of the last of `pointers` that is there already.
    """
    release.require_whole()
    destination = os.fspath(destination)
    contents = {f"{release.version}/{name}": (release.path / name).read_bytes() for name in release.files}
    changes = f"{release.version}.changes.md"  # beside the release, whose own files never change
    try:
        place = _place(destination)
        summary, warnings = _compare(place, release, pointers)
        if place.read(changes) is None:
            contents[changes] = summary.encode()
        contents |= {f"{name}.txt": f"{release.version}\n".encode() for name in pointers}
        copied = [name for name, content in contents.items() if _put(place, name, content)]
    except RdnsetError:
        raise
    except Exception as error:  # each storage library has errors of its own
        raise RdnsetError(
            f"Publishing to {_shown(destination)} failed: {error or type(error).__name__}. "
            f"Its {pointers[-1]}.txt did not move. Check the destination and its credentials, then run it again."
        ) from None
    shown = _shown(destination)
    return Published(
        release.version, f"{shown}/{release.version}", copied, release.restricted, f"{shown}/{changes}", warnings
    )


def _put(place: _Place, name: str, content: bytes) -> bool:
    if place.read(name) == content:
        return False
    place.write(name, content)
    if place.read(name) != content:
        raise OSError(f"{name} reads back differently")
    return True


def _version_at(place: _Place, pointer: str) -> str | None:
    text = (place.read(f"{pointer}.txt") or b"").decode("ascii", "replace").strip()
    return text if VERSION_PATTERN.fullmatch(text) else None


def _compare(place: _Place, release: Release, pointers: Sequence[str]) -> tuple[str, list[str]]:
    """The summary of changes since the release that readers had, and a warning if they lose by it."""
    found = ((name, _version_at(place, name)) for name in reversed(pointers))
    pointer, version = next((pair for pair in found if pair[1]), (None, None))
    if version is None or version == release.version:
        return changes_page(release.version, None), []
    with tempfile.TemporaryDirectory() as scratch:
        try:
            earlier = _earlier_release(place, release.path.parent / version, Path(scratch))
            change = diff(earlier, release)
        except RdnsetError as error:
            return changes_page(release.version, None), [f"It was not compared with {version} there: {error}"]
    lost = narrowing(earlier.facts, release.facts)
    warnings = [f"{pointer}.txt there led to {version}, and now leads to a narrower release: {lost}."] if lost else []
    return changes_page(release.version, change), warnings


def _earlier_release(place: _Place, own_copy: Path, scratch: Path) -> Release:
    """Our own copy if it has not been pruned, else the one at the destination."""
    if own_copy.is_dir():
        return Release.open(own_copy)

    def download(name: str) -> None:
        if (content := place.read(f"{own_copy.name}/{name}")) is not None:
            (scratch / name).write_bytes(content)

    download(descriptor.FILE_NAME)
    earlier = Release.open(scratch)
    for name in earlier.files:
        download(name)
    return earlier
