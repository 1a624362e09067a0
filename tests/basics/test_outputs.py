"""No command writes its output over what rdnset has stored."""

import shutil
from pathlib import Path

import pytest

from support import ROOT, rdnset

FORECAST = "forecasts/2024-10-27/20241026T080500Z-ensemble-1eeb3ac7cf7d.parquet"
STORED = ["archive/index.sqlite", "archive/raw/receipts.txt", "releases/latest.txt", "builds/told.json"]


@pytest.fixture
def folder():
    shutil.copytree(ROOT / "tests/fixtures/data-folder-v1-synthetic-refresh", "rdnset-data")
    shutil.copytree(ROOT / "tests/forecast/forecasts-v1", "rdnset-data/forecasts")
    return Path("rdnset-data")


@pytest.mark.parametrize("call", ["report --output", "analyze --html", "doctor --save"])
def test_stored_files_are_refused_and_left_as_they_are(folder, call, monkeypatch):
    monkeypatch.setenv("RDNSET_MIRROR", "http://127.0.0.1:9")
    for name in (*STORED, "rdnset.toml", "refresh.log", FORECAST):
        before = (folder / name).read_bytes()
        assert str(folder / name) in rdnset(*call.split(), folder / name, status=2).err
        assert (folder / name).read_bytes() == before


def test_a_link_does_not_hide_the_archive(folder):
    Path("out").symlink_to(folder / "archive/raw")
    assert "a data folder's own files" in rdnset("report", "--output", "out/receipts.txt", status=2).err


@pytest.mark.parametrize("name", ["rdnset-data/full.csv", "rdnset-data/releases/full.csv", "archive/full.csv"])
def test_other_places_are_free(folder, name):
    rdnset("export", "--output", name)
    assert Path(name).read_text("utf-8").startswith("timestamp,")
