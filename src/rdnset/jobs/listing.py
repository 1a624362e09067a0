"""`columns`: the dictionary of a release, or of the catalogue where nothing has been built yet."""

from dataclasses import dataclass
from typing import Any

from rdnset.catalog.columns import KEYS, TABLES, columns_of
from rdnset.catalog.providers import PROVIDERS
from rdnset.catalog.series import SERIES
from rdnset.config.settings import Settings
from rdnset.release import descriptor
from rdnset.release.store import LATEST, ReleaseStore
from rdnset.release.terms import restriction


@dataclass(frozen=True)
class Listing:
    version: str | None
    tables: list[str]
    columns: list[dict[str, Any]]  # each once, with the tables that have it
    restriction: str
    terms: dict[str, str]  # by provider


def list_columns(settings: Settings, release_name: str | None, table: str | None) -> Listing:
    store = ReleaseStore(settings.data_dir)
    release = store.open(release_name) if release_name or store.pointed_at(LATEST) else None
    if release:
        tables = [table] if table else [name for name in TABLES if name in release.tables]
        fields = {name: release.fields(name) for name in tables}
    else:
        tables = [table] if table else list(TABLES)
        providers = {name: series.providers for name, series in SERIES.items()}
        restricted = [name for name, series in SERIES.items() if series.restricted]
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
