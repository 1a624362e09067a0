"""The demo's release against the generator's own values, and the rules of building."""

import gzip
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import formats as f
import make_sample
from rdnset.release import parquet
from support import ROOT, rdnset, with_own

CITIES = ("waw", "ksz", "krk", "bab")
PRICE_HISTORY = [f"fixing_i_price_lag{24 * n}" for n in range(1, 8)] + [
    "fixing_i_price_mean24",
    "fixing_i_price_mean48",
]
SHARED_BY_BOTH = [
    "gas",
    "oil",
    "solar",
    "non_emissive_sources_percentage",
    "power_loss",
    "load",
    "fixing_i_volume",
    "gas_price",
    "coal_price",
    "co2_price",
    "brent_price",
    "pln_usd",
    "hour",
    "day_of_week",
    "month",
    "is_holiday",
    *PRICE_HISTORY,
]
ONLY_FULL = [
    *(f"{kind}_{city}" for kind in ("temp", "wind_speed", "cloud_cover", "solar_radiation") for city in CITIES),
    *(f"net_import_{border}" for border in ("de", "cz", "sk", "lt", "se", "ua")),
    "hard_coal",
    "coal_derived",
    "lignite",
    "biomass",
    "wind",
    "network_loss",
    "peak_hour",
]
KEYS = ["timestamp", "delivery_date", "fixing_i_price"]


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_the_sample_is_what_the_generator_makes_and_is_small():
    stored = {
        p.name.removesuffix(".gz"): gzip.decompress(p.read_bytes()) if p.suffix == ".gz" else p.read_bytes()
        for p in make_sample.FOLDER.iterdir()
    }
    assert stored == make_sample.whole_sample()
    assert sum(path.stat().st_size for path in make_sample.FOLDER.iterdir()) < 3_000_000


def test_columns(demo):
    assert (len(SHARED_BY_BOTH + ONLY_FULL), len(SHARED_BY_BOTH) + 2) == (54, 27)
    assert sorted(demo.table()) == sorted(demo.table("flags")) == sorted(KEYS + SHARED_BY_BOTH + ONLY_FULL)
    assert sorted(demo.table("reduced")) == sorted([*KEYS, *SHARED_BY_BOTH, "avg_wind_speed", "avg_solar_radiation"])


def test_every_hour_has_one_row(demo):
    full = demo.table()
    assert full.index.equals(f.hours("2024-05-20", "2024-11-09").tz_convert(f.WARSAW))
    assert list(full["delivery_date"]) == list(full.index.date)
    assert len(full.loc["2024-10-27"]) == 25


def test_published_cells_equal_the_generators(demo, market):
    full, flags, truth = demo.table(), demo.table("flags"), market[0]
    truth = truth.assign(**{f"cloud_cover_{city}": truth[f"cloud_percent_{city}"] * 0.08 for city in CITIES})
    compared = full.columns.intersection(truth.columns)
    assert len(compared) == 35
    for name in compared:
        published = flags[name].isin(["observed", "corrected"])
        assert published.mean() > 0.99
        np.testing.assert_allclose(
            full[name][published], truth[name].reindex(full.index)[published], atol=1e-9, err_msg=name
        )


def test_computed_columns(demo, market):
    (hourly, daily), full = market, demo.table()
    days = daily.assign(**{name: daily[name].interpolate() for name in ("co2_eur", "coal_price")}).ffill()
    days = days.reindex(full.index.tz_localize(None).normalize()).set_axis(full.index)
    price = full["fixing_i_price"].interpolate()
    holiday = full.index.strftime("%Y-%m-%d").isin(make_sample.HOLIDAYS)
    high = full["load"] > np.where(holiday | (full.index.day_of_week > 4), 18_000, 23_000)
    expected = {
        "gas_price": days["gas_price"],
        "coal_price": days["coal_price"],
        "co2_price": days["co2_eur"] * days["pln_eur"],
        "brent_price": days["brent_usd"] * days["pln_usd"],
        "non_emissive_sources_percentage": 100
        * hourly[["wind", "solar", "hydro_run_of_river"]].sum(axis=1)
        / hourly[list(make_sample.FUELS)].sum(axis=1),
        "fixing_i_price_mean48": price.shift().rolling(48).mean(),
        "peak_hour": high & full.index.hour.isin([7, 8, 9, 16, 17, 18]),
        "is_holiday": pd.Series(holiday, full.index),
    }
    for name, values in expected.items():
        np.testing.assert_allclose(full[name], values.reindex(full.index).astype(float), atol=1e-3, err_msg=name)
    np.testing.assert_allclose(demo.table("reduced")["avg_wind_speed"], full.filter(like="wind_speed").mean(axis=1))


