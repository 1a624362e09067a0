"""What an unattended run tells its operator. The data come by import, and every provider has nothing to add."""

import json
import re
import subprocess
import threading
from pathlib import Path

import pandas as pd
import pytest

import formats as f
import rdnset as api
from rdnset.fetcher.lanes import Covered, FetchResult
from rdnset.jobs import fetching, refreshing
from rdnset.unattended import sending
from refresh_support import (
    FIRST,
    gauges,
    grid_data,
    logged,
    pointer,
    prices,
    series,
    silent_providers,  # noqa: F401
    switch_on,
)
from support import command, rdnset, with_own


def test_only_refresh_moves_daily_and_prune_spares_it():
    prices()
    daily = rdnset("refresh", "--publish", "out", "--json").json["version"]
    for last in ("2026-01-05", "2026-01-06"):
        rdnset("build", "--end", last)
    rdnset("prune", "--keep", "1")
    assert pointer("daily") == daily != pointer("latest")
    assert api.load("ex_ante", version="daily").attrs["version"] == daily
    assert Path("rdnset-data/releases/daily/ex_ante.parquet").exists()
    for name in ("daily", "out/daily", "out/daily.txt"):
        assert rdnset("verify", name, "--json").json["version"] == daily


def test_a_new_set_aside_value_and_a_new_hole_are_named_once(clock):
    prices()
    assert rdnset("refresh").err == ""
    with_own(pd.Series([0.0, 20_000], f.hours("2026-01-19", "2026-01-19")[:2]), "load")
    assert "withheld: set_aside: load, 2026-01-19 (own)" in rdnset("refresh", status=None).err
    assert rdnset("refresh").err == ""

    clock("2026-01-23T09:30+01:00")
    prices("2026-01-23", "2026-01-23")
    rdnset("build")  # someone's look at it must not use the notice up
    (line,) = rdnset("refresh", status=3).err.splitlines()
    assert "hole: fixing_i_price, 2026-01-21 to 2026-01-22: 48 hours are null" in line
    assert rdnset("refresh").err == ""


def test_a_newly_withheld_span_ends_with_3_only_if_it_touches_the_target_or_tomorrow():
    prices()
    rdnset("refresh")
    with_own(pd.Series([0.0, 20_000], f.hours("2026-01-03", "2026-01-03")[:2]), "load")
    assert "withheld: set_aside: load, 2026-01-03" in rdnset("refresh", status=0).err
    tomorrow = series(19_000, "2026-01-21", "2026-01-21")
    tomorrow.iloc[5] = 0
    with_own(tomorrow, "load_forecast")
    (line,) = rdnset("refresh", status=3).err.splitlines()
    assert "withheld: set_aside: load_forecast, 2026-01-21" in line
    assert rdnset("refresh", status=0).err == ""


def test_the_first_run_of_all_names_a_large_hole():
    prices(last="2026-01-03")
    prices(first="2026-01-10")
    assert "2026-01-04 to 2026-01-09: 144 hours are null" in rdnset("refresh", status=3).err


def test_a_stale_series_goes_out_with_status_3_unless_strict():
    switch_on("pse", extra='[[accept]]\ncheck = "hole"\ncolumn = "*"\nreason = "It is a small sample"')
    prices()
    grid_data("2026-01-19")
    rdnset("refresh", "--strict", "--no-ex-ante")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RDNSET_NOW", "2026-01-24T11:00+01:00")
        prices("2026-01-21", "2026-01-24")
        rdnset("refresh", "--strict", status=4)
        run = rdnset("refresh", "--json", status=3)
    assert re.search(r"warning: stale: .*its last day is 2026-01-19", run.err)
    assert (pointer("daily"), run.table().loc["2026-01-23", "load"].isna().all()) == (run.json["version"], True)


