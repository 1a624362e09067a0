"""A release in a published folder or bucket. The pointers move last, so that they never lead to half a release."""

import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from rdnset.basics.errors import RdnsetError
from rdnset.catalog.columns import FLAG_TABLES, TABLES
from rdnset.publishing import changes
from rdnset.publishing.places import Place, not_ours, put, version_at
from rdnset.publishing.published import Published, narrower, own_copy
from rdnset.release import descriptor
from rdnset.release.reader import Release
from rdnset.release.store import DAILY, LATEST


def publish_release(place: Place, release: Release, pointers: Sequence[str]) -> Published:
    version = release.version
    had = {pointer: version_at(place, pointer) for pointer in pointers}
    files = {name: (release.path / name).read_bytes() for name in release.files}

    copied = put(place, {f"{version}/{name}": content for name, content in files.items()})
    change_files, warnings = _changes(place, release, had.get(DAILY) or had.get(LATEST))
    copied += put(place, change_files)
    try:
        if DAILY in pointers:
            copied += _fill_daily(place, files)
    finally:  # a file that a spreadsheet holds open must not keep the release from those who follow a pointer
        copied += put(place, {f"{pointer}.txt": f"{version}\n".encode() for pointer in pointers})
    summary = f"{place.label}/{changes.summary_name(version)}"
    return Published(version, f"{place.label}/{version}", copied, release.restricted, summary, warnings)


def _changes(place: Place, release: Release, had: str | None) -> tuple[dict[str, bytes], list[str]]:
    """The files of changes since the version that readers `had`, and a warning if they lose by it."""
    if had == release.version and place.read(changes.summary_name(had)):
        return {}, []
    if had in (None, release.version):
        return changes.change_files(None, release), []
    with tempfile.TemporaryDirectory() as scratch:
        try:
            earlier = own_copy(release, had) or _downloaded(place, had, Path(scratch))
        except RdnsetError:
            warning = f"{place.label}/{had} is missing or damaged, so the changes hold every row of {release.version}."
            return changes.change_files(None, release), [warning]
        return changes.change_files(earlier, release), narrower(place.label, earlier, release)


def description_at(place: Place, folder: str, scratch: Path) -> Release:
    """A published release, of which only the description has been downloaded."""
    (scratch / descriptor.FILE_NAME).write_bytes(place.read(f"{folder}/{descriptor.FILE_NAME}") or b"")
    return Release.open(scratch)


def _downloaded(place: Place, version: str, scratch: Path) -> Release:
    release = description_at(place, version, scratch)
    for name in release.files:
        (scratch / name).write_bytes(place.read(f"{version}/{name}") or b"")
    release.require_whole()
    return release


def _fill_daily(place: Place, files: dict[str, bytes]) -> list[str]:
    """A table that the release no longer has goes, or it would be read as today's for ever."""
    tables = [f"{table}.parquet" for table in (*TABLES, *FLAG_TABLES)]
    listed: list[str] = []
    with tempfile.TemporaryDirectory() as scratch, suppress(RdnsetError):
        listed = description_at(place, DAILY, Path(scratch)).files
    unlisted = [name for name in dict.fromkeys([*files, *tables]) if name not in listed]
    found = {name: content for name in unlisted if (content := place.read(f"{DAILY}/{name}"))}
    # A run that broke off leaves files of ours that no description lists.
    foreign = [name for name, content in found.items() if not _is_from_rdnset(content)]
    if in_the_way := [name for name in foreign if name in files]:
        raise not_ours(place, f"{DAILY}/{in_the_way[0]}")

    *data, description = ({f"{DAILY}/{name}": content} for name, content in files.items())
    copied = [name for file in data for name in put(place, file)]
    for name in [*listed, *found]:
        if name not in files and name not in foreign:
            place.remove(f"{DAILY}/{name}")
    return copied + put(place, description)


def _is_from_rdnset(content: bytes) -> bool:
    """By a table's footer, the data card's title, or the description's own key."""
    return b"rdnset.version" in content or content.startswith(b"# rdnset ") or b'"release_format"' in content
