"""A release and its forecasts in PostgreSQL. One transaction holds all of it, so readers see the old or the new."""

import json
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

import psycopg
import pyarrow as pa
from psycopg.conninfo import conninfo_to_dict
from psycopg.sql import SQL, Identifier, Literal

from rdnset.basics.errors import RdnsetError, UsageError
from rdnset.catalog.columns import FLAG_TABLES
from rdnset.clock import timegrid
from rdnset.publishing.destinations import shown, without_secrets
from rdnset.publishing.published import Published, narrower, own_copy
from rdnset.publishing.sql_table import SqlTable
from rdnset.release.delta import Delta, delta
from rdnset.release.markdown import PURPOSES
from rdnset.release.reader import Release
from rdnset.release.terms import restriction

if TYPE_CHECKING:
    from rdnset.forecast.handover import Handover

DATABASE_FORMAT = 1
_CONNECTING = {"connect_timeout": "15", "keepalives_idle": "30", "application_name": "rdnset"}
_SESSION = "SET lock_timeout = '60s'; SET statement_timeout = '10min'; SET jit = off"
_RETIRED = "The current release does not have this column, so it is null."


@dataclass(frozen=True)
class Schema:
    connection: psycopg.Connection[Any]
    name: str
    profile: str
    label: str

    def table(self, name: str, *key: str) -> SqlTable:
        return SqlTable(self.connection, self.name, name, key or ("timestamp",))


@contextmanager
def transaction(url: str, profile: str | None) -> Iterator[Schema]:
    """Each profile has a schema of its own. Those who publish to one schema take turns."""
    name = f"rdnset_{profile.lower().replace('-', '_')}" if profile else "rdnset"
    try:
        with psycopg.connect(**_parameters(url)) as connection:
            connection.execute(_SESSION)
            connection.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", (name,))
            # IF NOT EXISTS would ask for the right to create schemas even where an administrator has made this one.
            if not connection.execute("SELECT FROM pg_namespace WHERE nspname = %s", (name,)).rowcount:
                connection.execute(SQL("CREATE SCHEMA {}").format(Identifier(name)))
            yield Schema(connection, name, profile or "", shown(url))
    except psycopg.Error as error:
        cause = without_secrets(error.diag.message_primary or str(error), url).rstrip(".")
        raise RdnsetError(
            f"Publishing to {shown(url)} failed: {cause}. Its readers still see what they saw before. "
            "Check the server, the account's rights and ~/.pgpass, then run it again."
        ) from None


def _parameters(url: str) -> dict[str, Any]:
    """libpq would take pieces of a badly written password for a host or a port, and then print them or look them up."""
    mistake = UsageError(
        "The database's URL cannot be read. Write it like postgresql://user@host:5432/database, and keep the password "
        "in ~/.pgpass or PGPASSWORD. In a URL, the signs @ / ? & % of a password must be percent-encoded."
    )
    try:
        given = conninfo_to_dict(url)
    except (psycopg.Error, UnicodeError):
        raise mistake from None
    host, port, database = (str(given.get(name, "")) for name in ("host", "port", "dbname"))
    if "@" in host + database or port.strip("0123456789,"):
        raise mistake
    return _CONNECTING | given | {"client_encoding": "utf8"}


def load_release(schema: Schema, release: Release) -> Published:
    version, loaded = _current(schema)
    earlier = release if version == release.version else own_copy(release, version) if version else None
    changed, tables = [], {}
    with ThreadPoolExecutor(1) as pool:  # the releases are compared while the server takes its fingerprints
        deltas = {name: pool.submit(delta, earlier, release, name) for name in release.tables if earlier}
        for name in release.tables:
            table, had = schema.table(name), loaded.get(name, {"columns": [], "fingerprint": None})
            change = deltas[name].result() if earlier and _is_as_left(table, had) else None
            written = _load_table(table, release, change, had["columns"])
            if written:
                changed.append(f"{schema.name}.{name}")
            tables[name] = {
                "columns": [field["name"] for field in release.fields(name)],
                "fingerprint": had["fingerprint"] if change and not written else table.fingerprint(),
            }
    for table in (schema.table(name) for name in loaded if name not in tables):
        # It is emptied and not dropped, since views and grants may rest on it.
        if table.is_ours() and table.run("DELETE FROM {table}").rowcount:
            changed.append(f"{schema.name}.{table.name}")
    if version != release.version or tables != loaded:
        _record(schema, release, tables)
    return Published(
        version=release.version,
        location=f"{schema.label}, schema {schema.name}",
        copied=changed,
        restricted=release.restricted,
        changes=f"{schema.name}.releases",
        warnings=narrower(schema.label, earlier, release) if earlier else [],
    )


