"""Publish a release and its forecasts to any destination."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from rdnset.basics.errors import ChecksFailedError
from rdnset.basics.wording import some
from rdnset.config.rules import Acceptance
from rdnset.publishing import folder
from rdnset.publishing.destinations import require_understood
from rdnset.publishing.places import opened
from rdnset.publishing.published import Published
from rdnset.release.reader import Release
from rdnset.release.store import LATEST
from rdnset.release.verdict import failures

Destination = str | os.PathLike[str]


def publish(
    release: Release,
    destination: Destination,
    *,
    profile: str | None = None,
    pointers: Sequence[str] = (LATEST,),
    forecasts_from: Path | None = None,
    accepted: Sequence[Acceptance] = (),
) -> Published:
    destination = os.fspath(destination)
    require_understood(destination)
    _require_fit(release, accepted)
    with opened(destination, profile) as place:
        done = folder.publish_release(place, release, pointers)
    return replace(done)


def publish_forecasts(
    release: Release, destination: Destination, data_dir: Path, *, profile: str | None = None
) -> list[str]:
    return []


def _require_fit(release: Release, accepted: Sequence[Acceptance]) -> None:
    if failed := failures(release, accepted):
        raise ChecksFailedError(
            f"{release.version} failed its checks, and was not published: {some(failed, 2)}. "
            f"See `rdnset check {release.version}`, and build again once the cause is mended or accepted."
        )
    if not release.facts["mended"]:
        raise ChecksFailedError(f"{release.version} is unmended, and was not published. Build it without --no-mends.")
    release.require_whole()
