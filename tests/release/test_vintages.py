from pathlib import Path

import pandas as pd
import pytest

from support import rdnset, with_own


def exported(*options):
    return pd.read_csv(rdnset("export", "--vintages", *options, "--json").path)


def test_every_version_comes_with_the_time_when_it_came(market, clock):
    load = market[0].loc["2024-10-27", "load_forecast"].round()
    for now, values in (("07:00", load), ("08:00", load + (load.index.hour == 12)), ("09:00", load)):
        clock(f"2024-10-26T{now}Z")
        with_own(values[: 25 if now < "09:00" else 24], "load_forecast")
    rows = exported("load_forecast")
    noon = rows[rows["local_time"] == "2024-10-27 12:00"]
    assert len(rows) == 25 + 2
    assert list(noon["received_at"]) == [f"2024-10-26T0{hour}:00:00Z" for hour in (7, 8, 9)]
    assert list(noon["value"] - load["2024-10-27 12:00"]) == [0, 1, 0]
    assert set(zip(rows["provider"], rows["unit"], strict=True)) == {("own", "MW")}


def test_a_withheld_version_is_listed_but_gives_no_value(market):
    load = market[0].loc["2024-06-03", "load"].round()
    with_own(load, "load")
    Path("rdnset.toml").write_text('[[set_aside]]\ncolumn = "load"\nstart = 2024-06-03\nreason = "A test"')
    rows = exported("load")
    assert (rows["value"].count(), list(rows["withheld_value"])) == (0, list(load))


@pytest.mark.parametrize("names", [("load", "--vintages", "wind"), ("load,wind,LOAD",)])
def test_several_series_share_one_file(demo, names):
    rows = exported(*names, "--start", "2024-10-28", "--end", "2024-10-28", "--data-dir", demo.path.parent.parent)
    assert rows["series"].tolist() == ["load"] * 24 + ["wind"] * 24


def test_no_other_repeated_choice_of_export_is_passed_over(demo):
    call = ("export", "--release", demo.path, "--json")
    columns = pd.read_csv(rdnset(*call, "--columns", "load", "--columns", "wind").path).columns
    assert list(columns[-2:]) == ["load", "wind"]
    assert "once for each" in rdnset(*call, "--table", "full", "--table", "reduced", status=2).err


def test_a_daily_series_and_quarter_hours(demo):
    where = ("--start", "2024-10-28", "--end", "2024-10-28", "--data-dir", demo.path.parent.parent)
    assert exported("gas_price", *where)["timestamp"].tolist() == ["2024-10-27T23:00:00Z"]
    assert exported("load", "--quarters", *where)["local_time"].nunique() == 96
    rdnset("export", "--vintages", "load", "--output", "load.xlsx", *where)
    assert pd.read_excel("load.xlsx", engine="openpyxl")["timestamp"].nunique() == 24


@pytest.mark.parametrize(
    ("options", "words"),
    [(["lod"], "Did you mean load"), (["fixing_i_price", "--open-only"], "may be passed on")],
)
def test_refusals(demo, options, words):
    assert words in rdnset("export", "--vintages", *options, "--data-dir", demo.path.parent.parent, status=2).err