def test_a_stale_target_holds_the_release_back_and_status_says_why(clock):
    switch_on("datahub")
    prices()
    with_own(series(2000, FIRST, "2026-01-20"), "fixing_i_volume")
    good = rdnset("refresh", "--json").json["version"]
    assert rdnset("status", "--check").out == f"daily ({good}) is current.\n"
    clock("2026-01-21T15:00+01:00")
    run = rdnset("refresh", status=4)
    assert pointer("daily") == good
    lines = rdnset("status").out.splitlines()
    assert lines[:2] == [
        f"daily ({good}) is NOT current.",
        "Its prices end on 2026-01-20, but those of 2026-01-21 are due.",
    ]
    assert "stale: fixing_i_price" in lines[3]
    rdnset("status", "--check", status=1)

    switch_on("datahub", extra=run.err.partition("add this to rdnset.toml:")[2])
    rdnset("refresh", status=3)


@pytest.mark.parametrize(("time", "status"), [("08:00", 0), ("09:30", 3)])
def test_tomorrows_load_forecast_is_missed_once_it_is_due(clock, time, status):
    clock(f"2026-01-20T{time}+01:00")
    switch_on("pse")
    prices()
    grid_data("2026-01-19")
    with_own(series(19_000, FIRST, "2026-01-20"), "load_forecast")
    run = rdnset("refresh", "--json", status=status)
    assert ("Inputs for 2026-01-21 are due but have not come: load_forecast." in run.err) == bool(status)
    assert len(api.load("ex_ante", version="daily", start="2026-01-21")) == 24


@pytest.mark.parametrize(("hole", "column"), [("2026-01-14", "week"), ("2026-01-20", "day")])
def test_a_hole_in_earlier_days_does_not_make_tomorrows_input_overdue(clock, hole, column):
    switch_on("pse")
    prices()
    grid_data("2026-01-19")
    with_own(series(19_000, FIRST, "2026-01-21").drop(f.hours(hole, hole)), "load_forecast")
    rdnset("refresh", status=None)
    clock("2026-01-20T10:05+01:00")
    assert rdnset("refresh").err == ""
    assert rdnset("status", "--check").out.endswith("is current.\n")
    tomorrow = api.load("ex_ante", version="daily", start="2026-01-21")
    assert tomorrow["load_forecast"].notna().all()
    assert tomorrow[f"load_forecast_change_{column}"].isna().all()
    assert gauges()["tomorrow_ready"] == "0"


def fetches(monkeypatch, urgent, history=None):
    monkeypatch.setattr(fetching, "fetch_for_release", lambda *_: urgent)
    monkeypatch.setattr(fetching, "fetch_history", lambda *_: history())


@pytest.mark.parametrize("gave_way", [False, True])
def test_the_table_is_published_before_history_and_again_after_it(monkeypatch, gave_way):
    def history():
        assert len(pd.read_parquet("out/daily/full.parquet")) == 11 * 24
        prices(last="2026-01-09")
        return FetchResult(replies=1, gave_way=gave_way)

    prices(first="2026-01-10")
    fetches(monkeypatch, FetchResult(history_left=True), history)
    run = rdnset("refresh", "--publish", "out", "--json")
    assert len(pd.read_parquet("out/daily/full.parquet")) == (11 if gave_way else 20) * 24
    assert [line["version"] for line in logged()] == [run.json["version"]]


def test_at_the_deadline_it_releases_what_it_has_and_names_the_provider(monkeypatch):
    prices()
    fetches(monkeypatch, FetchResult(unfinished={"pse": "pse had not finished."}))
    run = rdnset("refresh", "--json", status=3)
    assert (run.err, pointer("daily")) == ("error: pse had not finished.\n", run.json["version"])


def failing(*, refuses):
    return FetchResult(failures=["It failed."], covered=[Covered("datahub", ["It failed."], refuses)])


def test_a_provider_that_refuses_is_named_again_only_after_it_has_answered(monkeypatch):
    prices()
    ended, unasked, back = failing(refuses=True), FetchResult(), FetchResult(answered=["datahub"])
    for result, status in ((ended, 3), (unasked, 0), (ended, 0), (back, 0), (ended, 3)):
        fetches(monkeypatch, result)
        assert rdnset("refresh", status=status).err.count("It failed.") == bool(status)


