"""The first step of `refresh`: import what is new in the folders of [inbox].

A file is opened only if its size, its times or its options have changed. The record of that is a mere cache: without
it, files are read again, and those that the archive has seen are passed over.
"""

import json
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from rdnset.archive.raw import digest_of
from rdnset.basics.about import __version__
from rdnset.basics.errors import RdnsetError
from rdnset.basics.files import write_whole
from rdnset.catalog.own import to_option
from rdnset.config.inbox import Inbox
from rdnset.config.settings import Settings

_UNFINISHED = (".part", ".partial", ".tmp", ".crdownload", ".filepart")


@dataclass(frozen=True)
class BadFile:
    key: str  # the same for as long as the file and its fault are
    message: str


@dataclass
class InboxResult:
    imported: list[str] = field(default_factory=list)
    bad: list[BadFile] = field(default_factory=list)  # unreadable files on every run, and doubted ones when they come


@dataclass(frozen=True)
class _Seen:
    state: str  # the file's size and times, and all else that its reading depends on
    options: str
    errors: list[str]


def read_inboxes(settings: Settings, inboxes: Sequence[Inbox], deadline: float | None = None) -> InboxResult:
    """It raises nothing. Files that are left at `deadline`, on the clock of `time.monotonic`, wait for the next run."""
    result = InboxResult()
    for inbox in inboxes:
        try:
            _read_inbox(settings, inbox, deadline, result)
        except (RdnsetError, OSError) as error:
            result.bad.append(_bad(f"[inbox.{inbox.name}] was not read: {error}"))
    return result


def _bad(message: str, state: str = "") -> BadFile:
    return BadFile(digest_of(ascii((message, state)).encode())[:16], message)


def _read_inbox(settings: Settings, inbox: Inbox, deadline: float | None, result: InboxResult) -> None:
    if not inbox.folder.is_dir():
        raise RdnsetError(f"there is no folder {inbox.folder}. Make it, or correct rdnset.toml.")
    record = settings.data_dir / "cache" / f"inbox-{digest_of(ascii(inbox.name).encode())[:12]}.json"
    options, before = json.dumps(inbox.options, sort_keys=True), _load(record)
    context = digest_of(ascii((options, to_option(settings.own_series), __version__)).encode())[:12]
    states = {str(path): f"{state} {context}" for path, state in _files(inbox.folder, settings.data_dir)}
    seen = {path: before[path] for path, state in states.items() if path in before and before[path].state == state}
    new = [path for path in states if path not in seen]
    with_other_options = [path for path in new if path in before and before[path].options != options]
    for paths, is_reread in ((with_other_options, True), ([p for p in new if p not in with_other_options], False)):
        if paths:
            errors = _import(settings, inbox, paths, deadline, result, skip_seen=not is_reread)
            seen |= {path: _Seen(states[path], options, found) for path, found in errors.items()}
    result.bad += [_bad(error, file.state) for file in seen.values() for error in file.errors]
    kept = {path: before[path] for path in new if path in before} | seen
    if kept != before:
        with suppress(OSError, RdnsetError):
            write_whole(record, json.dumps({path: vars(file) for path, file in kept.items()}).encode())


def _files(folder: Path, data_dir: Path) -> Iterator[tuple[Path, str]]:
    """Oldest first, so that a later file's values win. Hidden files and those still being copied are passed over."""
    found = []
    for parent, folders, names in os.walk(folder, onerror=_raise):
        folders[:] = [name for name in folders if name[0] != "." and Path(parent, name) != data_dir]
        for name in names:
            if name[0] != "." and not name.lower().endswith(_UNFINISHED):
                with suppress(FileNotFoundError):
                    status = Path(parent, name).stat()
                    found.append((status.st_mtime_ns, Path(parent, name), status.st_size, status.st_ctime_ns))
    for modified, path, size, changed in sorted(found):
        yield path, f"{size} {modified} {changed}"


def _raise(error: OSError) -> None:
    raise error


def _load(record: Path) -> dict[str, _Seen]:
    try:
        return {path: _Seen(**file) for path, file in json.loads(record.read_bytes()).items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def _import(
    settings: Settings, inbox: Inbox, paths: list[str], deadline: float | None, result: InboxResult, *, skip_seen: bool
) -> dict[str, list[str]]:
    """The errors of each file that was read in time. The parsers are imported only here, when a file is new."""
    from rdnset.archive.store import Archive
    from rdnset.archive.unpack import Found, walk
    from rdnset.jobs.importing import import_found
    from rdnset.sources.own.options import import_options

    hints, archive = import_options(**inbox.options), Archive(settings.data_dir)
    errors: dict[str, list[str]] = {}
    path_of: dict[str, str] = {}

    def unread() -> Iterator[Found]:
        for path in paths:
            if deadline is not None and time.monotonic() > deadline:
                return
            errors[path] = []
            for found in walk([Path(path)], settings.data_dir):
                path_of[found.place] = path
                if found.error or not (skip_seen and archive.has_seen(found.content)):
                    yield found

    for file in import_found(settings, unread(), hints, deadline=deadline).files:
        if file.error:
            errors[path_of[file.file]].append(f"{file.file}: {file.error}")
        elif file.status == "imported":
            result.imported.append(file.file)
        result.bad += [_bad(f"{file.file}: {unused}") for unused in file.doubts]
    return errors