def test_lags_across_the_repeated_hour(demo):
    full = demo.table()
    assert (
        list(full.loc["2024-10-27"]["fixing_i_price_lag24"].iloc[2:4])
        == [full.loc["2024-10-26 02:00", "fixing_i_price"]] * 2
    )
    assert full.loc["2024-10-28 02:00", "fixing_i_price_lag24"] == full.loc["2024-10-27"]["fixing_i_price"].iloc[2]
    assert full.loc["2024-10-28 03:00", "fixing_i_price_lag24"] == full.loc["2024-10-27"]["fixing_i_price"].iloc[4]


@pytest.mark.parametrize(
    ("column", "time", "flag"),
    [
        ("load", "2024-07-09 11:00", "related"),
        ("power_loss", "2024-09-03 12:00", "similar_day"),
        ("pln_usd", "2024-07-06 12:00", "carried"),
        ("co2_price", "2024-07-06 12:00", "interpolated"),
        ("coal_price", "2024-10-06 12:00", "carried"),
        ("fixing_i_price", "2024-10-27 02:00+02:00", "corrected"),
        ("fixing_i_price", "2024-10-27 02:00+01:00", "missing"),
        ("fixing_i_price_lag24", "2024-05-20 12:00", "missing"),
        ("fixing_i_price_mean24", "2024-10-27 12:00", "derived_from_filled"),
    ],
)
def test_flags(demo, column, time, flag):
    assert demo.table("flags").loc[pd.Timestamp(time, tz=f.WARSAW), column] == flag


def test_a_gap_is_a_null_and_the_footer_explains_the_file(demo):
    table, flags = pq.read_table(demo.path / "full.parquet"), demo.table("flags")
    assert str(table.schema.field("timestamp").type) == "timestamp[us, tz=UTC]"
    for name in table.column_names[2:]:
        assert table[name].null_count == (flags[name] == "missing").sum() == table[name].to_pandas().isna().sum()
    footer = pq.read_metadata(demo.path / "full.parquet").metadata
    assert (footer[b"rdnset.version"].decode(), footer[b"rdnset.schema_version"]) == (demo.json["version"], b"1")
    assert json.loads(footer[b"rdnset.units"])["coal_price"] == "PLN/GJ"


def test_the_same_archive_gives_the_same_bytes(demo, demo_copy, clock):
    for name in ("releases", "cache", "builds"):
        shutil.rmtree(demo_copy / name)
    clock("2031-01-01T00:00Z")
    assert contents(rdnset("build", "--reduced", "--ex-ante", "--quarters", "--json").path) == contents(demo.path)


def test_no_value_depends_on_the_range(demo, demo_copy):
    part = rdnset("build", "--ex-ante", "--start", "2024-09-03", "--end", "2024-09-03", "--json")
    assert part.json["version"].startswith("2024-09-03-")
    for table in ("full", "flags", "ex_ante"):
        pd.testing.assert_frame_equal(part.table(table), demo.table(table).loc["2024-09-03"], check_dtype=False)


def test_the_other_target_takes_the_lags_along(demo, demo_copy):
    full = rdnset("build", "--target", "fixing_ii_price", "--json").table()
    assert [name for name in full if name.startswith("fixing_i_")] == ["fixing_i_volume"]
    assert (
        full.loc["2024-07-02 12:00", "fixing_ii_price_lag24"]
        == demo.table("extras").loc["2024-07-01 12:00", "fixing_ii_price"]
    )


def test_drop_incomplete_keeps_the_day_to_forecast(demo, demo_copy):
    run = rdnset("build", "--reduced", "--ex-ante", "--drop-incomplete", "--json")
    assert run.table().index.equals(demo.table().dropna().index)
    assert run.table("flags").index.equals(run.table().index)
    nulls = run.table("ex_ante").isna().sum()
    assert nulls[nulls > 0].index[0] == "fixing_i_price"
    assert nulls[:"pln_eur_last"].sum() == 24  # the later columns are of series that did not exist throughout
    rdnset("check")


def test_drop_incomplete_spares_the_rows_from_before_a_series_existed(market):
    hourly, daily = market
    rdnset("import", f.write_market(Path("in"), hourly, daily))
    in_euros = (hourly.loc["2024-08-01":"2024-11-10", "fixing_ii_price"] / 4.3).round(2)
    with_own(in_euros.drop(f.hours("2024-09-10", "2024-09-20")), "price_cz")
    days = set(
        rdnset("build", "--ex-ante", "--drop-incomplete", "--json").table("ex_ante")["delivery_date"].astype(str)
    )
    assert {"2024-07-01", "2024-09-01"} <= days
    assert "2024-09-18" not in days


