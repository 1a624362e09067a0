"""A release in the hands of someone who has neither the archive nor rdnset."""

import hashlib
import json
import re
import shutil
from pathlib import Path

import duckdb
import frictionless
import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest

import formats as f
import rdnset as api
from rdnset.release.descriptor import seal_of
from support import rdnset


@pytest.fixture
def received(demo):
    return shutil.copytree(demo.path, Path("received"))


@pytest.mark.slow
def test_the_package_is_valid_frictionless(demo_copy):
    run = rdnset("build", "--reduced", "--ex-ante", "--start", "2024-10-26", "--end", "2024-10-28", "--json")
    report = frictionless.validate(str(run.path / "datapackage.json"))
    assert report.valid, report.flatten(["type", "note"])
    package = json.loads((run.path / "datapackage.json").read_text())
    for resource in package["resources"]:
        assert resource["hash"] == "sha256:" + hashlib.sha256((run.path / resource["path"]).read_bytes()).hexdigest()
    load = next(field for field in package["resources"][0]["schema"]["fields"] if field["name"] == "load")
    assert (load["unit"], load["providers"], load["known_too_late"], load["restricted"]) == ("MW", ["pse"], True, False)
    assert all(source["retrieved_last"] and source["licence"] for source in package["sources"])


def test_the_data_cards_own_snippets_give_the_day_to_forecast_in_warsaw_time(demo, received, monkeypatch):
    card, expected = (received / "README.md").read_text("utf-8"), demo.table("ex_ante").loc["2024-11-10"]
    monkeypatch.chdir(received)
    days = []
    for snippet in re.findall(r"```python\n(from datetime .*?)```", card, re.S):
        exec(snippet, names := {})
        days.append(names["day"])
    days.append(duckdb.sql(re.search(r"```sql\n(.*?)```", card, re.S)[1]).df())
    assert len(days) == 3
    for day in days:
        assert [moment.hour for moment in day["warsaw_time"]] == list(range(24))
        assert list(day["load_forecast"]) == list(expected["load_forecast"])
    assert pl.read_parquet("flags.parquet")["load"].cast(pl.String).value_counts().height == 2
    assert duckdb.sql("SELECT count(*) FROM 'flags.parquet' WHERE load <> 'observed'").fetchall()[0] == (3,)


def test_the_data_cards_first_screen(demo):
    screen = (demo.path / "README.md").read_text("utf-8").partition("## Loading")[0]
    assert len(screen.splitlines()) <= 24
    assert re.search(r"`ex_ante.parquet` \| Training a model.*\| 2024-05-20 to 2024-11-10 \|", screen)
    assert re.search(r"`full_15min.parquet` .*\| 2024-06-14 to 2024-11-09 \|", screen)
    assert all(words in screen for words in ("use hindsight", "2024-11-10, is ready", "may not be passed"))


def test_the_data_card_warns(demo):
    card = (demo.path / "README.md").read_text("utf-8")
    restricted = re.search(r"may not be passed outside.*", card)[0]
    assert "`fixing_i_price_lag24`" in restricted
    assert "`load`" not in restricted
    assert re.search(r"\| `load` \| MW .*\*\*Too late\*\*", card)
    assert all(words in card for words in ("SYNTHETIC", "| 2024-06-14 | PSE moves", "Open-Meteo.com"))


def test_verify_needs_no_archive(received):
    assert rdnset("verify", received, "--json").json["ok"]
    assert not Path("rdnset-data").exists()


def flip(path):
    content = path.read_bytes()
    path.write_bytes(content[:900] + bytes([content[900] ^ 1]) + content[901:])


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("full.parquet", flip),
        ("README.md", flip),
        ("flags.parquet", Path.unlink),
        ("datapackage.json", Path.unlink),
        ("extras.parquet", lambda path: path.write_bytes(b"")),
        ("old.parquet", lambda path: path.write_bytes(b"x")),
        ("datapackage.json", lambda path: path.write_text(path.read_text().replace("PLN/GJ", "PLN/t"))),
        ("datapackage.json", lambda path: path.write_text("[]")),
    ],
)
def test_verify_names_what_is_wrong(received, name, damage):
    damage(received / name)
    assert name in rdnset("verify", received, status=1).err


