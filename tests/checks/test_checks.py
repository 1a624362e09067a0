"""What the checks' verdicts do to a release: its tables, findings and status."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import formats as f
from support import findings_of, rdnset, with_own

DAY = "2024-08-21"


@pytest.fixture
def truth(market):
    """Three weeks of prices, imported. The rest of the market is there for a test to import."""
    hourly = market[0].loc["2024-08-05":"2024-08-25"]
    prices = {name: hourly[name] for name in ("fixing_i_price", "fixing_ii_price")}
    Path("prices.csv").write_bytes(f.csv({"date": f.dotted(f.wall(hourly.index))} | prices))
    rdnset("import", "prices.csv")
    return hourly


def take_load(load, name="load.csv"):
    Path(name).write_bytes(f.pse_old_load(load.index.tz_convert("UTC"), load.tz_convert("UTC")))
    rdnset("import", name, status=None)


def on_day(values, factor, day=DAY):
    return values.mask(values.index.strftime("%Y-%m-%d") == day, (values * factor).round(2))


def build(*options, status=0):
    return rdnset("build", "--json", *options, status=status)


def test_the_sample_has_nothing_but_its_one_hole(demo):
    assert [(f["check"], f["column"], f["start"]) for f in demo.json["findings"]] == [
        ("hole", "fixing_i_price", "2024-10-27")
    ]


def test_a_doubted_day_is_a_gap_and_is_named_wherever_a_user_looks(truth):
    take_load(on_day(truth["load"], 0.6))
    run = build()
    assert "observed" not in set(run.table("flags").loc[DAY, "load"])
    assert run.table("ex_ante").loc["2024-08-23", "load_lag48"].min() > 0.8 * truth.loc[DAY, "load"].min()
    (finding,) = [each for each in findings_of(run, "scale") if each["column"] == "load"]
    assert (finding["start"], finding["end"], finding["providers"], finding["withheld"]) == (DAY, DAY, ["pse"], 24)
    assert finding in rdnset("check", "--json").json["findings"]
    reason = finding["message"].partition(": ")[2]
    assert reason in (run.path / "README.md").read_text("utf-8")
    assert f"withheld by the check `scale`, {DAY}: {reason}" in rdnset("explain", "load", f"{DAY}T12:00").out


def test_the_next_provider_takes_the_place_of_a_doubted_day(truth):
    take_load(on_day(truth["load"], 0.6))
    with_own(truth["load"], "load")
    assert build().table()["load"].tolist() == truth["load"].tolist()


@pytest.mark.parametrize("day", ["2024-08-05", DAY, "2024-08-25"])
def test_a_withheld_target_stays_null_and_is_no_lost_coverage(truth, day):
    take_load(truth["load"])
    build()
    Path("stuck.csv").write_bytes(f.csv({"date": f.dotted(f.wall(truth.loc[day].index)), "fixing_i_price": 500.0}))
    rdnset("import", "--withdraw", "prices.csv")
    prices = truth["fixing_i_price"].drop(truth.loc[day].index)
    Path("rest.csv").write_bytes(f.csv({"date": f.dotted(f.wall(prices.index)), "fixing_i_price": prices}))
    rdnset("import", "stuck.csv", "rest.csv", status=None)
    run = build()
    assert run.table()["fixing_i_price"].dropna().tolist() == prices.tolist()
    assert [(each["start"], each["withheld"]) for each in findings_of(run, "frozen")] == [(day, 24)]


def test_quarter_hours_are_withheld_with_their_hours(truth):
    quarters = on_day(truth["load"], 0.6).tz_convert("UTC").resample("15min").ffill()
    rows = f.pse_api_rows(quarters.index, load_actual=quarters.to_numpy(), load_fcst=None)
    Path("load.json").write_text(json.dumps({"value": rows}))
    rdnset("import", "load.json", status=None)
    flags = build("--quarters").table("flags_15min")["load"]
    assert ("observed" in set(flags.loc[DAY]), set(flags.loc["2024-08-20"])) == (False, {"observed"})


def test_ex_ante_does_not_pick_a_doubted_version_of_its_morning(truth, clock):
    clock("2024-08-20T09:00+02:00")
    with_own(truth["load_forecast"].loc[:"2024-08-20"], "load_forecast")
    Path("morning.csv").write_text(on_day(truth["load_forecast"], 0.6).loc[DAY].to_csv(index_label="start"))
    rdnset("import", "--own", "morning.csv", status=None)
    clock("2024-08-20T15:00+02:00")
    with_own(truth["load_forecast"].loc[DAY], "load_forecast")
    clock("2024-08-26T09:00+02:00")
    picked = build("--start", DAY, "--end", DAY).table("ex_ante")["load_forecast"]
    assert not (picked < 0.9 * truth.loc[DAY, "load_forecast"]).any()


def test_strict_fails_on_what_is_withheld_and_the_way_out_works(truth):
    take_load(on_day(truth["load"], 0.6))
    failed = build("--strict", status=4)
    assert not Path("rdnset-data/releases/latest").exists()
    assert "not published" in rdnset("publish", "out", "--release", failed.path, status=4).err
    holes = '\n[[accept]]\ncheck = "hole"\ncolumn = "*"\nreason = "Known"\n'
    Path("rdnset.toml").write_text(failed.err.partition("add this to rdnset.toml:")[2] + holes)
    assert build("--strict").table()["load"].min() > 0.9 * truth["load"].min()


def test_an_acceptance_takes_effect_in_the_next_build_and_is_listed(truth):
    wrong = on_day(truth["load"], 0.6)
    take_load(wrong)
    build()
    Path("rdnset.toml").write_text(f'[[accept]]\ncheck = "scale"\ncolumn = "load"\nstart = {DAY}\nreason = "A strike"')
    assert "A strike" not in rdnset("check").out
    run = build()
    assert run.table()["load"].tolist() == wrong.tolist()
    assert ("A strike", 0) in [(each["accepted"], each["withheld"]) for each in findings_of(run, "scale")]


@pytest.mark.parametrize(("check", "status"), [("quarters", 0), ("scael", 2)])
def test_settings_may_name_a_retired_check_but_no_unknown_one(truth, check, status):
    Path("rdnset.toml").write_text(f'[[accept]]\ncheck = "{check}"\ncolumn = "*"\nreason = "x"')
    assert ("no check" in build(status=status).err) == bool(status)


def test_a_file_that_runs_an_hour_late_against_a_provider_fills_no_hole(truth):
    take_load(truth["load"].loc[:"2024-08-18"])
    Path("late.csv").write_text(truth["load"].shift().dropna().to_csv(index_label="start"))
    rdnset("import", "--own", "late.csv", status=None)
    run = build()
    assert run.table().loc["2024-08-19":, "load"].isna().all()
    assert {each["providers"][0] for each in findings_of(run, "file")} == {"own"}


def test_an_own_series_is_judged_by_its_own_habits(truth):
    declared = "".join(f'[own.{name}]\nunit = "MW"\nknown = "D+1 06:00"\n' for name in ("farm", "outage", "tariff"))
    Path("rdnset.toml").write_text(declared)
    farm = on_day(truth["wind"], 1000).mask(truth.index.day == 10, 77.0)
    outage = np.where(truth.index.day % 7 < 3, 0, 200 * (1 + truth.index.day // 7))
    table = pd.DataFrame({"farm": farm, "outage": outage, "tariff": 300 + truth.index.hour})
    Path("own.csv").write_text(table.to_csv(index_label="start"))
    rdnset("import", "--own", "own.csv", status=None)
    found = {(each["check"], each["column"], each["start"]) for each in build().json["findings"] if each["withheld"]}
    assert found == {("frozen", "farm", "2024-08-10"), ("scale", "farm", DAY)}


def test_exports_without_their_minus_are_withheld_even_with_no_generation_to_compare(market):
    folder = f.write_market(Path("in"), *market)
    flows = folder / "pse-old-flows.csv"
    flows.write_bytes(flows.read_bytes().replace(b";-", b";"))
    rdnset("import", flows, folder / "instrat-prices.csv", status=None)
    assert "net_import_cz" in {finding["column"] for finding in findings_of(build(), "sign") if finding["withheld"]}


def test_providers_that_differ_in_one_hour_are_a_warning(truth):
    take_load(truth["load"])
    with_own(truth["load"].mask(truth.index == truth.index[60], truth["load"] + 2000), "load")
    (finding,) = findings_of(build(), "disagreement")
    assert (finding["start"], finding["providers"], finding["severity"]) == ("2024-08-07", ["pse", "own"], "warning")


def test_lost_coverage_is_judged_against_the_same_options_and_does_not_wear_off(truth):
    take_load(truth["load"])
    build()
    rdnset("import", "--withdraw", "load.csv")
    for _ in range(2):
        lost = findings_of(build(status=4), "coverage")
        assert [(each["column"], each["start"], each["end"]) for each in lost] == [("load", "2024-08-05", "2024-08-25")]
    build("--as-of", "2059-01-01")
    rdnset("check", status=4)
    build("--start", "2024-08-10")
    rdnset("prune", "--keep", "1")
    build(status=4)


def test_a_build_with_holes_in_every_series_says_so_in_one_line(truth):
    run = build()
    assert len({finding["column"] for finding in findings_of(run, "hole")}) > 30
    assert [line.split(":")[:2] for line in run.err.splitlines()] == [["warning", " hole"]]


def test_days_asked_for_after_the_last_price_are_a_hole(demo_copy):
    run = rdnset("build", "--start", "2024-11-01", "--end", "2024-11-20", "--strict", "--json", status=4)
    holes = [(f["start"], f["end"]) for f in findings_of(run, "hole") if f["column"] == "fixing_i_price"]
    assert holes == [("2024-11-10", "2024-11-20")]


def test_entsoes_price_is_called_approximate_for_the_days_before_it_was_the_auctions():
    rows = [
        f'"{day} 10:00 - {day} 11:00","160.50","PLN"'
        for day in ("28.02.2017", "01.03.2017", "02.03.2017", "03.03.2017")
    ]
    Path("prices.csv").write_text(
        "\n".join(['"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|PL"', *rows])
    )
    rdnset("import", "prices.csv")
    (finding,) = findings_of(rdnset("build", "--target", "fixing_ii_price", "--json"), "approximate")
    assert (finding["start"], finding["end"], finding["providers"]) == ("2017-02-28", "2017-03-01", ["entsoe"])
