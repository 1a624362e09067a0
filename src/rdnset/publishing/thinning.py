"""Remove old releases from a published folder. Only files that rdnset wrote there are touched."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

from rdnset.basics.errors import RdnsetError, UsageError
from rdnset.publishing import changes
from rdnset.publishing.destinations import is_database, require_understood
from rdnset.publishing.folder import description_at
from rdnset.publishing.places import Place, opened, version_at
from rdnset.release import descriptor
from rdnset.release.reader import Release
from rdnset.release.store import DAILY, LATEST, VERSION_PATTERN


@dataclass(frozen=True)
class Thinned:
    removed: list[str]
    kept: list[str]


def thin(destination: str, keep: int, *, profile: str | None = None, dry_run: bool = False) -> Thinned:
    """Keep the `keep` newest releases, and those that latest.txt, daily.txt and daily/ name."""
    require_understood(destination)
    if is_database(destination):
        raise UsageError("A database holds only the current release, so there is nothing to prune. Name a folder.")
    with opened(destination, profile, "Pruning") as place:
        spared = {version_at(place, pointer) for pointer in (LATEST, DAILY)}
        if spared == {None}:
            raise UsageError(f"{place.label} has no latest.txt, so nothing was removed. Name a published folder.")
        if daily := _described(place, DAILY):
            spared.add(daily.version)

        described = {name: _described(place, name) for name in place.names() if VERSION_PATTERN.fullmatch(name)}
        releases = {name: release for name, release in described.items() if release and release.version == name}
        versions = sorted(releases, key=lambda name: _age(place, name))
        old = [version for version in versions[:-keep] if version not in spared]
        for version in [] if dry_run else old:
            _remove(place, releases[version])
    return Thinned(old, [version for version in versions if version not in old])


def _described(place: Place, folder: str) -> Release | None:
    """None for a folder that is not ours, or that is still being copied."""
    with tempfile.TemporaryDirectory() as scratch:
        try:
            return description_at(place, folder, Path(scratch))
        except RdnsetError:
            return None


def _age(place: Place, version: str) -> tuple[str, float]:
    """By its last day, and then by when it was published."""
    return version.rpartition("-")[0], place.modified(f"{version}/{descriptor.FILE_NAME}")


def _remove(place: Place, release: Release) -> None:
    """The description goes last, so a run that breaks off is finished by the next."""
    version = release.version
    names = [
        changes.manifest_name(version),
        changes.summary_name(version),
        *changes.table_names(version, release.tables).values(),
        *(f"{version}/{name}" for name in release.files),
    ]
    for name in names:
        place.remove(name)
