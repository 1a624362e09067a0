"""Series that the user declares in rdnset.toml, from the import to the release."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import formats as f
import rdnset as api
from support import rdnset, with_own

ISSUED = ("--issued-at", "issued", "--timezone", "Europe/Warsaw", "--labels", "start")
HOURS = f.hours("2026-01-12", "2026-01-19")
DAY_OF_MONTH = pd.Series(f.wall(HOURS).day, HOURS, dtype=float)


@pytest.fixture(autouse=True)
def _prices(clock):
    clock("2026-01-18T09:30+01:00")
    index = f.hours("2026-01-12", "2026-01-18")
    with_own(pd.Series(np.random.default_rng(3).uniform(380, 420, len(index)).round(2), index), "fixing_i_price")


def declare(name="farm", folder="rdnset-data", **settings):
    lines = [f"{key} = {json.dumps(value)}" for key, value in ({"unit": "MW", "known": "issued"} | settings).items()]
    Path(folder, "rdnset.toml").write_text("\n".join([f"[own.{name}]", *lines]))


def issue(name, versions, *options, times=("2026-01-17 12:00",)):
    """`versions` gives the value for each time of issue."""
    rows = [(time, issued, value) for issued, value in versions.items() for time in times]
    path = Path(f"issue-{len(list(Path().glob('issue-*')))}.csv")
    pd.DataFrame(rows, columns=["start", "issued", name]).to_csv(path, index=False)
    rdnset("import", "--own", path, "--time", "start", *ISSUED, *options)


def issue_day(name, versions, *options):
    issue(name, versions, *options, times=[f"2026-01-17 {hour:02}:00" for hour in range(24)])


def build(*options):
    return rdnset("build", "--json", *options)


def noon(run, table, column, day=17):
    return run.table(table).loc[f"2026-01-{day} 12:00", column]


def test_ex_ante_has_the_newest_version_issued_by_the_cut_off_in_whatever_order_files_come():
    declare()
    issue_day("farm", {"2026-01-16 10:01": 40, "2026-01-15 08:00": 10})
    issue_day("farm", {"2026-01-16 10:00": 30, "2026-01-16 07:00": 20})
    run = build("--reduced", "--quarters")
    assert [noon(run, table, "farm") for table in ("ex_ante", "ex_ante_15min", "extras")] == [30, 30, 40]
    assert noon(run, "ex_ante_flags", "farm") == "observed"
    assert "farm" not in {*run.table("full"), *run.table("reduced")}
    trace = rdnset("explain", "farm", "2026-01-17T12:00", "--table", "ex_ante", "--json").json
    assert [origin["value"] for origin in trace["terms"][0]["origins"]] == [30]


def test_an_issue_may_change_one_quarter_of_an_hour():
    declare(step="quarter-hour")
    rows = [(f"2026-01-17 12:{minute:02}", "2026-01-16 07:00", 100) for minute in (0, 15, 30, 45)]
    rows += [("2026-01-17 12:15", "2026-01-16 09:00", 140), ("2026-01-17 12:30", "2026-01-16 15:00", 500)]
    pd.DataFrame(rows, columns=["start", "issued", "farm"]).to_csv("q.csv", index=False)
    rdnset("import", "--own", "q.csv", *ISSUED)
    run = build("--quarters")
    assert list(run.table("ex_ante_15min").loc["2026-01-17 12:00":"2026-01-17 12:45", "farm"]) == [100, 140, 100, 100]
    assert (noon(run, "ex_ante", "farm"), noon(run, "extras", "farm")) == (110, 210)


def test_a_correction_under_the_same_time_of_issue_leaves_the_mornings_row(clock):
    declare()
    times = [f"2026-01-19 {hour:02}:00" for hour in range(24)]
    issue("farm", {"2026-01-18 08:00": 10}, times=times)
    clock("2026-01-18T15:00+01:00")
    issue("farm", {"2026-01-18 08:00": 20}, times=times)
    run = build("--end", "2026-01-19")
    assert (noon(run, "ex_ante", "farm", 19), noon(run, "extras", "farm", 19)) == (10, 20)
    assert list(run.table("ex_ante_flags")["vintage"].iloc[[0, -1]]) == ["rebuilt", "as_it_stood"]


@pytest.mark.parametrize("step", ["hour", "day"])
def test_a_revision_of_a_series_with_a_declared_time_leaves_the_mornings_row(clock, step):
    declare(known="D-1 08:00", step=step)
    times = ["2026-01-19"] if step == "day" else f.hours("2026-01-19", "2026-01-19").astype(str)
    for moment, value in (("09:30", 10), ("15:00", 20)):
        clock(f"2026-01-18T{moment}+01:00")
        Path("farm.csv").write_bytes(f.csv({"start": times, "farm": value}))
        rdnset("import", "--own", "farm.csv")
    run = build()
    row = run.table("ex_ante_flags").loc["2026-01-19 12:00"]
    assert (noon(run, "ex_ante", "farm", day=19), row["vintage"]) == (10, "as_it_stood")


@pytest.mark.parametrize(
    ("known", "column", "expected"),
    [("D-1 10:00", "farm", 17), ("D-1 10:01", "farm_lag24", 16), ("D+1 06:00", "farm_lag48", 15)],
)
def test_a_series_enters_as_the_nearest_lag_that_is_known(known, column, expected):
    declare(known=known)
    with_own(DAY_OF_MONTH[:"2026-01-17 22:00Z"], "farm")
    assert build().table("ex_ante").filter(like="farm").loc["2026-01-17 12:00"].to_dict() == {column: expected}


def test_so_does_one_whose_every_issue_is_too_late():
    declare()
    issue_day("farm", {"2026-01-16 15:00": 40})
    table = build().table("ex_ante")
    assert table["farm"].isna().all()
    assert list(table["farm_lag24"].dropna().index.day) == [18] * 24


@pytest.mark.parametrize(("fill", "expected"), [("none", np.nan), ("carry", 14), ("interpolate", 14), ("zero", 0)])
def test_a_daily_series_is_filled_as_declared_and_never_from_a_later_day(fill, expected):
    declare(known="D-1 08:00", step="day", fill=fill)
    Path("days.csv").write_text("day,farm\n2026-01-12,12\n2026-01-13,13\n2026-01-14,14\n2026-01-16,16\n2026-01-17,17\n")
    rdnset("import", "--own", "days.csv")
    run = build("--quarters")
    np.testing.assert_equal([noon(run, "ex_ante", "farm", day) for day in (14, 15, 16)], [14, expected, 16])
    np.testing.assert_equal([noon(run, "extras_15min", "farm", day) for day in (14, 15)], [14, np.nan])


def test_it_is_restricted_unless_the_user_says_otherwise_and_a_receiver_needs_no_declaration():
    declare(meaning="Our farm")
    issue_day("farm", {"2026-01-16 08:00": 30})
    copy = shutil.copytree(build().path, "received")
    declare(restricted=False)
    opened = shutil.copytree(build().path, "opened")
    shutil.rmtree("rdnset-data")

    rdnset("verify", copy)
    rdnset("check", copy)
    assert api.load("ex_ante", version=copy)["farm"].max() == 30
    assert "Our farm" in Path(copy, "README.md").read_text("utf-8")
    for release, is_exported in ((copy, False), (opened, True)):
        rdnset("export", "--release", release, "--table", "ex_ante", "--open-only", "-o", f"{release}.csv")
        assert ("farm" in pd.read_csv(f"{release}.csv")) == is_exported


def test_a_changed_or_removed_declaration_loses_nothing():
    def newest():
        return noon(build(), "extras", "farm")

    declare(known="D-1 08:00")
    frame = pd.DataFrame({"farm [kW]": 1000 * DAY_OF_MONTH, "load": 20_000 + np.arange(len(HOURS))})
    frame[:"2026-01-17 22:00Z"].to_csv("both.csv", index_label="start")
    rdnset("import", "--own", "both.csv")
    assert newest() == 17
    declare(known="D-1 08:00", unit="GW")
    assert newest() == 0.017
    declare(known="D-1 08:00", range=[0, 16])
    assert np.isnan(newest())
    declare(known="D-1 08:00", step="day")
    assert noon(build(), "full", "load") == 20_132
    Path("rdnset-data/rdnset.toml").unlink()
    run = build()
    assert ("farm" in run.table("extras"), noon(run, "full", "load")) == (False, 20_132)
    declare(known="D-1 08:00")
    assert newest() == 17


def test_two_folders_in_one_process_do_not_see_each_others_series():
    shutil.copytree("rdnset-data", "other")
    declare()
    issue_day("farm", {"2026-01-16 08:00": 30})
    for folder in ("rdnset-data", "other", "rdnset-data"):
        api.build(data_dir=folder)
        assert ("farm" in api.load("extras", data_dir=folder)) == (folder == "rdnset-data")


def test_a_load_forecast_issued_after_the_cut_off_stays_out_of_ex_ante():
    issue("load_forecast", {"2026-01-16 11:00": 21_000}, times=["2026-01-17 12:00", "2026-01-17 13:00"])
    run = build()
    assert (run.table("ex_ante")["load_forecast"].isna().all(), noon(run, "extras", "load_forecast")) == (True, 21_000)


@pytest.mark.parametrize(("options", "spliced"), [((), False), (("--splice",), True)])
def test_a_users_wind_forecast_is_spliced_with_pses_only_if_asked(demo_copy_elsewhere, clock, options, spliced):
    clock("2024-11-09T10:00+01:00")
    times = ["2024-06-10 12:00", "2024-06-10 13:00"]
    issue("wind_forecast", {"2024-06-09 08:00": 1234}, "--data-dir", demo_copy_elsewhere, *options, times=times)
    run = build("--data-dir", demo_copy_elsewhere, "--end", "2024-06-12")
    for table in ("ex_ante", "extras"):
        row = run.table(table).loc["2024-06-10 12:00"].filter(regex="^wind_forecast(_own)?$").dropna()
        assert row.to_dict() == {"wind_forecast" if spliced else "wind_forecast_own": 1234}


@pytest.fixture
def demo_copy_elsewhere(demo):
    folder = shutil.copytree(demo.path.parent.parent, "elsewhere", symlinks=True)
    Path(folder, "archive", "SYNTHETIC").unlink()
    return folder


def test_an_outage_announced_after_the_cut_off_is_in_extras_alone():
    declare("outages")
    Path("outages.csv").write_text(
        "from,to,outages,issued\n"
        "2026-01-17 06:00,2026-01-17 18:00,300,2026-01-14 09:00\n"
        "2026-01-17 10:00,2026-01-18 14:00,200,2026-01-16 09:00\n"
        "2026-01-17 11:00,2026-01-17 13:00,900,2026-01-16 12:00\n"
    )
    rdnset("import", "--own", "outages.csv", "--events", "from,to", *ISSUED[:4])
    run = build()
    assert [noon(run, "ex_ante", "outages", day) for day in (16, 17, 18)] == [0, 500, 200]
    assert noon(run, "extras", "outages") == 1400


@pytest.mark.slow
def test_a_series_with_signal_lowers_the_error_and_a_late_version_changes_nothing():
    hours, random = f.hours("2025-10-01", "2025-12-31"), np.random.default_rng(5)
    wall = f.wall(hours)
    farm = random.uniform(0, 300, 92)[wall.day_of_year - wall.day_of_year[0]] + random.normal(0, 10, len(hours))
    price = 500 + 60 * np.sin(wall.hour / 24 * 2 * np.pi) - 0.6 * farm + random.normal(0, 5, len(hours))
    with_own(pd.Series(np.round(price, 2), hours), "fixing_i_price")

    def issued(values, clock):
        times = wall.normalize() - pd.Timedelta(days=1) + pd.Timedelta(clock)
        pd.DataFrame({"start": hours, "issued": times, "farm": values}).to_csv("farm.csv", index=False)
        rdnset("import", "--own", "farm.csv", *ISSUED)

    def error():
        build("--end", "2025-12-31")
        days = ("--train", "2025-10-01:2025-12-10", "--test", "2025-12-11:2025-12-31")
        scores = rdnset("evaluate", "--models", "ensemble", *days, "--json").json["results"]
        return next(row["mae"] for row in scores if row["model"] == "ensemble")

    without = error()
    declare()
    issued(farm, "8h")
    in_time = error()
    issued(price, "10h 1min")  # it gives the price away
    assert in_time < without / 2
    assert error() == in_time


def test_a_measurement_from_the_future_is_set_aside_until_it_is_declared_a_forecast():
    declare(known="D+1 06:00")
    DAY_OF_MONTH.rename("farm").to_csv("farm.csv", index_label="start")
    rdnset("import", "--own", "farm.csv", status=None)
    np.testing.assert_equal([noon(build(), "extras", "farm", day) for day in (17, 18)], [17, np.nan])
    declare(known="D-1 08:00")
    assert noon(build(), "ex_ante", "farm", 19) == 19
