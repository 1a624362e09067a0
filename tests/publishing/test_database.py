"""Against a real PostgreSQL on loopback."""

import shutil
import subprocess
import time
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from rdnset.basics.errors import RdnsetError
from rdnset.publishing.publish import publish
from rdnset.release.reader import Release
from support import command, rdnset


def assert_holds(postgres, release, schema="rdnset"):
    assert postgres.rows(f"SELECT version FROM {schema}.releases WHERE is_current") == [(release.version,)]
    with postgres.connect() as connection:
        for name in release.tables:
            table = pq.read_table(release.path / f"{name}.parquet")
            columns = ", ".join(f'"{column}"' for column in table.column_names)
            found = connection.execute(f"SELECT {columns} FROM {schema}.{name} ORDER BY 1").fetchall()
            assert found == list(zip(*table.to_pydict().values(), strict=True)), name


def comment_on(postgres, table, column):
    statement = (
        "SELECT col_description(attrelid, attnum) FROM pg_attribute WHERE attrelid = %s::regclass AND attname = %s"
    )
    return postgres.rows(statement, (table, column))[0][0]


def test_every_table_arrives_exactly_with_its_key_types_and_units(releases, postgres):
    rdnset("publish", postgres.url, "--release", releases.second.path)
    assert_holds(postgres, releases.second)
    assert postgres.psql("SELECT count(*) FROM rdnset.ex_ante_15min WHERE delivery_date = '2024-10-27'") == "100\n"
    description = postgres.psql(r"\d rdnset.full")
    assert all(line in description for line in ("timestamp|timestamp with time zone", "hour|integer"))
    keys = postgres.rows(
        "SELECT count(*) FROM pg_constraint WHERE contype = 'p' AND connamespace = 'rdnset'::regnamespace"
    )
    assert keys == [(len(releases.second.tables) + 1,)]
    assert comment_on(postgres, "rdnset.full", "load").startswith("MW. ")
    own = comment_on(postgres, "rdnset.extras", "farm")
    assert own.startswith("=MW'); DROP TABLE x; --. <b>Our</b> farm | 100% {=1+1}")
    assert "may not be passed outside" in own


@pytest.mark.parametrize("pruned", [False, True])
def test_only_changed_rows_are_written(releases, postgres, pruned):
    second = Release.open(shutil.copytree(releases.second.path, Path("alone"))) if pruned else releases.second
    publish(releases.first, postgres.url)
    written = "SELECT timestamp, xmin::text FROM rdnset.full"
    before = set(postgres.rows(written))
    publish(second, postgres.url)
    assert len(set(postgres.rows(written)) - before) == 24 + 1
    assert_holds(postgres, second)
    assert postgres.rows("SELECT count(*) FROM rdnset.reduced") == [(0,)]
    assert publish(second, postgres.url).copied == []


def test_a_column_that_the_release_no_longer_has_is_null_and_views_survive(releases, postgres):
    publish(releases.second, postgres.url)
    postgres.rows("CREATE VIEW mine AS SELECT fixing_i_price FROM rdnset.full")
    postgres.rows("ALTER TABLE rdnset.full ADD COLUMN remark text DEFAULT 'mine'")
    assert "its target is fixing_ii_price" in publish(releases.other_target, postgres.url).warnings[0]
    assert_holds(postgres, releases.other_target)
    assert postgres.rows("SELECT count(fixing_i_price) FROM mine") == [(0,)]
    assert postgres.rows("SELECT DISTINCT remark FROM rdnset.full") == [("mine",)]
    publish(releases.second, postgres.url)
    assert_holds(postgres, releases.second)


def test_what_others_did_to_our_tables_is_put_right(releases, postgres):
    publish(releases.other_target, postgres.url)
    postgres.rows("UPDATE rdnset.full SET load = 1 WHERE hour = 3; TRUNCATE rdnset.flags; DROP TABLE rdnset.extras")
    postgres.rows("ALTER TABLE rdnset.ex_ante DROP COLUMN load_forecast")
    publish(releases.other_target, postgres.url)
    assert_holds(postgres, releases.other_target)


def test_tables_that_are_not_ours_are_left_alone(releases, postgres):
    postgres.rows("CREATE SCHEMA rdnset; CREATE TABLE rdnset.reduced AS SELECT 7 AS mine")
    with pytest.raises(RdnsetError, match=r"rdnset\.reduced is there, but is not from rdnset"):
        publish(releases.first, postgres.url)
    assert postgres.rows("SELECT tablename FROM pg_tables WHERE schemaname = 'rdnset'") == [("reduced",)]
    publish(releases.other_target, postgres.url)
    assert postgres.rows("SELECT * FROM rdnset.reduced") == [(7,)]


def test_two_profiles_share_a_database(releases, postgres):
    publish(releases.first, postgres.url, profile="fixing-i")
    publish(releases.other_target, postgres.url, profile="fixing-ii")
    with pytest.raises(RdnsetError, match="belongs to the profile fixing-i"):
        publish(releases.second, postgres.url, profile="fixing_i")
    assert_holds(postgres, releases.first, "rdnset_fixing_i")
    assert_holds(postgres, releases.other_target, "rdnset_fixing_ii")


@pytest.mark.slow
def test_a_kill_in_mid_load_leaves_the_old_release(releases, postgres):
    publish(releases.first, postgres.url)
    has_written_and_waits = """
        SELECT 1 FROM pg_locks w JOIN pg_locks h USING (pid)
        WHERE NOT w.granted AND h.relation = 'rdnset.full'::regclass AND h.mode = 'RowExclusiveLock'"""
    with postgres.connect() as blocker:
        blocker.execute("LOCK rdnset.flags IN SHARE MODE")  # the load gets as far as this table
        with subprocess.Popen(command("publish", postgres.url, "--release", releases.second.path)) as loading:
            while not postgres.rows(has_written_and_waits):
                assert loading.poll() is None
                time.sleep(0.05)
            seen_meanwhile = postgres.psql("SELECT max(delivery_date) FROM rdnset.full")
            loading.kill()
    assert seen_meanwhile == "2024-10-29\n"
    assert_holds(postgres, releases.first)
    publish(releases.second, postgres.url)
    assert_holds(postgres, releases.second)


def test_a_password_works_from_libpqs_places_and_is_never_shown(releases, postgres, monkeypatch):
    role = f"{postgres.name}_writer"
    postgres.rows(f"CREATE ROLE {role} LOGIN PASSWORD 'Tajne@1'; CREATE SCHEMA rdnset AUTHORIZATION {role}")
    url = postgres.url.replace("postgres@", f"{role}@")
    call = ("--release", releases.other_target.path, "--json")
    runs = [
        rdnset("publish", url.replace("@", ":Tajne%401@"), *call),
        rdnset("publish", f"{url}?password=Tajne%401", *call),
        rdnset("publish", url.replace("@", ":TajneZle@"), *call, status=1),
    ]
    assert "password authentication failed" in runs[-1].err
    assert "Tajne" not in "".join(run.out + run.err for run in runs) + postgres.psql("TABLE rdnset.releases")
    monkeypatch.setenv("PGPASSWORD", "Tajne@1")
    rdnset("publish", url, *call)
