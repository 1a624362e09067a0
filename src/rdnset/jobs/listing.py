"""`columns`: the dictionary of a release, or of the catalogue where nothing has been built yet."""

from dataclasses import dataclass
from typing import Any

from rdnset.catalog.columns import KEYS, TABLES, columns_of
from rdnset.catalog.providers import PROVIDERS
from rdnset.catalog.series import all_series
from rdnset.config.settings import Settings
from rdnset.release import descriptor
from rdnset.release.reader import Release
from rdnset.release.store import LATEST, ReleaseStore
from rdnset.release.terms import restriction


@dataclass(frozen=True)
class Listing:
    version: str | None
    tables: list[str]
    columns: list[dict[str, Any]]  # each once, with the tables that have it
    restriction: str
    terms: dict[str, str]  # by provider


def _release(settings: Settings, name: str | None) -> Release | None:
    """None if there is no latest release, or no profile is chosen among several."""
    if not name and settings.profiles and settings.profile is None:
        return None
    store = ReleaseStore(settings)
    return store.open(name) if name or store.pointed_at(LATEST) else None


def list_columns(settings: Settings, release_name: str | None, table: str | None) -> Listing:
    release = _release(settings, release_name)
    if release:
        tables = [table] if table else [name for name in TABLES if name in release.tables]
        fields = {name: release.fields(name) for name in tables}
    else:
        tables = [table] if table else list(TABLES)
        providers = {name: series.providers for name, series in all_series().items()}
        restricted = [name for name, series in all_series().items() if series.restricted]
        fields = {name: [descriptor.field_of(c, providers, restricted) for c in columns_of(name)] for name in tables}

    columns: dict[str, dict[str, Any]] = {}
    for name in tables:
        for field in fields[name]:
            if field["name"] not in KEYS:
                column = columns.setdefault(field["name"], field | {"meaning": field["description"], "tables": []})
                column["tables"].append(name)
    named = dict.fromkeys(provider for column in columns.values() for provider in column["providers"])
    terms = {name: PROVIDERS[name].licence for name in named if name in PROVIDERS}
    for column in columns.values():
        column["terms"] = [terms[name] for name in column["providers"] if name in terms]
        if column["restricted"]:  # whatever its providers' usual terms are
            column["terms"].insert(0, "It may not be passed outside your organisation")
    notice = restriction(release.facts if release else {})
    return Listing(release.version if release else None, tables, list(columns.values()), notice, terms)