def _current(schema: Schema) -> tuple[str | None, dict[str, Any]]:
    """The version that readers see, and the columns and fingerprint of each table as that load left it."""
    releases = schema.table("releases")
    if not releases.is_ours():
        return None, {}
    row = releases.run("SELECT version, tables, profile, database_format FROM {table} WHERE is_current").fetchone()
    if row is None:
        return None, {}
    version, tables, profile, found = row
    if found != DATABASE_FORMAT:
        raise RdnsetError(f"{schema.name} has format {found}; this rdnset writes {DATABASE_FORMAT}. Upgrade rdnset.")
    if profile != schema.profile:
        raise UsageError(f"The schema {schema.name} belongs to the profile {profile}. Rename one of the two profiles.")
    return version, json.loads(tables)


def _is_as_left(table: SqlTable, had: dict[str, Any]) -> bool:
    """Whether nobody has changed the table since our last load."""
    has_columns = table.is_ours() and table.column_comments().keys() >= set(had["columns"])
    return has_columns and table.fingerprint() == had["fingerprint"]


def _load_table(table: SqlTable, release: Release, change: Delta | None, had_columns: list[str]) -> int:
    """Without a `change` from what the table holds, all rows are sent and the server compares them."""
    name = table.name
    purpose = f"How each cell of {FLAG_TABLES[name]} came about" if name in FLAG_TABLES else PURPOSES.get(name, name)
    comments = _comments(release, name)
    if change:
        written = table.put(change.rows, purpose, comments)
        written += table.delete(change.removed_rows["timestamp"].to_pylist())
    else:
        written = table.put(release.arrow(name), purpose, comments, is_all=True)

    there = table.column_comments()
    retired = [column for column in had_columns if column in there and column not in comments]
    if retired:
        written += table.set_null(retired)
        table.describe(dict.fromkeys(retired, _RETIRED))
    return written


def _comments(release: Release, table: str) -> dict[str, str]:
    """The unit comes first."""
    restricted = release.restricted_in(table)
    comments = {}
    for field in release.fields(table):
        sentences = [field.get("unit"), field.get("description", "A flag")]
        if field.get("known_too_late"):
            sentences.append("Known too late for bidding")
        if field["name"] in restricted:
            sentences.append("It may not be passed outside your organisation")
        comments[field["name"]] = ". ".join(filter(None, sentences)) + "."
    return comments


def _record(schema: Schema, release: Release, tables: dict[str, Any]) -> None:
    row = {
        "version": release.version,
        "is_current": True,
        "loaded_at": timegrid.now(),
        "target": release.target,
        "cut_off": release.cut_off,
        "first_day": date.fromisoformat(release.facts["start"]),
        "last_day": date.fromisoformat(release.facts["end"]),
        "synthetic": release.facts["synthetic"],
        "profile": schema.profile,
        "terms": restriction(release.facts),
        "data_card": (release.path / "README.md").read_text("utf-8"),
        "tables": json.dumps(tables),
        "database_format": DATABASE_FORMAT,
    }
    comments = {
        "is_current": "Whether the other tables hold this release.",
        "tables": "For rdnset's next load: each table's columns, and a fingerprint that shows edits by others.",
    }
    releases = schema.table("releases", "version")
    releases.put(pa.Table.from_pylist([row]), "The releases that were loaded", comments)
    statement = "UPDATE {table} SET is_current = false WHERE is_current AND version <> {version}"
    releases.run(statement, version=Literal(release.version))


def load_forecasts(schema: Schema, forecasts: "Handover") -> list[str]:
    """Returns the tables that changed. No real forecast is ever deleted from `forecasts`."""
    from rdnset.forecast.handover import KEY
    from rdnset.publishing.forecasts import meanings

    changed = []
    for name, frame in (("forecasts", forecasts.history), ("latest_forecast", forecasts.latest)):
        table, is_latest = schema.table(name, *KEY), frame is forecasts.latest
        purpose = "The newest forecast" if is_latest else "Every forecast, with its outcome once that is known"
        rows = pa.Table.from_pandas(frame, preserve_index=False)
        if table.put(rows, purpose, meanings(frame), is_all=is_latest):
            changed.append(f"{schema.name}.{name}")
        if not frame["synthetic"].any():
            table.run("DELETE FROM {table} WHERE synthetic")
    return changed
