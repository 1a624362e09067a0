"""Values that cannot be true stay out of every table, and stop no release."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import formats as f
from support import findings_of, rdnset, with_own

DAYS = ("2025-02-03", "2025-02-16")
HOURS, NOON = f.hours(*DAYS), pd.Timestamp("2025-02-10 11:00", tz="UTC")


def wavy(level, index=HOURS):
    return pd.Series(level * np.random.default_rng(1).uniform(0.95, 1.05, len(index)), index).round(2)


def take(name, content, *options):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    assert rdnset("import", name, *options, status=None).status in (0, 3)


def take_prices(prices, volumes=None, name="prices.csv"):
    volumes = wavy(2000, prices.index) if volumes is None else volumes
    take(name, f.csv({"date": f.dotted(f.wall(prices.index)), "fixing_i_price": prices, "fixing_i_volume": volumes}))


def take_load(load, name="load.csv"):
    take(name, f.pse_old_load(load.index, load))


def build(*options, status=0):
    return rdnset("build", "--ex-ante", "--json", *options, status=status)


def cell(run, column, table="full"):
    flags = {"full": "flags", "ex_ante": "ex_ante_flags", "full_15min": "flags_15min"}[table]
    return run.table(table).loc[NOON, column], run.table(flags).loc[NOON, column]


@pytest.fixture
def load():
    take_prices(wavy(400))
    return wavy(20_000)


def test_one_impossible_hour_is_a_gap_and_is_shown(load):
    take_load(load.mask(load.index == NOON, 0))
    run = build()
    assert cell(run, "load") == (pytest.approx(20_000, rel=0.1), "interpolated")
    assert run.table("ex_ante").loc["2025-02-12 12:00", "load_lag48"] > 18_000
    (finding,) = findings_of(run, "set_aside")
    assert (finding["column"], finding["start"], finding["severity"]) == ("load", "2025-02-10", "warning")
    assert "1 hour at 2025-02-10 11:00 UTC withheld: 0 MW" in finding["message"]
    assert "set aside: 0 MW from pse, load.csv" in rdnset("explain", "load", NOON.isoformat()).out
    build("--strict", status=4)


def test_the_next_provider_takes_its_place(load):
    take_load(load.mask(load.index == NOON, 99_999))
    with_own(load + 5, "load")
    run = build()
    assert (cell(run, "load"), "still used" in run.err) == ((load[NOON] + 5, "observed"), False)


def test_a_rule_that_names_the_wrong_provider_is_not_passed_over_in_silence(load):
    take_load(load)
    Path("rdnset.toml").write_text('[[set_aside]]\ncolumn = "load"\nprovider = "own"\nstart = 2025-02-10\nreason = "x"')
    assert "own has no values there, so those of pse are still used" in build().err


def test_a_correction_ends_it_although_the_bad_version_was_the_one_at_the_cut_off(load, clock):
    clock("2027-01-01T00:00Z")
    take_load(load.mask(load.index == NOON, 0))
    take_load(load, "corrected.csv")
    run = build()
    assert (cell(run, "load"), findings_of(run, "set_aside")) == ((load[NOON], "observed"), [])


def test_ex_ante_never_holds_a_bad_version_of_the_time(clock):
    clock("2025-02-11T09:30+01:00")
    take_prices(wavy(400))
    take_load(wavy(20_000).mask(HOURS == NOON, 0))
    clock("2025-02-20T09:30+01:00")
    take_load(wavy(20_000), "corrected.csv")
    assert build().table("ex_ante").loc["2025-02-12 12:00", "load_lag48"] == wavy(20_000)[NOON]


def test_one_impossible_quarter_spoils_its_hour_but_not_the_other_quarters(load):
    quarters = wavy(20_000, f.hours(*DAYS, "15min"))
    served = quarters.mask(quarters.index == NOON + pd.Timedelta(minutes=15), 0)
    take("a.json", json.dumps({"value": f.pse_api_rows(served.index, load_actual=served.to_numpy(), load_fcst=None)}))
    run = build("--quarters")
    assert (cell(run, "load")[1], cell(run, "load", "full_15min")) == ("interpolated", (quarters[NOON], "observed"))
    assert run.table("full_15min")["load"].min() > 18_000


@pytest.mark.parametrize(
    "zeros", [f.hours("2025-02-10", "2025-02-10"), pd.date_range("2025-02-10", periods=24, freq="h", tz="UTC")]
)
def test_a_day_of_zero_prices_leaves_the_target_null_and_feeds_no_lag(zeros):
    served = wavy(400).mask(HOURS.isin(zeros), 0)
    for number, (_, day) in enumerate(served.groupby(f.wall(HOURS).date >= pd.Timestamp("2025-02-11").date())):
        take_prices(day, name=f"{number}.csv")
    run = build()
    assert list(run.table().index[run.table()["fixing_i_price"].isna()]) == list(zeros)
    assert min(run.table(name).filter(like="fixing_i_price").min().min() for name in ("full", "ex_ante")) > 350


def test_zeros_for_the_last_day_are_named_although_the_release_ends_before():
    take_prices(wavy(400).mask(HOURS.isin(f.hours(DAYS[1], DAYS[1])), 0))
    run = rdnset("build", "--json")
    assert (run.json["end"], findings_of(run, "set_aside")[0]["start"]) == ("2025-02-15", "2025-02-16")


@pytest.mark.parametrize(("volume", "flag"), [(0, "missing"), (1500, "observed")])
def test_a_zero_price_is_real_if_something_was_traded(volume, flag):
    take_prices(wavy(400).mask(HOURS == NOON, 0), wavy(2000).mask(HOURS == NOON, volume))
    assert cell(build(), "fixing_i_price")[1] == flag


@pytest.mark.parametrize(
    ("column", "usual", "served", "expected"),
    [
        ("cloud_cover_waw", 4, 8.08, (8, "corrected")),
        ("solar_radiation_waw", 100, -0.2, (0, "corrected")),
        ("solar", 900, -0.013, (0, "corrected")),
        ("cloud_cover_waw", 4, 16, (4, "interpolated")),
    ],
)
def test_a_slight_overshoot_is_clamped(load, column, usual, served, expected):
    near_noon = pd.date_range(NOON - pd.Timedelta(hours=1), periods=3, freq="h")
    with_own(pd.Series([usual, served, usual], near_noon), column)
    assert cell(build(), column) == expected


@pytest.mark.parametrize(("days", "whole_days"), [((3, 5, 9), False), ((3, 5, 7, 10), False), ((3, 5, 7, 9), True)])
def test_impossible_values_on_more_than_three_days_of_a_week_cost_those_days(load, days, whole_days):
    take_load(load.mask(HOURS.day.isin(days) & HOURS.hour.isin([9, 11, 13]), load / 1000))
    run = build()
    assert (run.table("flags")["load"] != "observed").sum() == len(days) * (24 if whole_days else 3)


def test_an_accepted_range_ships_the_value_as_it_always_did(load):
    take_load(load.mask(load.index == NOON, 4_000))
    Path("rdnset.toml").write_text('[[accept]]\ncheck = "range"\ncolumn = "load"\nreason = "A blackout"\n')
    assert cell(rdnset("build", "--json"), "load") == (4_000, "observed")


@pytest.mark.parametrize(
    ("rule", "hours"),
    [
        ("start = 2025-02-10", 24),
        ("start = 2025-02-10T11:00:00Z", 1),
        ("start = 2025-02-10T12:00:00\nend = 2025-02-10T13:30:00", 2),
    ],
)
def test_the_user_sets_values_aside_and_that_is_no_lost_coverage(load, rule, hours):
    take_load(load)
    build()
    Path("rdnset.toml").write_text(f'[[set_aside]]\ncolumn = "load"\n{rule}\nreason = "A <b>meter</b> failed"\n')
    run = build()
    assert ((run.table("flags")["load"] != "observed").sum(), cell(run, "load")[1] != "observed") == (hours, True)
    assert findings_of(run, "set_aside")[0]["accepted"] == "A <b>meter</b> failed"
    assert "<b>" not in (run.path / "README.md").read_text("utf-8")
    assert "A <b>meter</b> failed" in rdnset("explain", "load", NOON.isoformat()).out


def test_the_user_sets_one_providers_values_aside(load):
    take_load(load)
    with_own(load + 5, "load")
    Path("rdnset.toml").write_text('[[set_aside]]\ncolumn = "load"\nprovider = "pse"\nstart = 2025-02-10\nreason = "x"')
    assert cell(build(), "load") == (load[NOON] + 5, "observed")


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ('column = "lod"\nstart = 2025-02-10\nreason = "x"', "Did you mean load"),
        ('column = "load"\nstart = 2025-02-10', "has no reason"),
        ('column = "load"\nreason = "x"', "has no start"),
        ('column = "load"\nstart = "2025-02-10"\nreason = "x"', "without quotes"),
        ('column = "load"\nstart = 2025-02-10\nend = 2025-02-09\nreason = "x"', "after its end"),
        ('column = "load"\nstart = 2025-02-10\nprovider = "nbp"\nreason = "x"', "gives no load"),
    ],
)
def test_a_wrong_rule_is_named(lines, words):
    Path("rdnset.toml").write_text(f"[[set_aside]]\n{lines}\n")
    assert words in rdnset("build", status=2).err


def sunshine():
    is_day = (HOURS.hour >= 7) & (HOURS.hour < 15)
    return wavy(900).where(is_day, 0)


@pytest.mark.parametrize("column", ["wind", "gas", "solar"])
@pytest.mark.parametrize("last_day", ["2025-02-10", "2025-02-14"])
def test_days_without_output_are_set_aside_and_stop_no_release(load, column, last_day):
    usual = sunshine() if column == "solar" else wavy(3000)
    zeros = f.hours("2025-02-10", last_day)
    with_own(usual.mask(HOURS.isin(zeros), 0), column)
    run = build()
    assert list(HOURS[run.table("flags")[column] != "observed"]) == list(zeros)
    assert cell(run, column)[0] != 0
    assert (run.table("ex_ante").filter(regex=f"^{column}_lag").loc["2025-02-12 12:00"] != 0).all()
    (finding,) = findings_of(run, "set_aside")
    assert (finding["column"], finding["start"], finding["end"]) == (column, "2025-02-10", last_day)


def test_a_day_without_sun_ends_with_its_correction_and_the_nights_stay_zero(load):
    with_own(sunshine().mask(HOURS.isin(f.hours("2025-02-10", "2025-02-10")), 0), "solar")
    with_own(sunshine(), "solar")
    run = build()
    assert (run.table()["solar"].tolist(), findings_of(run, "set_aside")) == (sunshine().tolist(), [])


def test_zeros_from_before_solar_output_was_reported_are_no_finding():
    hours = f.hours("2019-06-03", "2019-06-09")
    with_own(wavy(400, hours), "fixing_i_price")
    with_own(pd.Series(0.0, hours), "solar")
    assert findings_of(build(), "set_aside") == []


def test_a_plan_of_no_wind_at_all_does_not_reach_ex_ante(clock):
    clock("2025-02-01T08:00+01:00")
    with_own(wavy(3000).mask(HOURS.isin(f.hours("2025-02-10", "2025-02-10")), 0), "wind_forecast")
    clock("2025-02-16T08:00+01:00")
    take_prices(wavy(400))
    plan = build().table("ex_ante")["wind_forecast"]
    assert (plan.loc["2025-02-09"].min() > 2800, (plan == 0).any()) == (True, False)


def test_a_spike_in_one_fixing_is_no_change_of_unit():
    take_prices(wavy(400).mask(HOURS == NOON, 24_000))
    with_own(wavy(405), "fixing_ii_price")
    assert cell(build(), "fixing_i_price") == (24_000, "observed")


def test_a_zero_from_a_run_across_two_files_stays_out_after_its_correction(clock):
    prices = wavy(400)
    first_hour, others = prices.index[-24:-23], prices.index[-23:]
    clock("2025-02-16T09:00+01:00")
    take_prices(prices[:-23].mask(prices.index[:-23].isin(first_hour), 0), name="a.csv")
    take_prices(pd.Series(0.0, others), name="b.csv")
    clock("2025-02-16T15:00+01:00")
    corrected = prices[-24:].mask(prices.index[-24:] == others[12], 0)  # with one true zero
    take_prices(corrected, name="c.csv")
    assert build().table("ex_ante").loc["2025-02-17", "fixing_i_price_lag24"].tolist() == corrected.tolist()


def test_an_accepted_price_passes_in_quarters_at_the_second_cut_off_too():
    take_prices(wavy(400).mask(HOURS == NOON, 26_000))
    with_own(wavy(410), "fixing_ii_price")
    Path("rdnset.toml").write_text('[[accept]]\ncheck = "range"\ncolumn = "fixing_i_price"\nreason = "It was so"')
    run = build("--quarters", "--target", "fixing_ii_price", "--cut-off", "11:30")
    assert run.table("ex_ante_15min").loc[NOON, "fixing_i_price_same_day"] == 26_000
