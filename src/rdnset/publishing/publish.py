"""Publish a release and its forecasts to any destination. Each profile has its own folder or schema there."""

import os
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from rdnset.basics.errors import ChecksFailedError, RdnsetError
from rdnset.basics.wording import some
from rdnset.config.rules import Acceptance
from rdnset.publishing import folder
from rdnset.publishing.destinations import is_database, require_understood
from rdnset.publishing.places import opened
from rdnset.publishing.published import Published
from rdnset.release.reader import Release
from rdnset.release.store import LATEST
from rdnset.release.verdict import failures

if TYPE_CHECKING:
    from rdnset.forecast.handover import Handover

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
    """`forecasts_from` is the folder that holds forecasts/. A database holds one release, and has no `pointers`."""
    destination = _usable(destination)
    _require_fit(release, accepted)
    release.require_whole()
    forecasts = _stored_forecasts(forecasts_from, release) if forecasts_from else None
    if is_database(destination):
        from rdnset.publishing import database

        with database.transaction(destination, profile) as schema:
            done = database.load_release(schema, release)
            copied = database.load_forecasts(schema, forecasts) if forecasts else []
    else:
        with opened(destination, profile) as place:
            done = folder.publish_release(place, release, pointers)
        copied = _send_forecasts(forecasts, release, destination, profile) if forecasts else []
    warnings = [*done.warnings, *(forecasts.warnings if forecasts else [])]
    return replace(done, copied=[*done.copied, *copied], warnings=warnings)


def publish_forecasts(
    release: Release, destination: Destination, home: Path, *, profile: str | None = None
) -> list[str]:
    """Only the forecasts in `home`, with their outcomes from `release`. It returns warnings."""
    destination = _usable(destination)
    _require_fit(release, ())
    forecasts = _stored_forecasts(home, release)
    if forecasts is None:
        return []
    _send_forecasts(forecasts, release, destination, profile)
    return forecasts.warnings


def _usable(destination: Destination) -> str:
    text = os.fspath(destination)
    require_understood(text)
    if is_database(text):
        try:
            import_module("psycopg")
        except ImportError:
            raise RdnsetError(
                'Publishing to PostgreSQL needs the extra `postgres`: pip install ".[postgres]" in the checkout.'
            ) from None
    return text


def _require_fit(release: Release, accepted: Sequence[Acceptance]) -> None:
    if failed := failures(release, accepted):
        raise ChecksFailedError(
            f"{release.version} failed its checks, and was not published: {some(failed, 2).rstrip('.')}. "
            f"See `rdnset check {release.version}`, and build again once the cause is mended or accepted."
        )
    if not release.facts["mended"]:
        raise ChecksFailedError(f"{release.version} is unmended, and was not published. Build it without --no-mends.")


def _stored_forecasts(home: Path, release: Release) -> "Handover | None":
    if not (home / "forecasts").is_dir():  # those who make none are spared the import of pandas and Plotly
        return None
    from rdnset.forecast.handover import handover

    return handover(home, release)


def _send_forecasts(forecasts: "Handover", release: Release, destination: str, profile: str | None) -> list[str]:
    if is_database(destination):
        from rdnset.publishing import database

        with database.transaction(destination, profile) as schema:
            return database.load_forecasts(schema, forecasts)
    from rdnset.publishing.forecasts import put_forecasts

    with opened(destination, profile, "Publishing the forecasts to") as place:
        return put_forecasts(place, release, forecasts)
