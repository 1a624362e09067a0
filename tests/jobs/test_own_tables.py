"""`import --own` and `--dry-run`, from the command line to the release."""

import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import formats as f
from support import SHARED, rdnset

HOURS = f.hours("2023-06-12", "2023-06-18")
PRICES = np.random.default_rng(1).uniform(200, 600, len(HOURS)).round(2)
NOON = "2023-06-14T12:00"
AT_NOON = 2 * 24 + 12


@pytest.fixture
def provider():
    """Instrat's prices, with a hole in the hour after noon."""
    kept = np.arange(len(HOURS)) != AT_NOON + 1
    Path("instrat.csv").write_bytes(f.instrat_prices(f.wall(HOURS[kept]), PRICES[kept]))
    rdnset("import", "instrat.csv")


def write_own(prices=PRICES, hours=HOURS):
    Path("own.csv").write_bytes(f.csv({"start": hours.astype(str), "fixing_i_price": prices}))


def origin(moment):
    (found,) = rdnset("explain", "fixing_i_price", moment, "--json").json["terms"][0]["origins"]
    return found["provider"], found["value"]


def test_own_values_fill_holes_unless_they_are_preferred(provider):
    write_own(PRICES + 1)
    rdnset("import", "--own", "own.csv")
    assert (origin(NOON), origin("2023-06-14T13:00")) == (
        ("instrat", PRICES[AT_NOON]),
        ("own", PRICES[AT_NOON + 1] + 1),
    )
    assert "this reading replaces that one" in rdnset("import", "--own", "--prefer", "own.csv").err
    assert origin(NOON) == ("own-preferred", PRICES[AT_NOON] + 1)
    rdnset("import", "--own", "own.csv")
    assert origin(NOON)[0] == "instrat"


@pytest.mark.parametrize(
    ("day", "prices", "is_doubted"),
    [("2026-06-10", range(96), True), ("2026-06-11", range(96), False), ("2026-06-10", np.repeat(range(24), 4), False)],
)
def test_quarters_from_before_an_auction_had_any_are_doubted(day, prices, is_doubted):
    write_own(prices, pd.date_range(day, periods=96, freq="15min", tz="Europe/Warsaw"))
    run = rdnset("import", "--own", "own.csv", status=3 if is_doubted else 0)
    assert ("fixing_i_price was still hourly" in run.err) == is_doubted


def test_the_options_are_stored_with_the_file():
    Path("moje.csv").write_text("Doba;Godzina;Cena;Popyt\n13.06.2023;13;412,5;19,25\n")
    options = "--time Doba,Godzina --timezone europe/warsaw --labels end --shift-days 1"
    rdnset("import", "moje.csv", *options.split(), "--column", "Cena=fixing_i_price", "--column", "Popyt=load:GW")
    shutil.rmtree("rdnset-data/cache")
    assert origin(NOON) == ("own", 412.5)
    assert rdnset("explain", "load", NOON, "--json").json["value"] == 19_250


def test_vouching_for_a_forecast_later_is_a_new_reading():
    Path("plan.csv").write_text("start,wind_forecast\n2025-06-14T10:00Z,900\n")
    calls = ([], ["--in-time"], ["--in-time"])
    runs = [rdnset("import", "--own", "plan.csv", "--json", *more) for more in calls]
    assert [run.json["files"][0]["status"] for run in runs] == ["imported", "imported", "unchanged"]


@pytest.mark.parametrize(
    ("factor", "hours_late", "shift", "better_factor"),
    [
        (1, 0, None, None),
        (1, 1, "1 hour earlier", None),
        (1, -24, "1 day later", None),
        (0.001, 0, None, 1000),
        (1 / 4.45, 2, "2 hours earlier", pytest.approx(4.45)),
    ],
)
def test_the_agreement_and_any_better_fit_are_reported(provider, factor, hours_late, shift, better_factor):
    write_own(PRICES * factor, HOURS + pd.Timedelta(hours=hours_late))
    run = rdnset("import", "--own", "own.csv", "--json", status=3 if shift or better_factor else 0)
    (agreement,) = run.json["files"][0]["agreement"]
    assert (agreement["better_shift"], agreement["better_factor"]) == (shift, better_factor)
    assert ("would agree with the providers" in run.err) == bool(shift or better_factor)
    if not (shift or better_factor):
        assert "agrees with instrat on 167 of 167 shared hours" in run.err


def test_quarters_under_the_wrong_side_of_their_labels():
    load = PRICES * 50
    Path("pse.csv").write_bytes(f.pse_old_load(HOURS, load))
    ends = f.hours("2023-06-12", "2023-06-18", "15min") + pd.Timedelta(minutes=15)
    Path("own.csv").write_bytes(f.csv({"t": ends.astype(str), "load": np.repeat(load, 4)}))
    assert "moved 15 minutes earlier" in rdnset("import", "--own", "pse.csv", "own.csv", status=3).err


