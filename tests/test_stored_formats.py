"""What users have stored keeps opening. The data folders in `fixtures/` are synthetic, and are never made again."""

import json
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import formats as f
import rdnset as api
from rdnset.basics.errors import ReadError
from rdnset.checks.baseline import Baseline
from rdnset.runs.store import RunStore
from rdnset.sources import formats
from support import findings_of, rdnset


def test_a_data_folder_of_format_1_opens_whole():
    shutil.copytree(f.FIXTURES / "data-folder-v1", "rdnset-data")
    stored = api.load("full")
    assert (len(stored), stored["pln_usd"].iloc[0], stored["fixing_i_price"].iloc[1]) == (24, 4.25, 301)
    assert rdnset("verify", "--json").json["ok"]
    assert rdnset("status", "--json").json["warnings"] == []
    holes = [finding for finding in rdnset("check", "--json").json["findings"] if finding["check"] == "hole"]
    assert {finding["accepted"] for finding in holes} == {"It is a small sample"}
    assert len(holes) == len({finding["column"] for finding in holes})  # its advice had other words, yet it is one
    with Path("rdnset-data/rdnset.toml").open("a") as settings:  # its made-up volume never changes, as if it had stuck
        settings.write('[[accept]]\ncheck = "frozen"\ncolumn = "*"\nreason = "It is made up"\n')
    rebuilt = rdnset("build", "--json").table()
    assert rebuilt[stored.columns].reset_index(drop=True).equals(stored)
    assert rdnset("build", "--as-of", "2025-02-14T08:00Z", "--json").table()["pln_usd"].iloc[0] == 9


@pytest.fixture
def refreshed_folder(clock):
    """One refresh on own tables. Quarter n from 2026-07-19 has the price 300.5 + n, and the load 15 + n / 100 GW.

    The load is zero at 10:00 on the first day, and a rule sets the price at 05:00 aside. The wind forecast for
    hour h of 2026-07-21 is 1000 + h, and was imported with --in-time.
    """
    shutil.copytree(f.FIXTURES / "data-folder-v1-synthetic-refresh", "rdnset-data")
    clock("2026-07-20T09:45+02:00")


def test_a_stored_release_with_quarters_opens_whole(refreshed_folder):
    assert rdnset("verify", "daily", "--json").json["ok"]
    assert rdnset("check", "--json").json["passed"]
    assert rdnset("status", "--json").json["warnings"] == []
    assert api.load("full_15min", version="daily")["fixing_i_price"].iloc[:2].tolist() == [300.5, 301.5]


def test_a_stored_log_of_refreshes_is_still_read(refreshed_folder):
    daily = rdnset("status", "--json").json["daily"]
    assert (daily["last_run"]["status"], daily["last_moved"]) == (3, "2026-07-20T07:30:00+00:00")


def test_profiles_and_records_of_format_2_are_read(clock):
    shutil.copytree(f.FIXTURES / "data-folder-v2-synthetic-profiles", "rdnset-data")
    clock("2026-01-20T09:45+01:00")
    last_run = rdnset("status", "--profile", "fixing-i", "--json").json["daily"]["last_run"]
    assert (last_run["rdnset_version"], [problem["step"] for problem in last_run["problems"]]) == ("2.0.0", ["publish"])
    (build,) = RunStore(Path("rdnset-data/profiles/fixing-i")).builds()
    assert (build.pointers, build.options["reduced"]) == (["latest", "daily"], True)
    assert Baseline.from_json(build.coverage).published["fixing_i_price"].tolist() == [True] * 48


def test_stored_own_tables_and_rules_keep_their_meaning(refreshed_folder):
    rdnset("build", "--ex-ante", "--quarters")
    quarters = api.load("full_15min")
    prices = 300.5 + np.arange(192)
    prices[20:24] = np.nan
    np.testing.assert_array_equal(quarters["fixing_i_price"], prices)
    assert quarters["timestamp"].iloc[0] == pd.Timestamp("2026-07-18T22:00Z")
    assert quarters["load"].iloc[1] == pytest.approx(15_010)
    tomorrow = api.load("ex_ante", start="2026-07-21")
    assert tomorrow["wind_forecast"].tolist() == list(range(1000, 1024))


@pytest.mark.parametrize("unit", ["MW", "kW"])
def test_stored_series_of_ones_own_are_read_under_todays_declaration(unit):
    """For the hours h from 10 to 12 UTC, the farm's issues say 100 + h and later 200 + h, and the plant h.5 MW."""
    shutil.copytree(f.FIXTURES / "data-folder-v1-synthetic-own-series", "rdnset-data")
    settings = Path("rdnset-data/rdnset.toml")
    if unit == "kW":
        declared = settings.read_text().replace('"MW"\nknown = "D+1', '"kW"\nknown = "D+1')
        settings.write_text(declared.replace("500]", "500000]"))
    rows = pd.read_csv(rdnset("export", "--vintages", "farm_forecast,plant_load", "--json").path)
    farm, plant = (values.tolist() for _, values in rows.groupby("series")["value"])
    assert farm == [110, 210, 111, 211, 112, 212]
    assert plant == {"MW": [10.5, 11.5, 12.5], "kW": [10_500, 11_500, 12_500]}[unit]


def test_a_later_refresh_remembers_what_a_stored_one_said(refreshed_folder, monkeypatch):
    monkeypatch.setenv("RDNSET_MIRROR", "http://127.0.0.1:9")  # every provider is off, so nothing is asked
    run = rdnset("refresh", "--json")
    assert "ex_ante_15min" in run.json["rows"]
    first, second = map(json.loads, Path("rdnset-data/refresh.log").read_text("utf-8").splitlines())
    assert ["2026-07-19" in message for message in first["messages"]] == [True, True]
    (news,) = second["messages"]
    assert "load, 2026-07-20" in news  # the file ran past the time of its import, which was not checked then


def test_after_an_upgrade_a_value_that_is_no_longer_read_warns_and_stops_nothing(monkeypatch):
    Path("rates.csv").write_text("data;1USD\n20250213;4,2500\n")
    Path("prices.csv").write_bytes(f.instrat_prices(f.wall(f.hours("2025-02-13", "2025-02-13")), range(300, 324)))
    rdnset("import", "rates.csv", "prices.csv")
    rdnset("build")
    for module in ("archive.store", "checks.baseline"):
        monkeypatch.setattr(f"rdnset.{module}.PARSER_VERSION", "another")
    read_file = formats.read_file

    def stricter(content, hints):
        if b"1USD" in content:
            raise ReadError("it has one value a month.")
        return read_file(content, hints)

    monkeypatch.setattr(formats, "read_file", stricter)
    run = rdnset("build", "--json")
    assert "is no longer used: it has one value a month. `rdnset import --withdraw" in run.err
    assert [(each["column"], each["severity"]) for each in findings_of(run, "coverage")] == [("pln_usd", "warning")]
    for call in re.findall(r"`rdnset (import --withdraw .*?)`", run.err):
        rdnset(*shlex.split(call))
    assert "no longer used" not in rdnset("build").err
