"""Only the holder of the lock adds entries, and both copies of the index get them."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from rdnset.archive.index import Entry
from rdnset.archive.store import Archive
from rdnset.basics.errors import RdnsetError
from rdnset.clock import timegrid


def test_a_writer_that_has_released_the_lock_adds_nothing_more():
    archive, entry = Archive(Path("data")), Entry(id=0, time=timegrid.now(), kind="withdrawal", origin="lost")
    with archive.writing("fetch"):
        archive.add(entry)
    with pytest.raises(RdnsetError, match="had ended"):
        archive.add(entry)
    with archive.writing("fetch"):
        archive.add(entry)
    assert [each.id for each in Archive(Path("data")).entries] == [1, 2]


def rows_in_database(folder):
    with closing(sqlite3.connect(f"{folder}/archive/index.sqlite")) as connection:
        return connection.execute("SELECT count(*) FROM entries").fetchone()[0]


def test_a_kill_within_a_batch_loses_no_entry_and_is_no_damage():
    archive, entry = Archive(Path("data")), Entry(id=0, time=timegrid.now(), kind="withdrawal", origin="lost")
    with archive.writing("import"), archive.index.in_batches():
        archive.add(*[entry] * 100)
        archive.add(entry, entry)
        shutil.copytree("data", "killed", ignore=shutil.ignore_patterns("writer.*"))
    assert (rows_in_database("data"), rows_in_database("killed")) == (102, 100)
    killed = Archive(Path("killed"))
    assert (len(killed.entries), killed.complaints()) == (102, [])
    with killed.writing("import"):
        assert rows_in_database("killed") == 102


def test_a_batch_that_an_error_ends_is_still_written():
    archive, entry = Archive(Path("data")), Entry(id=0, time=timegrid.now(), kind="withdrawal", origin="lost")
    with pytest.raises(KeyboardInterrupt), archive.writing("import"), archive.index.in_batches():
        archive.add(entry)
        raise KeyboardInterrupt
    assert rows_in_database("data") == 1