def test_euros_are_compared_by_their_own_values(provider):
    Path("right.csv").write_bytes(f.csv({"start": HOURS.astype(str), "fixing_ii_price": PRICES}))
    Path("rates.csv").write_bytes(f.csv({"day": pd.date_range("2023-06-10", "2023-06-19"), "pln_eur": 4}))
    late = HOURS + pd.Timedelta(hours=1)
    Path("late.csv").write_bytes(f.csv({"start": late.astype(str), "fixing_ii_price_eur": PRICES / 4}))
    run = rdnset("import", "--own", "right.csv", "rates.csv", "late.csv", "--json", status=3)
    assert run.json["files"][2]["agreement"][0]["better_shift"] == "1 hour earlier"


def test_values_that_merely_differ_get_no_advice(provider):
    write_own(PRICES + np.random.default_rng(2).normal(0, 5, len(HOURS)))
    remarks = rdnset("import", "--own", "own.csv").err
    assert "would agree" not in remarks
    assert "warning: own.csv: fixing_i_price agrees" in remarks


def test_prices_far_from_the_providers_fill_its_hole_only_once_accepted(provider):
    prices = (PRICES + np.random.default_rng(2).normal(0, 40, len(HOURS))).round(2)
    write_own(prices)
    assert "would agree" not in rdnset("import", "--own", "own.csv", status=3).err
    assert rdnset("explain", "fixing_i_price", "2023-06-14T13:00", "--json").json["value"] is None
    rdnset("import", "--own", "own.csv", "--accept", "fixing_i_price")
    assert origin("2023-06-14T13:00") == ("own", prices[AT_NOON + 1])
    assert origin(NOON) == ("instrat", PRICES[AT_NOON])


def test_a_dry_run_stores_nothing_but_compares(provider):
    write_own(PRICES * 1000)
    before = {path: path.read_bytes() for path in Path("rdnset-data/archive").rglob("*") if path.is_file()}
    run = rdnset("import", "--own", "own.csv", "--dry-run", status=3)
    assert all(words in run.out for words in ("fixing_i_price", "168", "2023-06-18", "1 file would be imported"))
    assert "factor of 0.001" in run.err
    assert {path: path.read_bytes() for path in Path("rdnset-data/archive").rglob("*") if path.is_file()} == before
    rdnset("import", "instrat.csv", "--dry-run", "--data-dir", "new")
    assert not Path("new").exists()


def test_an_unknown_table_is_answered_with_a_command_that_works_once_adapted():
    Path("my file.csv").write_text("Nr;Doba;Godzina;Cena $(x)\n1;14.06.2023;13;412,5\n")
    error = rdnset("import", "my file.csv", "--json", status=3).json["files"][0]["error"]
    assert "Its columns are 'Nr', 'Doba', 'Godzina', 'Cena $(x)'" in error
    command = error.splitlines()[-1]
    for word, choice in (("ZONE", f.WARSAW), ("START_OR_END", "end"), ("SERIES", "fixing_i_price")):
        command = command.replace(word, choice)
    rdnset(*shlex.split(command)[1:])
    assert origin(NOON) == ("own", 412.5)


def test_the_command_for_a_table_inside_a_zip_names_the_zip():
    Path("rates.csv").write_text("day,pln_usd\n2023-06-14,4.1255\n")
    shutil.make_archive("tables", "zip", base_dir="rates.csv")
    error = rdnset("import", "tables.zip", "--json", status=3).json["files"][0]["error"]
    assert rdnset(*shlex.split(error.splitlines()[-1])[1:], "--json").json["files"][0]["series"] == ["pln_usd"]


def test_a_providers_file_beside_own_tables_stays_the_providers():
    shutil.copy(f.FIXTURES / "fred-dot-for-missing.csv", "fred.csv")
    assert rdnset("import", "--own", "fred.csv", "--json").json["files"][0]["format"] == "FRED's Brent prices"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--column Cena", "HEADING=SERIES"),
        ("--column Cena=fixing_price", "Did you mean fixing_i_price"),
        ("--column Cena=load:PLN", "Use one of: MW, GW"),
        ("--column a=load --column b=load", "two columns"),
        ("--prefer", "Add --own"),
        ("--own --labels middle", "start, end"),
        ("--own --timezone CET", "summer time"),
        ("--own --timezone ../x", "is not known"),
        ("--own --shift-days 9999", "over 31 days"),
        ("--withdraw --dry-run", "Give one of them"),
    ],
)
def test_wrong_options(options, words):
    write_own()
    assert words in rdnset("import", "own.csv", *options.split(), status=2).err


@pytest.mark.shared
@pytest.mark.slow
def test_the_real_series_fill_the_hole_after_instrat():
    run = rdnset("import", "--own", SHARED / "data" / "series", "--json")
    assert [file["status"] for file in run.json["files"]] == ["imported"] * 3
    assert "'wind_plus_solar'" in run.err
    hours = pd.read_csv(SHARED / "data" / "series" / "hours.csv.gz", index_col="start")
    assert origin("2025-06-14T12:00") == ("own", hours.loc["2025-06-14T10:00Z", "fixing_i_price"])
