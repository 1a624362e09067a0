"""Only the holder of the lock adds entries."""

from pathlib import Path

import pytest

from rdnset import timegrid
from rdnset.archive.index import Entry
from rdnset.archive.store import Archive
from rdnset.errors import RdnsetError


def test_a_writer_that_has_released_the_lock_adds_nothing_more():
    archive, entry = Archive(Path("data")), Entry(id=0, time=timegrid.now(), kind="withdrawal", origin="lost")
    with archive.writing("fetch"):
        archive.add(entry)
    with pytest.raises(RdnsetError, match="had ended"):
        archive.add(entry)
    with archive.writing("fetch"):
        archive.add(entry)
    assert [each.id for each in Archive(Path("data")).entries] == [1, 2]
