"""Damage is found, and all but the raw files can be made again."""

import gzip
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from rdnset.archive.store import Archive
from support import ROOT, in_a_process, rdnset

BUILD = ("build", "--start", "2024-10-01", "--end", "2024-10-31", "--no-ex-ante", "--no-latest", "--json")


@pytest.fixture
def version(demo_copy):
    return rdnset(*BUILD).json["version"]


def scramble(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 0xFF
    path.write_bytes(content)


def raw_file(folder, name="fred"):
    archive = Archive(folder)
    return archive.raw.path(next(entry for entry in archive.entries if name in entry.origin).parts[0])


def edit_index(folder):
    with closing(sqlite3.connect(folder / "archive/index.sqlite")) as connection, connection:
        connection.execute(
            "UPDATE entries SET receipt = CAST(replace(receipt, 'import', 'empty') AS BLOB) WHERE id = 3"
        )


DAMAGES = {
    "index gone": lambda folder: (folder / "archive/index.sqlite").unlink(),
    "index overwritten": lambda folder: (folder / "archive/index.sqlite").write_bytes(b"junk" * 500),
    "index row altered": edit_index,
    "receipts gone": lambda folder: (folder / "archive/raw/receipts.txt").unlink(),
    "receipt altered": lambda folder: scramble(folder / "archive/raw/receipts.txt"),
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_either_copy_of_the_index_restores_the_other(version, demo_copy, damage):
    DAMAGES[damage](demo_copy)
    run = rdnset(*BUILD)
    assert (run.json["version"], "is damaged" in run.err) == (version, True)
    assert "Restored" in rdnset("repair").out
    assert rdnset(*BUILD).json["warnings"] == []


def test_damaged_caches_are_made_again(version, demo_copy):
    for path in (demo_copy / "cache").rglob("*"):
        if path.is_file():
            scramble(path)
    assert rdnset(*BUILD).json["version"] == version


def test_half_a_receipt_from_a_killed_writer_is_no_damage(demo_copy):
    with (demo_copy / "archive/raw/receipts.txt").open("ab") as file:
        file.write(b'0badf00d {"id":99,"ti')
    assert rdnset(*BUILD).json["warnings"] == []
    rdnset("import", ROOT / "sample_data")
    assert (demo_copy / "archive/raw/receipts.txt").read_bytes().endswith(b"}\n")


def test_entries_lost_from_both_copies_stop_a_build_until_repaired(demo_copy):
    DAMAGES["index gone"](demo_copy)
    DAMAGES["receipt altered"](demo_copy)
    assert "rdnset repair" in rdnset("build", status=1).err
    assert "1 raw file has no entry" in rdnset("repair", status=3).out
    assert "1 imported" in rdnset("import", ROOT / "sample_data").out
    rdnset("build")


@pytest.mark.parametrize("lines", [0, 4])
def test_an_archive_that_has_lost_its_index_is_not_taken_for_a_smaller_one(demo_copy, lines):
    (demo_copy / "archive/index.sqlite").write_bytes(b"")
    receipts = demo_copy / "archive/raw/receipts.txt"
    receipts.write_bytes(b"".join(receipts.read_bytes().splitlines(True)[:lines]))
    assert "lost entries" in rdnset("status", status=1).err


def test_a_damaged_raw_file_is_named_and_an_import_restores_it(version, demo_copy):
    raw_file(demo_copy).write_bytes(gzip.compress(b"DATE,DCOILBRENTEU\n2024-06-03,99\n"))
    assert "synthetic-fred-brent.csv is damaged" in rdnset("status").err
    assert rdnset(*BUILD).json["version"] == version  # from the cache
    shutil.rmtree(demo_copy / "cache")
    assert "Import that file again" in rdnset("build", status=1).err
    rdnset("repair", status=3)
    rdnset("import", ROOT / "sample_data")
    assert rdnset(*BUILD).json["version"] == version


def test_writing_a_file_off_shows_as_lost_coverage(version, demo_copy):
    raw_file(demo_copy).unlink()
    rdnset("repair", "--write-off")
    findings = rdnset(*BUILD, status=4).json["findings"]
    assert [(f["check"], f["column"]) for f in findings if f["severity"] == "error"] == [("coverage", "brent_price")]


def test_a_second_writer_is_told_who_holds_the_lock_and_a_build_goes_on(demo_copy):
    with Archive(demo_copy).writing("fetch"):
        refused = in_a_process("import", ROOT / "sample_data")
        assert (refused.status, "locked by `rdnset fetch`, process" in refused.err) == (1, True)
        rdnset("build")


def test_a_newer_format_is_refused_untouched(demo_copy):
    Path(demo_copy, "archive/format.json").write_text('{"archive": 2}')
    assert "Upgrade rdnset" in rdnset("import", ROOT / "sample_data", status=1).err
