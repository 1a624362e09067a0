"""A folder or a bucket, behind the few operations that publishing needs. Each write replaces a file in one step."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from rdnset.basics.errors import RdnsetError, UsageError
from rdnset.basics.files import SCRATCH_PREFIX, write_whole
from rdnset.basics.outputs import refuse_inside_release
from rdnset.publishing.destinations import is_folder, shown, without_secrets
from rdnset.release.store import LATEST, VERSION_PATTERN


class Place(Protocol):
    @property
    def label(self) -> str: ...
    def read(self, name: str) -> bytes | None: ...
    def write(self, name: str, content: bytes) -> None: ...
    def remove(self, name: str) -> None: ...
    def names(self) -> list[str]: ...
    def modified(self, name: str) -> float: ...


@dataclass(frozen=True)
class _Folder:
    root: Path
    label: str

    def _path(self, name: str) -> Path:
        path = self.root / name
        if path.parent != self.root and path.parent.is_symlink():
            raise RdnsetError(f"{path.parent} is a link, and rdnset changes nothing through one. Remove the link.")
        return path

    def read(self, name: str) -> bytes | None:
        return (self.root / name).read_bytes() if (self.root / name).is_file() else None

    def write(self, name: str, content: bytes) -> None:
        path = self._path(name)
        for left_by_a_kill in path.parent.glob(f"{SCRATCH_PREFIX}*-{path.name}"):  # readers of *.parquet would meet it
            left_by_a_kill.unlink(missing_ok=True)
        write_whole(path, content)

    def remove(self, name: str) -> None:
        path = self._path(name)
        path.unlink(missing_ok=True)
        if path.parent != self.root:
            with suppress(OSError):  # it goes with its last file, as in a bucket
                path.parent.rmdir()

    def names(self) -> list[str]:
        return [path.name for path in self.root.iterdir()]

    def modified(self, name: str) -> float:
        return (self.root / name).stat().st_mtime


@dataclass(frozen=True)
class _Remote:
    system: Any
    root: str
    label: str
    forbidden: set[str] = field(default_factory=set)

    def read(self, name: str) -> bytes | None:
        try:
            return bytes(self.system.cat_file(f"{self.root}/{name}"))
        except FileNotFoundError:
            return None
        except PermissionError:  # how S3 answers for a missing key, if the policy lacks ListBucket
            self.forbidden.add(name)
            return None

    def write(self, name: str, content: bytes) -> None:
        path = f"{self.root}/{name}"
        # A file that we may not read could be another's, so the store must refuse to replace it.
        options = {"mode": "create"} if name in self.forbidden else {}
        if "s3" not in self.system.protocol:  # it has no folders, and would make a misspelt bucket
            self.system.makedirs(path.rpartition("/")[0], exist_ok=True)
        elif name.endswith(".html"):  # so that a browser shows it
            options["ContentType"] = "text/html"
        try:
            self.system.pipe_file(path, content, **options)
        except FileExistsError:
            raise PermissionError(f"{name} is there, but may not be read") from None
        self.forbidden.discard(name)

    def remove(self, name: str) -> None:
        with suppress(FileNotFoundError):
            self.system.rm_file(f"{self.root}/{name}")

    def names(self) -> list[str]:
        return [path.rstrip("/").rpartition("/")[2] for path in self.system.ls(self.root, detail=False)]

    def modified(self, name: str) -> float:
        return float(self.system.modified(f"{self.root}/{name}").timestamp())


@contextmanager
def opened(destination: str, profile: str | None, work: str = "Publishing to") -> Iterator[Place]:
    """Whatever goes wrong inside the block becomes a message without the destination's secrets."""
    below = f"/{profile}" if profile else ""
    label = shown(destination) + below
    try:
        yield _folder(destination, below, label) if is_folder(destination) else _remote(destination, below, label)
    except RdnsetError:
        raise
    except Exception as error:  # each storage library has errors of its own
        cause = without_secrets(str(error) or type(error).__name__, destination)
        raise RdnsetError(
            f"{work} {label} failed: {cause}. Check the destination and its credentials, then run it again."
        ) from None


def _folder(destination: str, below: str, label: str) -> Place:
    folder = Path(destination).expanduser()
    refuse_inside_release(folder / f"{LATEST}.txt")
    if (folder.absolute().parent / "builds").is_dir() and (folder / LATEST).exists():
        raise UsageError(f"{folder} holds a data folder's own releases. Name another folder.")
    return _Folder(Path(f"{folder}{below}"), label)


def _remote(destination: str, below: str, label: str) -> Place:
    try:
        import fsspec

        system, root = fsspec.core.url_to_fs(destination, skip_instance_cache=True)
    except ImportError as error:
        raise RdnsetError(
            f"{label} needs a package that is missing ({error}). "
            'Install the extra `cloud`: pip install ".[cloud]" in the checkout.'
        ) from None
    except ValueError:  # its text may quote a piece of a password
        raise UsageError(
            f"{label} is no URL that rdnset knows. Give a folder, s3://bucket/path or postgresql://host/database."
        ) from None
    return _Remote(system, root.rstrip("/") + below, label)


def put(place: Place, contents: dict[str, bytes]) -> list[str]:
    """Write, in order, the files that are not there already, read each back, and return their names."""
    written = []
    for name, content in contents.items():
        if place.read(name) == content:
            continue
        place.write(name, content)
        back = place.read(name)
        if back != content:
            raise OSError(f"{name} cannot be read back" if back is None else f"{name} reads back differently")
        written.append(name)
    return written


def not_ours(place: Place, name: str) -> RdnsetError:
    return RdnsetError(
        f"{place.label}/{name} is not from rdnset, so it was left alone. Move it away, or use a folder of its own."
    )


def version_at(place: Place, pointer: str) -> str | None:
    """The version in `latest.txt` or `daily.txt`. Any other text there is another program's."""
    text = (place.read(f"{pointer}.txt") or b"").decode("ascii", "replace").strip()
    if text and not VERSION_PATTERN.fullmatch(text):
        raise not_ours(place, f"{pointer}.txt")
    return text or None
