"""Whole runs against the stand-in, which plays every provider on loopback.

The history is fetched in pieces: the newest months, and some days around each seam. With RDNSET_TEST_FIRST_DAY set to
2016-01-01, the first piece is all of it, which takes minutes.
"""

import errno
import os
import shutil
import subprocess
import time
from contextlib import contextmanager
from datetime import datetime
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import formats as f
from fetch_support import only, versions
from rdnset.archive.raw import RawStore
from standin import SHARED, serving
from standin_truth import true_hours
from support import command, in_a_process, rdnset

pytestmark = [pytest.mark.shared, pytest.mark.slow]
NOW = "2026-12-20T10:00+01:00"
FIRST_DAY = os.environ.get("RDNSET_TEST_FIRST_DAY", "2026-10-20")
EVERY_TABLE = ("--reduced", "--ex-ante", "--quarters")
SEAM = ("--start", "2024-06-08", "--end", "2024-06-21")
PIECES = {
    "newest": (),
    "seam": SEAM,
    "first days": ("--start", "2016-01-01", "--end", "2016-01-06"),
    "old autumn": ("--start", "2019-10-25", "--end", "2019-10-28"),
    "missing runs": ("--start", "2025-08-05", "--end", "2025-08-11"),
    "coupled quarters": ("--start", "2025-09-29", "--end", "2025-10-02"),
}


@contextmanager
def asking(server):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in server.environment.items():
            patch.setenv(name, value)
        yield server


@pytest.fixture(scope="module")
def providers():
    """Tests that need no options share one stand-in, since each start takes seconds."""

    @contextmanager
    def playing(now=NOW, *options, pace=0):
        if options or pace:
            with serving(now, *options, pace=pace) as own, asking(own):
                yield own
            return
        server.steer(datetime.fromisoformat(now))
        earlier = len(server.requests())
        with asking(server):
            yield SimpleNamespace(requests=lambda: server.requests()[earlier:])

    with serving(NOW) as server:
        yield playing


@pytest.fixture(scope="module")
def built(tmp_path_factory, providers):
    """`built(piece)` is the release of one of PIECES, each from a folder of its own."""

    @cache
    def release_of(piece):
        folder = tmp_path_factory.mktemp("piece")
        if piece == "newest":
            (folder / "rdnset.toml").write_text(f"[fetch]\nstart = {FIRST_DAY}\n[build]\nstart = {FIRST_DAY}\n")
        tables = EVERY_TABLE if piece in ("newest", "coupled quarters") else ()
        with providers():
            rdnset("fetch", *PIECES[piece], "--data-dir", folder)
            return rdnset("build", *tables, *PIECES[piece], "--data-dir", folder, "--json")

    return release_of


@pytest.fixture
def whole(built):
    return built("newest")


@pytest.fixture
def whole_copy(whole):
    return shutil.copytree(whole.path.parent.parent, "rdnset-data", symlinks=True)


@pytest.fixture
def seam_version(built):
    return built("seam").json["version"]


def expected_values(index):
    def at(hours):
        return true_hours(f.hour_numbers(hours) * 3600).set_axis(index)

    now, next_hour = at(index), at(index + pd.Timedelta(hours=1))
    days = pd.read_csv(SHARED / "standin/days.csv.gz", index_col="day").loc[index.strftime("%Y-%m-%d")].set_axis(index)
    expected = {
        f"net_import_{b}": now[f"import_{b}"] + now[f"export_{b}"] for b in ("de", "cz", "sk", "lt", "se", "ua")
    }
    for city in ("waw", "ksz", "krk", "bab"):
        expected |= {
            f"temp_{city}": now[f"temperature_2m_{city}"],
            f"wind_speed_{city}": now[f"wind_speed_100m_{city}"],
            f"cloud_cover_{city}": now[f"cloud_cover_{city}"] * 0.08,
            f"solar_radiation_{city}": next_hour[f"shortwave_radiation_{city}"],
        }
    expected |= {"gas_price": days["gas"], "coal_price": days["coal"], "pln_usd": days["usd"]}
    return now.assign(**expected, co2_price=days["co2"] * days["eur"], brent_price=days["brent"] * days["usd"])


