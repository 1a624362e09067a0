"""Ranges and columns, for `export` and `load`, and the list of columns."""

import pandas as pd
import pytest

import rdnset as api
from support import rdnset


@pytest.fixture
def folder(demo):
    return demo.path.parent.parent


def test_load_takes_days_and_columns(demo, folder):
    part = api.load("ex-ante", data_dir=folder, start="2024-10-27", end="2024-10-27", columns=["load_forecast"])
    assert list(part) == ["timestamp", "delivery_date", "load_forecast"]
    assert list(part["load_forecast"]) == list(demo.table("ex_ante").loc["2024-10-27", "load_forecast"])
    assert (len(part), part.attrs["units"]) == (25, {"load_forecast": "MW"})


@pytest.mark.parametrize(
    ("choice", "words"),
    [({"columns": ["lod"]}, "Did you mean load"), ({"start": "2025-01-01"}, "runs from 2024-05-20")],
)
def test_a_choice_that_gives_nothing_is_refused(folder, choice, words):
    with pytest.raises(api.RdnsetError, match=words):
        api.load(data_dir=folder, **choice)


def test_export_takes_days_and_columns_of_quarters(folder):
    days = ("--start", "2024-10-27", "--end", "2024-10-27")
    rdnset("export", "--table", "full_15min", *days, "--columns", "load, quarter", "-o", "a.csv", "--data-dir", folder)
    written = pd.read_csv("a.csv")
    assert list(written) == ["timestamp", "delivery_date", "local_time", "utc_offset", "load", "quarter"]
    assert list(written["local_time"].str[-5:][11:14]) == ["02:45", "02:00", "02:15"]
    assert len(written) == 100


@pytest.mark.parametrize("table", ["full", "ex_ante", "extras", "full_15min", "flags", "ex_ante_flags_15min"])
def test_open_only_leaves_out_all_that_comes_from_tge(folder, table):
    call = ("export", "--table", table, "--start", "2024-11-09", "--open-only", "-o", "a.csv", "--data-dir", folder)
    rdnset(*call)
    written = list(pd.read_csv("a.csv"))
    assert not [name for name in written if name.startswith(("fixing", "gas_price"))]
    assert {"load", "load_forecast"} & set(written)


def test_an_open_file_never_takes_the_name_of_a_restricted_one(folder):
    call = ("export", "--end", "2024-05-20", "--data-dir", folder, "--json")
    assert rdnset(*call).path.name.endswith("-full.csv")
    assert rdnset(*call, "--open-only").path.name.endswith("-full-open.csv")


def test_export_says_when_the_table_lacks_some_of_the_days(folder):
    call = ("export", "--end", "2024-05-21", "--columns", "local_time,load", "--data-dir", folder, "--json")
    assert rdnset(*call, "--start", "2024-05-20").json["notes"] == []
    assert "only those from 2024-05-20 to 2024-05-21" in rdnset(*call, "--start", "2024-01-01").err


def test_an_empty_list_of_columns_is_refused(folder):
    assert "names no column" in rdnset("export", "--columns", " ", "--data-dir", folder, status=2).err


def test_a_table_too_long_for_a_sheet_is_refused(folder, monkeypatch):
    monkeypatch.setattr("rdnset.release.sheets.SHEET_ROWS", 24)
    run = rdnset("export", "--end", "2024-05-20", "--format", "xlsx", "--data-dir", folder, status=2)
    assert "more than a sheet holds" in run.err


def test_open_only_refuses_a_restricted_column_by_name(folder):
    run = rdnset("export", "--open-only", "--columns", "load,gas_price", "--data-dir", folder, status=2)
    assert "gas_price may not be passed on" in run.err


@pytest.mark.parametrize("built", [True, False])
def test_columns_gives_unit_meaning_and_terms(folder, built):
    where = ("--data-dir", folder) if built else ()
    listed = {column["name"]: column for column in rdnset("columns", "--json", *where).json["columns"]}
    assert (listed["load"]["unit"], listed["load"]["restricted"], listed["gas_price"]["restricted"]) == (
        "MW",
        False,
        True,
    )
    assert "credit PSE" in listed["load"]["terms"][0]
    assert listed["quarter"]["tables"] == ["full_15min", "ex_ante_15min"]
    assert "day-ahead forecast of demand" in rdnset("columns", "--table", "ex-ante", *where).out
