"""Copy a release to where others read it. The pointer moves last, so that it never leads to half a release."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from rdnset.errors import RdnsetError, UsageError
from rdnset.files import write_whole
from rdnset.release.reader import Release, refuse_inside_release
from rdnset.release.store import POINTER

_INSTALL = 'Install the extra `cloud`: pip install ".[cloud]" in the checkout.'


@dataclass(frozen=True)
class Published:
    version: str
    location: str
    copied: list[str]
    restricted: list[str]  # columns that may not leave the organisation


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
        refuse_inside_release(folder / POINTER)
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


def publish(release: Release, destination: str | os.PathLike[str]) -> Published:
    """Each file is read back after it is written. One that is there already is not sent again."""
    release.require_whole()
    destination, copied = os.fspath(destination), []
    contents = {f"{release.version}/{name}": (release.path / name).read_bytes() for name in release.files}
    try:
        place = _place(destination)
        for name, content in (contents | {POINTER: f"{release.version}\n".encode()}).items():
            if place.read(name) != content:
                place.write(name, content)
                if place.read(name) != content:
                    raise OSError(f"{name} reads back differently")
                copied.append(name)
    except RdnsetError:
        raise
    except Exception as error:  # each storage library has errors of its own
        raise RdnsetError(
            f"Publishing to {_shown(destination)} failed: {error or type(error).__name__}. Its {POINTER} did not move. "
            "Check the destination and its credentials, then run `rdnset publish` again."
        ) from None
    restricted = dict.fromkeys(
        f["name"] for table in release.tables for f in release.fields(table) if f.get("restricted")
    )
    return Published(release.version, f"{_shown(destination)}/{release.version}", copied, list(restricted))