@pytest.mark.parametrize("piece", ["newest", "seam", "first days", "old autumn"])
def test_the_history_equals_the_stand_ins_tables(built, piece):
    whole = built(piece)
    full, flags = whole.table(), whole.table("flags")
    first, last = PIECES[piece][1::2] or (FIRST_DAY, "2026-12-20")
    assert full.index.equals(f.hours(first, last).tz_convert(f.WARSAW))
    expected = expected_values(full.index)
    compared = full.columns.intersection(expected.columns)
    assert len(compared) == 40
    for name in compared:
        published = flags[name].isin(["observed", "corrected"])
        is_due = expected[name].notna() & (full.index < ("2026-10-01" if name == "coal_price" else "2026-12-12"))
        assert published[is_due].sum() >= 0.995 * is_due.sum() - 1, name  # Instrat's defects cost single hours
        np.testing.assert_allclose(
            full[name][published], expected[name][published], atol=0.006, equal_nan=False, err_msg=name
        )
    np.testing.assert_allclose(whole.table("extras")["fixing_ii_price"], expected["fixing_ii_price"], atol=0.03)
    assert {finding["check"] for finding in whole.json["findings"]} <= {"hole", "frozen"}


def assert_equal(actual, expected, name, atol=0.006):
    """No value may be missing that the stand-in has."""
    has = expected.notna()
    assert has.any(), name
    np.testing.assert_allclose(actual[has], expected[has], atol=atol, equal_nan=False, err_msg=name)


def imbalance(index):
    """In MWh per hour. The stand-in makes every third hour short."""
    return pd.Series(np.where(f.hour_numbers(index) % 3 == 0, -120.5, 80.25) * 4, index)


@pytest.mark.parametrize("piece", ["newest", "seam"])
def test_the_new_series_equal_the_stand_ins_tables(built, piece):
    extras = built(piece).table("extras").loc[:"2026-12-18"]
    expected = expected_values(extras.index)
    old, new = expected.loc[:"2024-06-13"], expected.loc["2024-06-14":]
    # The last plan for a day is issued three whole hours before the day's end.
    plans = {
        "wind_forecast": new["wind"],
        "solar_forecast": new["solar"],
        "outage_forecast": new["power_loss"],
        "capacity_surplus_forecast": 26_000 + new["wind"] - new["load"] - new["power_loss"],
    }
    for name, truth in plans.items():
        assert_equal(extras[name].loc["2024-06-14":], truth * 0.997, name, atol=0.501)
    others = {name: expected[name] for name in ("price_de", "price_cz", "price_se4")} | {
        "wind_forecast_late": new["wind"] * 1.02,
        "solar_forecast_late": new["solar"] * 1.02,
        "cen": new["imbalance_price"],
        "imbalance_volume": imbalance(new.index),
    }
    if len(old):
        others["cros"] = old["imbalance_price"]
    for name, truth in others.items():
        assert_equal(extras[name].loc[truth.index], truth, name)
    assert extras.filter(["price_sk", "price_lt"]).count().sum() == 0  # they are switched off


@pytest.mark.parametrize("piece", ["newest", "missing runs"])
def test_ex_ante_has_the_newest_run_in_time(built, piece):
    table = built(piece).table("ex_ante").loc["2024-03-15":]
    expected, days = expected_values(table.index), table.index.tz_localize(None).normalize()
    lacks_its_run = days.isin([*pd.date_range("2025-08-06", "2025-08-10"), pd.Timestamp("2026-06-24")])
    run_start = days - pd.to_timedelta(np.where(lacks_its_run, 30, 24), unit="h")
    lead = (table.index - run_start.tz_localize("UTC")) / pd.Timedelta(hours=1)
    for city in ("waw", "ksz", "krk", "bab"):
        for kind in ("temp", "wind_speed", "cloud_cover", "solar_radiation"):
            truth = expected[f"{kind}_{city}"] * (1 - (lead + (kind == "solar_radiation")) / 1000)
            possible = truth.clip(lower=None if kind == "temp" else 0, upper=8 if kind == "cloud_cover" else None)
            assert_equal(table[f"{kind}_forecast_{city}"], possible, f"{kind} in {city}", atol=0.011)


def test_ex_ante_has_no_backfilled_plan(whole):
    table = whole.table("ex_ante")
    expected = expected_values(table.index)
    assert table["wind_forecast"].loc[:"2026-12-20"].isna().all()
    # Tomorrow's plan is that of 08:12, which is 39 whole hours before the day's end.
    assert_equal(table["wind_forecast"].loc["2026-12-21"], expected["wind"].loc["2026-12-21"] * 0.961, "plan", 0.501)