def test_an_outage_is_named_on_every_run_until_its_third_day(monkeypatch, clock):
    prices()
    fetches(monkeypatch, failing(refuses=False))
    said = []
    for day in (20, 20, 21, 22, 22):
        clock(f"2026-01-{day}T09:30+01:00")
        run = rdnset("refresh", "--no-ex-ante", status=None)
        said.append((run.status, run.err.partition(":")[0]))
    assert said == [(3, "error"), (3, "error"), (3, "error"), (3, "warning"), (0, "")]


def test_a_destination_that_hangs_holds_back_no_other_and_no_profile(monkeypatch):
    def publish_or_hang(release, destination, **options):
        if destination.endswith("stuck"):
            is_over.wait()
            return None
        return publish(release, destination, **options)

    is_over, publish = threading.Event(), refreshing.publish
    monkeypatch.setattr(refreshing, "publish", publish_or_hang)
    monkeypatch.setattr(sending, "PATIENCE_SECONDS", 0)
    result = sending.Sender.result

    def result_with_no_time_left(sender, future):
        if sender._label.endswith("stuck"):
            sender._allowed = 0
        return result(sender, future)

    monkeypatch.setattr(sending.Sender, "result", result_with_no_time_left)
    prices()
    switch_on(extra="[profiles.one]\n[profiles.two]\nreduced = true")
    run = rdnset("refresh", "--publish", "stuck", "--publish", "out", status=3)
    is_over.set()
    assert run.err.count("stuck had not finished") == 2
    assert all(Path("out", profile, "daily.txt").exists() for profile in ("one", "two"))


def test_as_of_gives_back_each_release_around_runs_with_the_clock_ahead(clock):
    versions = {}
    for day, ahead in ((14, 0), (15, 3), (16, 3), (17, 0), (18, 0), (20, 0)):
        now = f"2026-01-{day + ahead}T09:30+01:00"
        clock(now)
        prices(FIRST if day == 14 else f"2026-01-{day - 1}", f"2026-01-{day}")
        run = rdnset("refresh", "--json", status=None)
        if not ahead:
            assert run.table("ex_ante").loc[f"2026-01-{day + 1}", "fixing_i_price_lag24"].count() == 24
            versions[now] = run.json["version"]
    assert {now: rdnset("build", "--as-of", now, "--json").json["version"] for now in versions} == versions


def test_a_silent_cron_is_noticed(clock):
    prices()
    rdnset("refresh")
    clock("2026-01-22T09:30+01:00")
    assert "No refresh has ended since 2026-01-20 09:30" in rdnset("status", "--check", status=1).out


def test_every_run_adds_a_line_to_the_log_and_status_gives_metrics():
    switch_on("nbp")
    rdnset("refresh", status=1)
    with Path("rdnset-data/refresh.log").open("a") as log:
        log.write('{"log_format": 1, "ti')  # as a killed run might leave it
    prices()
    version = rdnset("refresh", "--no-ex-ante", "--json", status=3).json["version"]
    first, _, last = Path("rdnset-data/refresh.log").read_text().splitlines()
    assert (json.loads(first)["status"], json.loads(last)["status"], json.loads(last)["version"]) == (1, 3, version)
    assert "api.nbp.pl" in json.loads(last)["messages"][0]

    samples = gauges()
    assert all(re.fullmatch(r'[a-z_]+(\{series="\w+"\})?', name) for name in samples)
    assert (samples["daily_current"], samples["last_refresh_status"]) == ("1", "3")
    assert samples["last_refresh_timestamp_seconds"] == str(int(pd.Timestamp("2026-01-20T08:30Z").timestamp()))
    assert samples['series_age_days{series="fixing_i_price"}'] == "0"


