"""What was published in format 1 is carried on. Both fixtures are synthetic, and are never made again.

The database is a dump of FIRST with the forecast in forecasts-v1. The folder holds SECOND, published after FIRST. It
differs in one price, 310.5 at 04:00 UTC, and has more columns in `extras`.
"""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from formats import FIXTURES
from rdnset.publishing.publish import publish
from rdnset.release.reader import Release
from support import ROOT, rdnset

FOLDER = FIXTURES / "published-v1-synthetic"
FIRST, SECOND = "2025-02-13-472883d4", "2025-02-13-58e4bf3f"
PRICES = [310.5 if hour == 5 else 300 + hour for hour in range(24)]


@pytest.fixture
def first():
    return Release.open(shutil.copytree(FIXTURES / "data-folder-v1/releases" / FIRST, Path("releases", FIRST)))


@pytest.fixture
def second():
    return Release.open(shutil.copytree(FOLDER / SECOND, Path("releases", SECOND)))


def test_changes_are_still_written_as_their_readers_know_them(first, second):
    publish(first, "out")
    publish(second, "out")
    folders = [Path(root, f"{SECOND}.changes") for root in (FOLDER, "out")]
    stored, written = (json.loads((folder / "changes.json").read_text()) for folder in folders)
    for table, described in stored.pop("tables").items():
        assert described.items() <= written["tables"][table].items()
        pd.testing.assert_frame_equal(*(pd.read_parquet(folder / f"{table}.parquet") for folder in folders))
    assert stored.items() <= written.items()
    assert pd.read_parquet(folders[0] / "full.parquet")["fixing_i_price"].tolist() == [310.5]


def test_a_stored_folder_is_published_to_and_pruned(first):
    shutil.copytree(FOLDER, "out")
    assert rdnset("verify", "out", "--json").json["version"] == SECOND
    publish(first, "out")
    changes = json.loads(Path(f"out/{FIRST}.changes/changes.json").read_text())
    assert (changes["since"], changes["tables"]["full"]["rows"]) == (SECOND, 1)
    assert rdnset("prune", "out", "--keep", 1, "--json").json["removed"] == [SECOND]
    assert list(Path("out").glob(f"{SECOND}*")) == []


@pytest.mark.parametrize("is_restored", [True, False])
def test_a_stored_database_takes_the_next_release(first, second, postgres, is_restored):
    postgres.rows((FIXTURES / "database-v1-synthetic.sql").read_text("utf-8"))
    if not is_restored:  # restoring changes the fingerprints, and rdnset then compares every row
        tables = json.loads(postgres.rows("SELECT tables FROM rdnset.releases")[0][0])
        for name, table in tables.items():
            fingerprint = f"SELECT count(*) || ':' || sum(xmin::text::bigint) FROM rdnset.{name}"
            table["fingerprint"] = postgres.rows(fingerprint)[0][0]
        postgres.rows("UPDATE rdnset.releases SET tables = %s", (json.dumps(tables),))
    shutil.copytree(ROOT / "tests/forecast/forecasts-v1", "forecasts")
    forecasts = "SELECT timestamp, model, forecast FROM rdnset.forecasts ORDER BY 1"
    before = postgres.rows(forecasts)
    publish(second, postgres.url, forecasts_from=Path())
    assert [price for (price,) in postgres.rows("SELECT fixing_i_price FROM rdnset.full ORDER BY timestamp")] == PRICES
    versions = postgres.rows("SELECT version, is_current FROM rdnset.releases ORDER BY is_current")
    assert versions == [(FIRST, False), (SECOND, True)]
    assert (postgres.rows(forecasts), len(before)) == (before, 25)
