import json
import os
import shutil
from datetime import date
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from rdnset.basics.errors import RdnsetError
from rdnset.publishing import places
from rdnset.publishing.publish import publish
from rdnset.publishing.summary import changes_page
from rdnset.release.diff import Diff, Revision, TableDiff
from rdnset.release.reader import Release
from support import rdnset

BOTH = ("latest", "daily")


def files_in(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def manifest_of(release):
    return json.loads(Path(f"out/{release.version}.changes/changes.json").read_text())


def test_the_pointer_is_written_last_and_nothing_is_sent_twice(releases):
    call = ("publish", "out", "--release", releases.first.path, "--json")
    assert rdnset(*call).json["copied"][-1] == "latest.txt"
    assert rdnset("verify", "out", "--json").json["version"] == releases.first.version
    assert rdnset(*call).json["copied"] == []
    assert not Path("out/daily").exists()


def test_the_pointer_stays_if_the_copy_breaks_off(releases, monkeypatch):
    publish(releases.first, "out", pointers=BOTH)
    write = places.write_whole
    monkeypatch.setattr(
        places, "write_whole", lambda path, data: write(path, data[:9] if "flags" in path.name else data)
    )
    with pytest.raises(RdnsetError, match="reads back differently"):
        publish(releases.second, "out", pointers=BOTH)
    assert Path("out/daily.txt").read_text().strip() == releases.first.version
    assert files_in("out/daily") == files_in(releases.first.path)


def test_daily_holds_the_daily_release_and_no_table_of_an_earlier_one(releases):
    publish(releases.first, "out", pointers=BOTH)
    Path("out/daily/mine.parquet").write_bytes(b"mine")
    Path("out/daily/.tmp-0123456789ab-full.parquet").write_bytes(b"half a file, from a run that was killed")
    publish(releases.second, "out", pointers=BOTH)
    publish(releases.other_target, "out")
    assert files_in("out/daily") == files_in(releases.second.path) | {"mine.parquet": b"mine"}
    assert duckdb.sql("SELECT max(delivery_date) FROM 'out/daily/full.parquet'").fetchall() == [(date(2024, 10, 30),)]


def test_each_profile_has_its_own_folder(releases):
    publish(releases.first, "out", profile="fixing-i", pointers=BOTH)
    publish(releases.other_target, "out", profile="fixing-ii", pointers=BOTH)
    assert sorted(path.name for path in Path("out").iterdir()) == ["fixing-i", "fixing-ii"]
    assert files_in("out/fixing-i/daily") == files_in(releases.first.path)


def test_a_release_named_by_its_path_does_not_go_to_the_other_auctions_readers(releases):
    rdnset("init", "--auction", "both")
    assert "another auction" in rdnset("publish", "out", "--release", releases.first.path, status=2).err
    assert [path.name for path in Path("out").iterdir()] == ["fixing-i"]


@pytest.mark.parametrize("name", ["latest.txt", "daily.txt", "daily/README.md", "daily/full.parquet"])
def test_a_file_that_is_not_ours_is_left_alone(releases, name):
    Path("out/daily").mkdir(parents=True)
    Path("out", name).write_text("The newest report is on the wiki.")
    with pytest.raises(RdnsetError, match=f"out/{name} is not from rdnset"):
        publish(releases.first, "out", pointers=BOTH)
    assert Path("out", name).read_text() == "The newest report is on the wiki."


def test_a_link_called_daily_does_not_get_its_release_overwritten(releases):
    publish(releases.first, "out")
    Path("out/daily").symlink_to(releases.first.version)
    with pytest.raises(RdnsetError, match="is a link"):
        publish(releases.second, "out", pointers=BOTH)
    assert files_in(f"out/{releases.first.version}") == files_in(releases.first.path)
    assert Path("out/daily.txt").read_text().strip() == releases.second.version


@pytest.mark.parametrize("pruned", [False, True])
@pytest.mark.parametrize("step", [("first", "second"), ("second", "other_target")])
def test_the_old_table_with_the_changes_put_in_is_the_new_one(releases, step, pruned):
    old, new = (getattr(releases, name) for name in step)
    publish(old, "out")
    publish(Release.open(shutil.copytree(new.path, Path("alone"))) if pruned else new, "out")
    manifest = manifest_of(new)
    assert (manifest["since"], list(manifest["tables"])) == (old.version, new.tables)
    for table, change in manifest["tables"].items():
        had, rows, expected = (
            pd.read_parquet(f"out/{folder}/{table}.parquet").set_index("timestamp")
            for folder in (old.version, f"{new.version}.changes", new.version)
        )
        had = had.drop(index=pd.to_datetime(change["removed_rows"], utc=True), columns=change["removed_columns"])
        patched = pd.concat([had.drop(rows.index, errors="ignore"), rows]).sort_index()
        pd.testing.assert_frame_equal(patched, expected, check_like=True, check_exact=True, check_dtype=False)


def test_the_changes_hold_no_row_that_stayed_the_same(releases):
    publish(releases.first, "out")
    warnings = publish(releases.second, "out").warnings
    rows = pd.read_parquet(f"out/{releases.second.version}.changes/full.parquet")
    assert list(rows["timestamp"]) == [
        pd.Timestamp("2024-10-26 08:00Z"),
        *pd.date_range("2024-10-29 23:00Z", periods=24, freq="h"),
    ]
    manifest = manifest_of(releases.second)
    assert (manifest["removed_tables"], manifest["tables"]["extras"]["added_columns"]) == (["reduced"], ["farm"])
    assert manifest["tables"]["full"]["removed_rows"][0] == "2024-10-23T22:00:00Z"
    assert "narrower release: it runs from 2024-10-25 to 2024-10-30, not from 2024-10-24" in warnings[0]
    summary = Path(f"out/{releases.second.version}.changes.md").read_text("utf-8")
    assert "Removed 24 rows: 2024-10-24" in summary


def test_the_changes_are_since_what_the_readers_of_that_pointer_had(releases):
    first, second, third = releases.first, releases.second, releases.other_target
    publish(first, "out", pointers=BOTH)
    assert (manifest_of(first)["since"], manifest_of(first)["tables"]["full"]["rows"]) == (None, 6 * 24 + 1)
    publish(third, "out")
    publish(second, "out", pointers=BOTH)
    publish(second, "out", pointers=BOTH)
    assert manifest_of(second)["since"] == first.version
    publish(first, "out", pointers=BOTH)
    assert manifest_of(first)["since"] == second.version


def test_a_change_of_flags_alone_is_named():
    flags = TableDiff([], [], [], [], {}, [Revision("load", date(2024, 7, 1), date(2024, 7, 1), 1, 0, 0, None)])
    assert "some flags have" in changes_page("b", Diff("a", "b", False, [], [], {"flags": flags}))


def test_prune_thins_a_published_folder_and_spares_what_is_named_or_not_ours(releases):
    publish(releases.first, "out", pointers=BOTH)
    publish(releases.other_target, "out")
    publish(releases.second, "out")
    Path("out/2020-01-01-00000000").mkdir()
    Path("out/2020-01-01-00000000/full.parquet").write_text("mine")
    before, old = {path.name for path in Path("out").iterdir()}, releases.other_target.version
    assert rdnset("prune", "out", "--keep", "1", "--dry-run", "--json").json["removed"] == [old]
    assert Path("out", old).exists()
    assert rdnset("prune", "out", "--keep", "1", "--json").json["kept"] == [
        releases.first.version,
        releases.second.version,
    ]
    assert before - {path.name for path in Path("out").iterdir()} == {old, f"{old}.changes", f"{old}.changes.md"}
    assert "has no latest.txt" in rdnset("prune", "elsewhere", "--keep", "1", status=2).err


@pytest.mark.parametrize("place", ["releases", "releases/latest"])
def test_not_into_the_data_folders_own_releases(demo_copy, place):
    rdnset("publish", demo_copy / place, status=2)


def test_a_destination_that_fails_does_not_hold_back_the_others(releases):
    Path("file").write_text("")
    Path("rdnset.toml").write_text('[publish]\ndestination = ["file/out", "out"]')
    assert "file/out failed" in rdnset("publish", "--release", releases.first.path, status=3).err
    assert Path("out/latest.txt").exists()


def test_other_accounts_can_read_what_the_umask_allows(demo_copy):
    before = os.umask(0o027)
    try:
        built = rdnset("build", "--start", "2024-11-08", "--json").path
        publish(Release.open(built), "out", pointers=BOTH)
    finally:
        os.umask(before)
    modes = {
        (path.is_dir(), path.stat().st_mode & 0o777) for path in [built, *built.iterdir(), *Path("out").rglob("*")]
    }
    assert modes == {(True, 0o750), (False, 0o640)}