def test_a_table_with_no_rows_is_an_error(demo_copy):
    run = rdnset("build", "--ex-ante", "--drop-incomplete", "--start", "2024-05-20", "--end", "2024-05-22", status=1)
    assert "would leave no row" in run.err


def test_holes_give_nulls_and_the_command_that_fills_them():
    rdnset("import", *(ROOT / "sample_data").glob("*instrat-prices*"))
    run = rdnset("build", "--json")
    assert run.table()["load"].isna().all()
    assert re.search(r"Run `rdnset fetch .*pse.* --start 2024-05-20 --end 2024-11-\d\d`", run.err)
    assert "would leave no row" in rdnset("build", "--drop-incomplete", status=1).err


def test_solar_is_zero_before_it_was_reported_where_other_generation_is_known():
    index = f.hours("2020-04-09", "2020-04-10")[5:]
    Path("g.csv").write_bytes(
        f.csv({"date_utc": f.iso(index.tz_localize(None)), "hard_coal": 9000 + np.arange(len(index)), "solar": ""})
    )
    rdnset("import", "g.csv")
    run = rdnset("build", "--start", "2020-04-09", "--end", "2020-04-10", "--json")
    assert list(run.table("flags")["solar"]) == ["missing"] * 5 + ["not_reported"] * 19 + ["missing"] * 24
    assert set(run.table()["solar"].dropna()) == {0}


def test_a_price_in_euros_takes_the_last_rate_by_its_trading_day():
    index = f.hours("2025-02-14", "2025-02-18")  # Friday to Tuesday
    Path("p.json").write_text(
        json.dumps(
            {"unix_seconds": index.as_unit("s").asi8.tolist(), "price": [100 - n % 23 for n in range(len(index))]}
        )
    )
    Path("r.csv").write_text("data;1USD;1EUR\n20250214;4,0000;4,1000\n20250217;4,0000;4,2000\n")
    rdnset("import", "p.json", "r.csv", "--area", "PL")
    price = rdnset("build", "--target", "fixing_ii_price", "--json").table()["fixing_ii_price"]
    assert price.groupby(price.index.day).max().to_dict() == {15: 410, 16: 410, 17: 410, 18: 420}
    assert "EUR × 4.2" in rdnset("explain", "fixing_ii_price", "2025-02-18T12:00").out


@pytest.mark.slow
def test_as_of_gives_an_earlier_release_back_byte_for_byte(market, clock):
    hourly, daily = market
    clock("2024-11-09T09:00+01:00")
    rdnset("import", f.write_market(Path("first"), hourly, daily))
    first = rdnset("build", "--ex-ante", "--json")
    original = contents(first.path)
    clock("2024-12-01T09:00+01:00")
    rdnset("import", f.write_market(Path("second"), hourly.assign(load=hourly["load"] + 100), daily))
    rdnset("import", "--withdraw", "first/fred-brent.csv")
    second = rdnset("build", "--reduced", "--json")
    assert rdnset("prune", "--keep", "1", "--json").json["removed"] == [first.json["version"]]
    assert contents(rdnset("build", "--ex-ante", "--as-of", "2024-11-09T09:00+01:00", "--json").path) == original
    assert rdnset("status", "--json").json["latest"] == second.json["version"]
    assert "holds no fixing_i_price at" in rdnset("build", "--as-of", "2024-11-09T08:59+01:00", status=1).err


def test_a_failed_write_leaves_no_release(demo, demo_copy, monkeypatch):
    def full_disk(table, file):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(parquet, "write", full_disk)
    assert "Free some space" in rdnset("build", status=1).err
    assert {path.name for path in (demo_copy / "releases").iterdir()} == {demo.json["version"], "latest", "latest.txt"}


def test_latest_needs_no_symlink(demo_copy, monkeypatch):
    def refuse(*arguments, **options):
        raise OSError("a required privilege is not held")

    monkeypatch.setattr(Path, "symlink_to", refuse)
    for end in ("2024-07-01", "2024-07-02"):
        run = rdnset("build", "--end", end, "--json")
        assert not (demo_copy / "releases/latest").is_symlink()
        assert contents(demo_copy / "releases/latest") == contents(run.path)


@pytest.mark.parametrize(
    "options",
    [
        ("--start", "2024-13-01"),
        ("--start", "2024-07-02", "--end", "2024-07-01"),
        ("--end", "9999-01-01"),
        ("--start", "2030-01-01"),
        ("--start", "2005-01-01", "--end", "2059-01-01"),
        ("--target", "load"),
        ("--as-of", "noon"),
        ("--unknown",),
    ],
)
def test_a_wrong_call(demo_copy, options):
    assert rdnset("build", *options, "--json", status=2).json["status"] == 2