def test_after_a_run_with_the_clock_a_year_ahead_the_clock_is_named_and_corrections_still_win(clock):
    switch_on("datahub")
    clock("2027-01-20T09:30+01:00")
    prices()
    assert "Check the clock too, which says 2027-01-20" in rdnset("refresh", status=4).err
    clock("2026-01-20T15:00+01:00")
    assert "last entry is dated 2027-01-20" in rdnset("refresh", status=3).err
    with_own(series(410, FIRST, "2026-01-21"), "fixing_i_price")
    run = rdnset("refresh", "--json", status=None)
    assert list(run.table()["fixing_i_price"]) == list(series(410, FIRST, "2026-01-21"))
    assert "clock" not in run.err


@pytest.mark.slow
def test_refresh_forecasts_tomorrow_and_so_does_the_api():
    prices(first="2025-09-01")
    (path,) = rdnset("refresh", "--forecast", "--json").json["forecasts"]
    stored, again = pd.read_parquet(path), api.forecast(version="daily")
    assert list(stored["timestamp"]) == list(f.hours("2026-01-21", "2026-01-21"))
    assert stored["forecast"].between(380, 420).all()
    assert (list(again["forecast"]), Path(again.attrs["path"]).exists()) == (list(stored["forecast"]), True)


def test_a_forecast_that_fails_holds_no_release_back():
    prices(first="2026-01-19")
    run = rdnset("refresh", "--forecast", "--json", status=3)
    assert ("No forecast was made" in run.err, pointer("daily")) == (True, run.json["version"])


def test_a_bad_last_hour_of_the_target_does_not_stop_daily(clock):
    clock("2026-01-20T11:10+01:00")
    switch_on("datahub")
    values = series(400, FIRST, "2026-01-20")
    values.iloc[-1] = 9_999_999
    with_own(values, "fixing_i_price")
    run = rdnset("refresh", "--json", status=3)
    assert (pointer("daily"), "stale: fixing_i_price" in run.err) == (run.json["version"], False)


@pytest.mark.parametrize("minutes", ["0", "-1", "nan", "inf"])
def test_a_deadline_that_is_none_is_refused(minutes):
    assert "deadline" in rdnset("refresh", "--deadline", minutes, status=2).err


def test_a_relative_destination_starts_at_the_settings_file_and_a_bad_one_costs_only_itself():
    prices()
    Path("rdnset-data/blocked").write_text("a file, where a folder should be")
    switch_on(extra='[publish]\ndestination = ["blocked/rdn", "outbox"]')
    Path("rdnset.toml").rename("rdnset-data/rdnset.toml")
    run = rdnset("refresh", "--json", status=3)
    assert Path("rdnset-data/outbox/daily.txt").read_text().strip() == run.json["version"]
    assert not Path("outbox").exists()
    assert [problem["step"] for problem in logged()[-1]["problems"]] == ["publish"]


@pytest.mark.slow
@pytest.mark.skipif(not Path("/dev/full").exists(), reason="it needs /dev/full")
def test_an_unwritable_stderr_changes_neither_the_work_nor_the_status():
    prices(last="2026-01-03")
    prices(first="2026-01-10")
    with Path("/dev/full").open("w") as full:
        assert subprocess.run(command("refresh"), stderr=full).returncode == 3
    assert "144 hours are null" in logged()[-1]["messages"][0]
    assert pointer("daily") == logged()[-1]["version"]


def test_the_inbox_is_read_first_and_a_bad_file_is_named_once_and_stops_nothing():
    switch_on(extra='[inbox.desk]\nfolder = "in"\nown = true')
    Path("in").mkdir()
    Path("in/notes.csv").write_text("Call the broker\n")
    values = series(400, FIRST, "2026-01-20")
    values.rename("fixing_i_price").to_csv("in/prices.csv", index_label="start")
    run = rdnset("refresh", "--json", status=3)
    assert ("notes.csv" in run.err, list(run.table()["fixing_i_price"])) == (True, list(values))
    assert rdnset("refresh").err == ""
