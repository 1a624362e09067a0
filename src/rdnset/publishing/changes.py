"""`<version>.changes/` and `<version>.changes.md`: what is new since the release that readers had before.

They lie beside the release, since they depend on what was published at that destination.
"""

import io
import json
from collections.abc import Iterable
from typing import Any

from rdnset.publishing.summary import changes_page
from rdnset.release import parquet
from rdnset.release.delta import Delta, delta
from rdnset.release.diff import diff
from rdnset.release.reader import Release

CHANGES_FORMAT = 1


def manifest_name(version: str) -> str:
    return f"{version}.changes/changes.json"


def summary_name(version: str) -> str:
    return f"{version}.changes.md"


def table_names(version: str, tables: Iterable[str]) -> dict[str, str]:
    return {table: f"{version}.changes/{table}.parquet" for table in tables}


def change_files(earlier: Release | None, release: Release) -> dict[str, bytes]:
    """By name, with the manifest after the tables that it describes. With no earlier release, every row is new."""
    since = earlier.version if earlier else None
    old_tables = earlier.tables if earlier else []
    files, described = {}, {}
    for table, name in table_names(release.version, release.tables).items():
        change = delta(earlier, release, table)
        footer = {**change.rows.schema.metadata, b"rdnset.since": (since or "").encode()}
        content = io.BytesIO()
        parquet.write(change.rows.replace_schema_metadata(footer), content)
        files[name], described[table] = content.getvalue(), _described(change)
    manifest = {
        "changes_format": CHANGES_FORMAT,
        "version": release.version,
        "since": since,
        "added_tables": [table for table in release.tables if table not in old_tables],
        "removed_tables": [table for table in old_tables if table not in release.tables],
        "tables": described,
    }
    summary = changes_page(release.version, diff(earlier, release) if earlier else None)
    files[summary_name(release.version)] = summary.encode()
    files[manifest_name(release.version)] = json.dumps(manifest, indent=1).encode() + b"\n"
    return files


def _described(change: Delta) -> dict[str, Any]:
    return {
        "rows": len(change.rows),
        "removed_rows": [f"{moment:%Y-%m-%dT%H:%M:%SZ}" for moment in change.removed_rows["timestamp"].to_pylist()],
        "added_columns": change.added_columns,
        "removed_columns": change.removed_columns,
    }
