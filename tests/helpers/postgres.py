"""A real PostgreSQL on loopback, with a fresh database for each test."""

import itertools
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest

_NUMBERS = itertools.count(1)
# The role `postgres` is trusted. Any other, which a test may make, needs its password.
_ACCESS = "host all postgres 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 scram-sha-256\n"


def programs() -> Path | None:
    """Debian keeps the server's programs off the PATH."""
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    return Path(found).resolve().parent if found else None


@dataclass(frozen=True)
class Database:
    port: int
    name: str = "postgres"

    @property
    def url(self):
        return f"postgresql://postgres@127.0.0.1:{self.port}/{self.name}"

    def connect(self, **options):
        import psycopg

        return psycopg.connect(self.url, **options)

    def rows(self, statement, parameters=None):
        with self.connect(autocommit=True) as connection:
            cursor = connection.execute(statement, parameters)
            return cursor.fetchall() if cursor.description else []

    def psql(self, statement):
        command = [programs() / "psql", "--no-psqlrc", "--tuples-only", "--no-align", "-c", statement, self.url]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    def fresh(self):
        """Another database on the same server."""
        name = f"test_{next(_NUMBERS)}"
        self.rows(f"CREATE DATABASE {name}")
        return Database(self.port, name)


@contextmanager
def serving_postgres(*, durable=False):
    """The server refuses to run as root, and is then started as `nobody`."""
    account = {"user": "nobody", "extra_groups": []} if os.geteuid() == 0 else {}
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory(prefix="rdnset-postgres-") as folder:
        data = Path(folder, "data")

        def run(program, *arguments):
            command = [programs() / program, "--pgdata", data, *arguments]
            done = subprocess.run(command, capture_output=True, text=True, cwd=folder, **account)
            assert done.returncode == 0, done.stdout + done.stderr

        if account:
            shutil.chown(folder, "nobody")
        run("initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync")
        (data / "pg_hba.conf").write_text(_ACCESS)
        options = f"-h 127.0.0.1 -p {port} -c unix_socket_directories= -c fsync={'on' if durable else 'off'}"
        run("pg_ctl", "start", "--log", data / "server.log", "--options", options)
        try:
            yield Database(port)
        finally:
            run("pg_ctl", "stop", "--mode=immediate")


@pytest.fixture(scope="session")
def postgres_server():
    if programs() is None:
        pytest.skip("PostgreSQL's server is not installed")
    pytest.importorskip("psycopg", reason="the extra `postgres` is not installed")
    with serving_postgres() as server:
        yield server


@pytest.fixture
def postgres(postgres_server):
    return postgres_server.fresh()
