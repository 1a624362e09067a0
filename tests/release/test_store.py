"""The names that lead to a release."""

import shutil
from pathlib import Path

import pytest

import rdnset as api
from support import rdnset

SHORT = ("--start", "2024-07-01", "--end", "2024-07-02", "--json")


def version(name):
    return rdnset("verify", name, "--json").json["version"]


def test_any_build_moves_latest_and_warns_if_it_is_narrower(demo, demo_copy):
    run = rdnset("build", *SHORT)
    assert (version("latest"), version("previous")) == (run.json["version"], demo.json["version"])
    assert "narrower release: it runs from 2024-07-01 to 2024-07-02" in run.err
    assert "narrower" not in rdnset("build").err
    assert version("previous") == run.json["version"]


def test_no_latest(demo, demo_copy):
    run = rdnset("build", "--no-latest", *SHORT)
    api.build(start="2024-07-03", end="2024-07-04", latest=False)
    assert (version("latest"), run.json["latest"], run.json["warnings"]) == (demo.json["version"], False, [])
    assert "no release from before the latest" in rdnset("verify", "previous", status=1).err


def test_daily_needs_a_refresh(demo_copy):
    with pytest.raises(api.RdnsetError, match="rdnset refresh"):
        api.load(version="daily")


def test_an_older_release_does_not_pass_for_a_previous_one_that_is_gone(demo_copy):
    before = rdnset("build", *SHORT).path
    api.build(start="2024-07-03", end="2024-07-04")
    shutil.rmtree(before)
    assert "pruned" in rdnset("diff", "previous", "latest", status=1).err


def test_a_received_folder_may_be_called_daily(demo):
    shutil.copytree(demo.path, "daily")
    assert version("daily") == demo.json["version"]


@pytest.mark.parametrize(
    "call", ["status", "build", "export", "columns", "report", "prune --keep 1", "verify 2024-01-01-1a2b3c4d"]
)
def test_a_mistyped_data_folder_is_named_and_not_made(call):
    assert "There is no data folder" in rdnset(*call.split(), "--data-dir", "rdnset-dta", status=1).err
    assert not Path("rdnset-dta").exists()


def test_columns_does_not_take_a_mistyped_variable_for_no_release(monkeypatch):
    monkeypatch.setenv("RDNSET_DATA_DIR", "rdnset-dta")
    assert "There is no data folder" in rdnset("columns", status=1).err
