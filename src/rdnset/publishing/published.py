"""What publishing reports, whatever the destination."""

from dataclasses import dataclass

from rdnset.basics.errors import RdnsetError
from rdnset.release.narrowing import narrowing
from rdnset.release.reader import Release


@dataclass(frozen=True)
class Published:
    version: str
    location: str
    copied: list[str]  # the files or tables that changed
    restricted: list[str]  # columns that may not leave the organisation
    changes: str  # where the summary of changes is
    warnings: list[str]


def own_copy(release: Release, version: str) -> Release | None:
    """The release of that version beside `release`, unless it was pruned or is damaged."""
    try:
        earlier = Release.open(release.path.parent / version)
    except RdnsetError:
        return None
    return earlier if earlier.version == version and not earlier.problems() else None


def narrower(label: str, earlier: Release, release: Release) -> list[str]:
    lost = narrowing(earlier.facts, release.facts)
    return [f"Readers of {label} had {earlier.version}, and now get a narrower release: {lost}."] if lost else []
