"""One of our tables in PostgreSQL. Every name and text goes into a statement quoted."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import psycopg
import pyarrow as pa
from psycopg.copy import QueuedLibpqWriter
from psycopg.sql import SQL, Composable, Identifier, Literal

from rdnset.basics.errors import RdnsetError
from rdnset.publishing import binary_copy

_MARK = "Written by rdnset."  # starts the comment of each table that is ours
_LONGEST_NAME_BYTES = 63  # PostgreSQL would cut a longer name short in silence
_INCOMING = Identifier("pg_temp", "rdnset_incoming")


@dataclass(frozen=True)
class SqlTable:
    connection: psycopg.Connection[Any]
    schema: str
    name: str
    key: Sequence[str] = ("timestamp",)

    def run(self, statement: str, **parts: Composable) -> psycopg.Cursor[Any]:
        """`{table}` stands for this table."""
        return self.connection.execute(SQL(statement).format(table=Identifier(self.schema, self.name), **parts))

    def _comment(self) -> str | None:
        """None if nothing has this name."""
        row = self.connection.execute(
            "SELECT coalesce(obj_description(c.oid, 'pg_class'), '') FROM pg_class c"
            " JOIN pg_namespace n ON n.oid = c.relnamespace WHERE n.nspname = %s AND c.relname = %s",
            (self.schema, self.name),
        ).fetchone()
        return row[0] if row else None

    def is_ours(self) -> bool:
        return (self._comment() or "").startswith(_MARK)

    def column_comments(self) -> dict[str, str | None]:
        rows = self.connection.execute(
            "SELECT attname, col_description(attrelid, attnum) FROM pg_attribute"
            " WHERE attrelid = %s::regclass AND attnum > 0 AND NOT attisdropped",
            (Identifier(self.schema, self.name).as_string(self.connection),),
        )
        return dict(rows.fetchall())

    def fingerprint(self) -> str:
        """Any write changes it, since a row's xmin names the transaction that last wrote the row."""
        count, total = self.run("SELECT count(*), sum(xmin::text::bigint) FROM {table}").fetchall()[0]
        return f"{count}:{total}"

    def put(self, rows: pa.Table, purpose: str, comments: Mapping[str, str], *, is_all: bool = False) -> int:
        """Make the table and columns that are missing, write the rows that differ, and return how many did.

        If `rows` `is_all` that the table should hold, any others are deleted.
        """
        for name in (self.schema, *rows.column_names):
            if len(name.encode()) > _LONGEST_NAME_BYTES:
                raise RdnsetError(f"{name} is too long a name for PostgreSQL. Keep it to {_LONGEST_NAME_BYTES} bytes.")
        if self._comment() is None:
            written = self._create(rows, purpose)
        elif self.is_ours():
            self._add_columns(rows.schema)
            written = self._merge(rows, is_all) if len(rows) or is_all else 0
        else:
            raise RdnsetError(
                f"{self.schema}.{self.name} is there, but is not from rdnset: its comment does not start with "
                f"{_MARK!r} Nothing was changed. Rename it, or publish to another database."
            )
        self.describe(comments)
        return written

    def describe(self, comments: Mapping[str, str]) -> None:
        there = self.column_comments()
        for name, comment in comments.items():
            if there.get(name, comment) != comment:
                self.run("COMMENT ON COLUMN {table}.{name} IS {text}", name=Identifier(name), text=Literal(comment))

    def delete(self, timestamps: Sequence[object]) -> int:
        return self.run('DELETE FROM {table} WHERE "timestamp" = ANY({all})', all=Literal(list(timestamps))).rowcount

    def set_null(self, columns: Sequence[str]) -> int:
        statement = "UPDATE {table} SET {nulls} WHERE num_nonnulls({columns}) > 0"
        return self.run(statement, nulls=_each("{0} = NULL", columns), columns=_each("{0}", columns)).rowcount

    def _create(self, rows: pa.Table, purpose: str) -> int:
        self.run("CREATE TABLE {table} ({columns})", columns=SQL(", ").join(map(_definition, rows.schema)))
        self.run("COMMENT ON TABLE {table} IS {text}", text=Literal(f"{_MARK} {purpose}"))
        self._copy(rows, Identifier(self.schema, self.name))
        self.run("ALTER TABLE {table} ADD PRIMARY KEY ({key})", key=_each("{0}", self.key))  # faster after the rows
        return len(rows)

    def _add_columns(self, schema: pa.Schema) -> None:
        there = self.column_comments()
        for field in schema:
            if field.name not in there:
                self.run("ALTER TABLE {table} ADD COLUMN {column}", column=_definition(field))

    def _merge(self, rows: pa.Table, is_all: bool) -> int:
        names = rows.column_names
        parts = {
            "incoming": _INCOMING,
            "definitions": SQL(", ").join(map(_definition, rows.schema)),
            "columns": _each("{0}", names),
            "assignments": _each("{0} = i.{0}", names),
            "ours": _each("t.{0}", names),
            "theirs": _each("i.{0}", names),
            "same_key": _each("t.{0} = i.{0}", self.key, " AND "),
        }
        statements = [
            "UPDATE {table} t SET {assignments} FROM {incoming} i"
            " WHERE {same_key} AND ROW({ours}) IS DISTINCT FROM ROW({theirs})",
            "INSERT INTO {table} ({columns}) SELECT * FROM {incoming} i"
            " WHERE NOT EXISTS (SELECT FROM {table} t WHERE {same_key})",
        ]
        if is_all:
            statements.append("DELETE FROM {table} t WHERE NOT EXISTS (SELECT FROM {incoming} i WHERE {same_key})")
        self.run("CREATE TEMPORARY TABLE {incoming} ({definitions})", **parts)
        self._copy(rows, _INCOMING)
        written = sum(self.run(statement, **parts).rowcount for statement in statements)
        self.run("DROP TABLE {incoming}", **parts)
        return written

    def _copy(self, rows: pa.Table, into: Identifier) -> None:
        """The table was made in this transaction, so FREEZE can spare its first reader the rewriting of every page."""
        cursor = self.connection.cursor()
        statement = SQL("COPY {} FROM STDIN (FORMAT binary, FREEZE)").format(into)
        with cursor.copy(statement, writer=QueuedLibpqWriter(cursor)) as copy:  # it sends while we encode
            for piece in binary_copy.pieces(rows):
                copy.write(piece)


def _each(pattern: str, names: Iterable[str], between: str = ", ") -> Composable:
    return SQL(between).join(SQL(pattern).format(Identifier(name)) for name in names)


def _definition(field: pa.Field) -> Composable:
    return SQL("{} {}").format(Identifier(field.name), SQL(binary_copy.sql_type(field.type)))