def test_diff(market):
    hourly, daily = market
    rdnset("import", f.write_market(Path("a"), hourly, daily))
    old = rdnset("build", "--end", "2024-08-31", "--json").json["version"]
    hourly.loc["2024-08-10 10:00":"2024-08-11 11:00", "oil"] += 5
    rdnset("import", f.write_market(Path("b"), hourly, daily))
    rdnset("build", "--end", "2024-09-02", "--reduced")
    change = rdnset("diff", old, "latest", "--json").json
    full = change["tables"]["full"]
    assert (change["added_tables"], full["added_rows"]) == (
        ["reduced"],
        [{"start": "2024-09-01", "end": "2024-09-02", "rows": 48}],
    )
    assert [revision["column"] for revision in full["revisions"]] == ["oil", "non_emissive_sources_percentage"]
    assert full["revisions"][0] == {
        "column": "oil",
        "start": "2024-08-10",
        "end": "2024-08-11",
        "revised": 26,
        "gained": 0,
        "lost": 0,
        "largest_change": 5,
    }
    assert "no difference" in rdnset("diff", old, old[-8:]).out
    rdnset("build", "--target", "fixing_ii_price")
    assert "removed columns: fixing_i_price, fixing_i_price_lag24" in rdnset("diff", old, "latest").out


@pytest.mark.parametrize("table", ["full", "reduced", "ex_ante", "extras"])
@pytest.mark.slow
def test_explain_agrees_with_every_column(demo, demo_copy, table):
    row = demo.table(table).loc["2024-10-28 17:00"]
    for column in [name for name in row.index[2:] if not name.endswith(("ksz", "bab", "krk", "96", "120", "144"))]:
        trace = rdnset("explain", column, "2024-10-28 17:30", "--table", table, "--json").json
        assert trace["value"] == (None if pd.isna(row[column]) else row[column]), column
        assert all(origin["raw"] for term in trace["terms"] for origin in term["origins"])


def test_explain_leads_to_the_row_in_the_file(demo_copy, market):
    (filled,) = rdnset("explain", "load", "2024-07-09T09:00Z", "--json").json["terms"]
    (term,) = rdnset("explain", "load", "2024-07-09T07:00Z", "--json").json["terms"]
    assert (filled["flag"], term["flag"]) == ("related", "observed")
    origin = term["origins"][0]
    assert (origin["provider"], origin["conversions"]) == ("pse", ["the mean of four quarters"])
    lines = (f.write_market(Path("in"), *market) / "pse-portal-load.csv").read_text().splitlines()
    assert lines[origin["raw"][0]["row"] - 1].startswith("2024-07-09;09:00 - 09:15")
    assert float(lines[origin["raw"][0]["row"] - 1].split(";")[-1]) == origin["raw"][0]["value"]
    assert (
        "mend autumn-first-hour" in rdnset("explain", "fixing_i_price", "2024-10-27T00:00Z", "--release", "latest").out
    )
    assert "× 0.08" in rdnset("explain", "cloud_cover_waw", "2024-10-27T00:00Z").out
    assert "Did you mean load" in rdnset("explain", "laod", "2024-10-27T00:00Z", status=2).err


@pytest.mark.parametrize(
    ("form", "options"), [("csv", {}), ("csv-pl", {"sep": ";", "decimal": ",", "encoding": "utf-8-sig"})]
)
def test_csv(demo, received, form, options):
    path = rdnset("export", "--release", received, "--format", form, "--json").path
    back, full = pd.read_csv(path, **options), demo.table()
    np.testing.assert_allclose(back[full.columns[2:]], full[full.columns[2:]])
    repeated = back[back["local_time"] == "2024-10-27 02:00"]
    assert repeated[["timestamp", "utc_offset"]].to_numpy().tolist() == [
        ["2024-10-27T00:00:00Z", 2],
        ["2024-10-27T01:00:00Z", 1],
    ]
    assert ("synthetic" in path.name, path.read_bytes().startswith(b"\xef\xbb\xbf")) == (True, form == "csv-pl")


def with_text(received, text):
    """The received copy, from a sender whose descriptions and findings hold `text`."""
    package = json.loads((received / "datapackage.json").read_text())
    package["resources"][1]["schema"]["fields"][2]["description"] = package["rdnset"]["findings"][0]["message"] = text
    (received / "datapackage.json").write_text(json.dumps(package | {"seal": seal_of(package)}))
    return received