def expected_quarters(index):
    """The hours' values in each quarter, and the factor by which the stand-in makes a quarter of its hour."""
    utc = index.tz_convert("UTC")
    hourly = expected_values(utc.floor("h").unique().tz_convert(f.WARSAW))
    return hourly.loc[utc.floor("h")].set_axis(index), np.array([1.015, 0.995, 0.98, 1.01])[utc.minute // 15]


@pytest.mark.parametrize("piece", ["newest", "coupled quarters"])
def test_every_quarter_equals_the_stand_ins_tables(built, piece):
    whole = built(piece)
    first, last = PIECES[piece][1::2] or (FIRST_DAY, "2026-12-18")
    full, extras, flags = (whole.table(f"{name}_15min").loc[:"2026-12-18"] for name in ("full", "extras", "flags"))
    assert full.index.equals(f.hours(first, last, "15min").tz_convert(f.WARSAW))
    hourly, shape = expected_quarters(full.index)
    in_quarters = ["load", "power_loss", "network_loss", "hard_coal", "lignite", "gas", "oil", "wind", "solar"]
    for name in (*in_quarters, *full.filter(like="net_import_")):
        assert_equal(full[name], hourly[name] * shape, name)
    for name in ("temp_waw", "solar_radiation_ksz"):
        assert_equal(full[name], hourly[name], name)
        assert set(flags[name]) == {"hourly"}
    coupled_shape = np.where(full.index >= pd.Timestamp("2025-10-01", tz=f.WARSAW), shape, 1)
    others = {name: hourly[name] * coupled_shape for name in ("fixing_ii_price", "price_de", "price_cz", "price_se4")}
    others |= {"cen": hourly["imbalance_price"] * shape, "wind_forecast_late": hourly["wind"] * shape * 1.02}
    others |= {"load_forecast": hourly["load_forecast"] * shape, "imbalance_volume": imbalance(full.index)}
    for name, truth in others.items():
        assert_equal(extras[name], truth, name)


def test_fixing_i_turns_to_quarters_on_its_day(providers):
    span = ("--start", "2026-06-09", "--end", "2026-06-12")
    with providers("2026-06-20T10:00+02:00"):
        rdnset("fetch", "tge", *span)
        built = rdnset("build", "--quarters", *span, "--json")
    price, flags = (built.table(name)["fixing_i_price"] for name in ("full_15min", "flags_15min"))
    hourly, shape = expected_quarters(price.index)
    is_new = price.index.day >= 11
    assert_equal(price, hourly["fixing_i_price"] * np.where(is_new, shape, 1), "fixing_i_price")
    assert flags.tolist() == np.where(is_new, "observed", "hourly").tolist()


def test_faults_change_nothing(providers, seam_version):
    with providers(NOW, "--faults", 0.2, "--seed", 1) as server:
        rdnset("fetch", *SEAM)
        assert len({request["fault"] for request in server.requests()}) >= 6
        assert rdnset("build", *SEAM, "--json").json["version"] == seam_version


def test_pieces_equal_one_fetch(providers, seam_version):
    with providers():
        rdnset("fetch", "--start", "2024-06-14", "--end", "2024-06-21", "--quick")
        for source in ("fx", "pse", "weather", "tge", "generation", "fuels", "neighbours"):
            rdnset("fetch", source, "--start", "2024-06-08", "--end", "2024-06-13")
        assert rdnset("build", *SEAM, "--json").json["version"] == seam_version
        assert rdnset("fetch", *SEAM, "--json").json["requests"] == 0


def test_a_repeat_of_a_past_range_asks_nothing(providers, whole_copy):
    with providers() as server:
        rdnset("fetch", "--end", "2026-10-31")
        assert server.requests() == []


@pytest.mark.parametrize("now", ["2026-12-21T10:00+01:00", "2026-12-21T15:00+01:00", "2027-01-25T10:00+01:00"])
def test_a_refresh_is_silent_and_small(providers, whole_copy, now):
    with providers(now) as server:
        run = rdnset("refresh", "--reduced", "--ex-ante")
        assert run.out + run.err == ""
        by_the_day = (
            ("tge.pl", "single-runs-api.open-meteo.com") if now > "2027" else ()
        )  # after five weeks without a run
        assert len([request for request in server.requests() if request["host"] not in by_the_day]) <= 40


def nulls_of(table):
    """CROs ended in 2024, and two neighbours are switched off."""
    counts = table.isna().sum().drop(table.filter(regex="^(cros|price_sk|price_lt)").columns)
    return counts[counts > 0].to_dict()


def test_tomorrows_rows_outlast_a_revision_and_as_of_gives_the_release_back(providers, whole, whole_copy):
    tomorrow = whole.table("ex_ante").loc["2026-12-21"]
    assert (len(tomorrow), nulls_of(tomorrow)) == (24, {"fixing_i_price": 24})
    with providers("2026-12-27T10:00+01:00", "--revise"):
        later = rdnset("refresh", "--reduced", "--ex-ante", "--json")
        assert later.table().loc["2026-12-19 12:00", "load"] == pytest.approx(
            whole.table().loc["2026-12-19 12:00", "load"] + 100, abs=0.01
        )
        again = later.table("ex_ante").loc["2026-12-21"]
        pd.testing.assert_frame_equal(
            again.drop(columns="fixing_i_price"), tomorrow.drop(columns="fixing_i_price"), check_exact=True
        )
        rdnset("prune", "--keep", "1")
        rebuilt = rdnset("build", *EVERY_TABLE, "--as-of", NOW, "--json")
    assert (rebuilt.json["version"], rebuilt.json["new"]) == (whole.json["version"], True)
    assert all(path.read_bytes() == (rebuilt.path / path.name).read_bytes() for path in whole.path.iterdir())


@pytest.mark.parametrize(
    ("now", "day", "rows"), [("2026-10-24T10:00+02:00", "2026-10-25", 25), ("2027-03-27T10:00+01:00", "2027-03-28", 23)]
)
def test_tomorrow_is_whole_on_a_day_of_clock_change(providers, now, day, rows):
    with providers(now):
        run = rdnset("refresh", "--ex-ante", "--start", day, "--json")
        assert rdnset("status", "--json").json["tomorrow"]["ready"]
    table = run.table("ex_ante").loc[day]
    assert (len(table), nulls_of(table)) == (rows, {"fixing_i_price": rows})


def test_without_instrats_history_the_hole_is_reported_and_fixing_ii_is_whole(providers):
    with providers(NOW, "--instrat-flat-only"):
        fetched = rdnset("fetch", "tge", "fx")
    for run in (fetched, rdnset("build")):
        assert "2016-01-01" in (
            line := next(line for line in run.err.splitlines() if "fixing_i_price has a hole" in line)
        )
        assert "`rdnset import`" in line and "--target fixing_ii_price" in line
    other = rdnset("build", "--target", "fixing_ii_price", "--start", "2016-01-05", "--json")
    price = other.table()["fixing_ii_price"]
    np.testing.assert_allclose(price, expected_values(price.index)["fixing_ii_price"], atol=0.03)
    assert "approximate" in {finding["check"] for finding in other.json["findings"]}


def test_doctor_passes_every_feed_and_finds_datahubs_first_day(providers, monkeypatch):
    monkeypatch.setenv("RDNSET_ENTSOE_TOKEN", "standin-token")
    Path("rdnset.toml").write_text("[providers]\nfred = true\n[series]\nprice_sk = true\nprice_lt = true")
    with providers():
        result = rdnset("doctor", "--json").json
    probes = {probe["feed"]: probe for probe in result["feeds"]}
    assert all(probe["parsed"] for probe in probes.values())
    assert result["verdict"][0]["holes"] == [  # the days that Instrat's defects cost
        {"start": "2020-05-08", "end": "2020-05-09"},
        {"start": "2022-11-01", "end": "2022-11-01"},
    ]
    assert (probes["datahub"]["first_day"], probes["instrat-prices"]["first_day"]) == ("2024-08-23", "2016-01-01")


def test_doctor_names_a_cap_and_a_dropped_history(providers):
    only("tge", "instrat", "datahub", "pse", extra="[fetch]\nstart = 2024-07-01")
    with providers(NOW, "--instrat-flat-only", "--most-days", 5):
        result = rdnset("doctor", "--json", status=3).json
    problems = {probe["feed"]: probe["problem"] for probe in result["feeds"] if probe["problem"]}
    assert "no data" in problems.pop("instrat-prices")
    assert (len(problems), all("cap on ranges" in problem for problem in problems.values())) == (8, True)
    assert [verdict["holes"] for verdict in result["verdict"]] == [[{"start": "2024-07-01", "end": "2024-08-22"}], []]


def test_a_cap_of_five_days_changes_nothing(providers, seam_version):
    with providers(NOW, "--most-days", 5) as server:
        rdnset("fetch", *SEAM)
        assert 400 in {request["status"] for request in server.requests()}
        assert rdnset("build", *SEAM, "--json").json["version"] == seam_version


@pytest.mark.parametrize(
    ("first", "last"),
    [
        ("2017-02-27", "2017-03-27"),  # from euros to zlotys, and spring's change
        ("2018-09-29", "2018-10-02"),  # Germany's zone is split
        ("2019-10-26", "2019-11-22"),  # autumn's change, and back to euros
        ("2020-04-08", "2020-04-12"),  # solar output begins
        ("2024-06-12", "2024-06-16"),
        ("2025-09-29", "2025-10-27"),
        ("2026-03-28", "2026-03-30"),
    ],
)
def test_entsoe_alone_gives_the_stand_ins_values(providers, monkeypatch, first, last):
    monkeypatch.setenv("RDNSET_ENTSOE_TOKEN", "standin-token")
    only("entsoe", "nbp")
    span = ("--start", first, "--end", last)
    with providers():
        rdnset("fetch", *span)
        built = rdnset("build", "--target", "fixing_ii_price", *span, "--json")
    table = built.table().join(built.table("extras")[["load_forecast"]])
    expected = expected_values(table.index)
    flows = [name for name in table if name.startswith("net_import_")]
    for name in ("fixing_ii_price", "load", "load_forecast", "hard_coal", "lignite", "gas", "wind", "solar", *flows):
        has = expected[name].notna()
        atol = 0.03 if name == "fixing_ii_price" else 0.006
        np.testing.assert_allclose(table[name][has], expected[name][has], atol=atol, equal_nan=False, err_msg=name)
    for name, truth in (("price_de", expected["price_de"]), ("wind_forecast_late", expected["wind"] * 1.02)):
        fetched = versions(name, "entsoe")["value"].reindex(table.index)
        np.testing.assert_allclose(fetched, truth, atol=0.006, equal_nan=False, err_msg=name)


def test_a_host_that_is_down(providers):
    with providers(NOW, "--down", "www.pse.pl") as server:
        (failure,) = rdnset("fetch", *SEAM, "--json", status=3).json["failures"]
        assert "www.pse.pl" in failure
        assert sum(request["host"] == "www.pse.pl" for request in server.requests()) <= 10
    assert rdnset("build", *SEAM, "--json").table()["load"].notna().all()


def test_a_refresh_releases_by_its_deadline_though_the_targets_host_stalls(providers):
    with providers("2026-12-20T09:30+01:00", "--stall", "tge.pl"):
        run = in_a_process("refresh", "--start", "2026-12-18", "--deadline", 0.25, "--json", timeout=120)
    assert (run.status, "tge (tge.pl) had not finished" in run.err) == (3, True)
    assert run.table("ex_ante").loc["2026-12-21", "fixing_i_price_lag24"].count() == 24


def test_a_paced_run_draws_no_429(providers):
    with providers(pace=0.01) as server:
        rdnset("fetch", *SEAM)
        rdnset("fetch", "weather", "--end", "2024-03-31")
        assert 429 not in {request["status"] for request in server.requests()}


def test_killed_again_and_again_it_goes_on_from_there(providers, seam_version):
    receipts = Path("rdnset-data/archive/raw/receipts.txt")
    with providers():
        planned = len(rdnset("fetch", *SEAM, "--dry-run", "--json").json["requests"])
        for lines in (1, 5, 9, 14):
            with subprocess.Popen(
                command("fetch", *SEAM), stderr=subprocess.DEVNULL, stdout=subprocess.DEVNULL
            ) as process:
                while process.poll() is None and (not receipts.exists() or receipts.read_bytes().count(b"\n") < lines):
                    time.sleep(0.001)
                process.kill()
            assert rdnset("status", "--json").json["warnings"] == []
        assert rdnset("fetch", *SEAM, "--json").json["requests"] <= planned - 10
        assert rdnset("build", *SEAM, "--json").json["version"] == seam_version


def test_a_full_disk_loses_nothing(providers, seam_version, monkeypatch):
    put, room = RawStore.put, iter(range(6))

    def filling(store, content):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device", "archive")
        return put(store, content)

    with providers():
        with monkeypatch.context() as patch:
            patch.setattr(RawStore, "put", filling)
            assert "Free some space" in rdnset("fetch", *SEAM, status=1).err
        rdnset("fetch", *SEAM)
        assert rdnset("build", *SEAM, "--json").json["version"] == seam_version