@pytest.mark.slow
def test_xlsx_has_real_dates_and_a_dictionary_that_stays_text(demo, received):
    rdnset("export", "--release", with_text(received, "=1+1"), "--table", "reduced", "-o", "out.xlsx")
    back, reduced = pd.read_excel("out.xlsx", engine="openpyxl"), demo.table("reduced")
    np.testing.assert_allclose(back[reduced.columns[2:]], reduced[reduced.columns[2:]])
    assert list(back["local_time"].dt.round("s")) == list(reduced.index.tz_localize(None))
    row = next(row for row in openpyxl.load_workbook("out.xlsx")["dictionary"] if row[0].value == "fixing_i_price")
    assert (row[1].value, row[2].value, row[2].data_type) == ("PLN/MWh", "=1+1", "s")


def test_nothing_is_written_into_a_release(received):
    for command, name in (("export", "x.csv"), ("report", "x.html")):
        assert "inside a release" in rdnset(command, "--release", received, "-o", received / name, status=2).err


def test_the_report_stands_alone_and_keeps_text_as_text(received):
    page = rdnset("report", "--release", with_text(received, "<img src=x>"), "--json").path.read_text("utf-8")
    own = re.sub(r"<script>.*?</script>", "", page, flags=re.S)
    assert not re.search(r"<(img|link|script|iframe)", own)
    assert ("&lt;img src=x&gt;" in own, "SYNTHETIC" in own, own.count('class="chart"')) == (True, True, 12)


def test_prune_keeps_latest_and_the_archive(demo, demo_copy):
    archive = sorted((demo_copy / "archive").rglob("*"))
    failed = [
        rdnset("build", "--strict", "--end", f"2024-11-0{day}", "--json", status=4).json["version"] for day in (2, 1)
    ]
    assert rdnset("prune", "--keep", "1", "--dry-run", "--json").json["removed"] == failed[:1]
    assert (demo_copy / "releases" / failed[0]).exists()
    assert rdnset("prune", "--keep", "1", "--json").json["kept"] == [demo.json["version"], failed[1]]
    assert not (demo_copy / "releases" / failed[0]).exists()
    assert sorted((demo_copy / "archive").rglob("*")) == archive


def test_the_python_api(demo, demo_copy):
    assert api.load("reduced").equals(demo.table("reduced").reset_index(drop=True))
    built = api.build(start="2024-07-01", end=pd.Timestamp("2024-07-02"), data_dir=demo_copy)
    assert (len(api.load()), api.load().attrs["version"]) == (48, built.version)
    assert len(api.load(version=demo.json["version"])) == len(demo.table())
    with pytest.raises(api.ChecksFailedError) as failure:
        api.build(strict=True)
    assert failure.value.result.findings[0]["check"] == "hole"
    with pytest.raises(api.RdnsetError, match="--reduced"):
        api.load("reduced")
    flip(built.path / "full.parquet")
    with pytest.raises(api.RdnsetError, match="does not match its hash"):
        api.load()


def test_prune_removes_nothing_while_it_cannot_tell_the_latest(demo_copy):
    rdnset("build", "--strict", status=4)
    (demo_copy / "releases/latest.txt").write_text("")
    assert "nothing was removed" in rdnset("prune", "--keep", "1", status=1).err


def test_explain_knows_what_a_release_does_not_hold(demo_copy):
    rdnset("build", "--end", "2024-07-01", "--no-ex-ante")
    assert "has no row" in rdnset("explain", "load", "2024-08-01T12:00", "--release", "latest", status=2).err
    call = ("explain", "load_forecast", "2024-06-01T12:00", "--release", "latest", "--json")
    assert rdnset(*call).json["table"] == "extras"


def test_explain_owns_up_when_the_release_holds_another_value(demo_copy, market):
    call = ("explain", "load", "2024-06-03T12:00", "--release", "latest", "--json")
    assert rdnset(*call).json["warnings"] == []
    Path("rdnset.toml").write_text('[[set_aside]]\ncolumn = "load"\nstart = 2024-06-03\nreason = "A test"')
    (warning,) = rdnset(*call).json["warnings"]
    assert f"holds {market[0].loc['2024-06-03 12:00', 'load']:.10g} MW" in warning
