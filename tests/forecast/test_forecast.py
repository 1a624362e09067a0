"""`rdnset forecast` and its track record. The demo ends with 2024-11-10, which has no price yet."""

import json
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from rdnset.basics.errors import RdnsetError
from rdnset.forecast.day_ahead import problem_for, too_new_to_learn
from rdnset.forecast.prediction import predict
from rdnset.forecast.source import Source
from study_support import day, in_quarters, market, scrambled, unwatched, windy_market
from support import rdnset

STORED = Path(__file__).parent / "forecasts-v1"
QUICK = ("--model", "naive-week", "--json")

pytestmark = pytest.mark.usefixtures("demo_copy")


def forecast_at(clock, moment, *options):
    clock(moment)
    return rdnset("forecast", *options)


def test_tomorrow_is_written_with_its_intervals_and_its_record(demo, clock):
    run = forecast_at(clock, "2024-10-26T10:05+02:00", *QUICK, "--quantiles", "0.05")
    saved = pd.read_parquet(run.path)
    assert list(saved) == ["timestamp", "delivery_date", "forecast", "q05", "q10", "q90", "p_negative", "p_above_1000"]
    assert list(saved["timestamp"]) == list(pd.date_range("2024-10-26T22:00Z", periods=25, freq="h"))
    assert set(saved["delivery_date"].astype(str)) == {"2024-10-27"}
    week_before = demo.table()["fixing_i_price"]["2024-10-20"].to_numpy()
    assert list(saved["forecast"]) == [*week_before[:3], *week_before[2:]]
    assert (np.diff(saved[["q05", "q10", "forecast", "q90"]], axis=1) >= 0).all()
    record = json.loads(pq.read_schema(run.path).metadata[b"rdnset.forecast"])
    assert (record["forecast_format"], record["version"], record["model"]) == (1, demo.json["version"], "naive-week")
    assert (record["made_at"], record["auction_at"]) == ("2024-10-26T08:05:00+00:00", "2024-10-26T08:30:00+00:00")
    assert (run.json["before_auction"], run.json["trained_through"]) == (True, "2024-10-26")


def test_a_second_forecast_never_replaces_the_first(clock):
    first = forecast_at(clock, "2024-10-26T10:05+02:00", *QUICK).path
    content = first.read_bytes()
    assert rdnset("forecast", *QUICK, "--quantiles").path != first
    assert first.read_bytes() == content


def test_without_a_day_it_is_tomorrow_or_nothing(clock):
    clock("2025-03-01T10:00+01:00")
    error = rdnset("forecast", *QUICK, status=1).err
    assert "no rows for tomorrow, 2025-03-02" in error
    assert "--day 2024-11-10" in error
    assert not Path("rdnset-data/forecasts").exists()


def test_the_missing_inputs_are_named(demo, clock):
    run = forecast_at(clock, "2024-11-09T10:00+01:00", "--model", "linear", "--json")
    last = demo.table("ex_ante")[run.json["day"] :].drop(columns=["fixing_i_price", "cros_lag144"])  # CROs has ended
    assert len(last) == 24
    assert run.json["missing_inputs"] == list(last.columns[last.isna().any()])
    assert all(name in run.err for name in run.json["missing_inputs"])


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        (("--table", "full"), 2, "has hindsight"),
        (("--table", "reduced"), 2, "has hindsight"),
        (("--table", "full_15min"), 2, "has hindsight"),
        (("--model", "lstm"), 2, "'lstm' is not known"),
        (("--score", "--model", "ensembel"), 2, "'ensembel' is not known"),
        (("--day", "tomorrow"), 2, "is not a day"),
        (("--quantiles", "90"), 2, "between 0 and 1"),
        (("--score", "--day", "2024-10-01"), 2, "--day does not go with it"),
        (("--day", "2025-01-01"), 1, "has no rows for 2025-01-01"),
        (("--day", "2024-05-30"), 1, "on 21 earlier days, and there are 10"),
    ],
)
def test_what_cannot_be_forecast_is_refused_and_nothing_is_kept(options, status, words):
    assert words in rdnset("forecast", *options, status=status).err
    assert not Path("rdnset-data/forecasts").exists()


def test_a_terminal_gets_a_drawing_that_fits_and_a_page_is_written(monkeypatch, capsys):
    from rdnset.cli import main

    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "70")
    assert main(["forecast", "--day", "2024-10-27", "--model", "naive-day", "--html", "day.html"]) == 0
    *lines, _ = capsys.readouterr().out.splitlines()
    drawn = [line for line in lines if "●" in line and line[0].isdigit()]
    assert (len(drawn), drawn[3].split()[0]) == (25, "02:00*")
    assert max(map(len, lines)) <= 70
    by_value = sorted(drawn, key=lambda line: float(line.split()[1]))
    assert by_value[0].index("●") < by_value[-1].index("●")
    assert "SYNTHETIC" in Path("day.html").read_text("utf-8")


def test_only_the_last_forecast_before_each_auction_is_scored(demo, clock):
    for moment in ("10-14T09:00", "10-14T10:29", "10-15T10:00", "10-16T10:30", "11-09T10:00"):
        forecast_at(clock, f"2024-{moment}", *QUICK)
    found = rdnset("forecast", "--score", "--json", "--html", "record.html").json
    assert [found[name] for name in ("stored", "scored", "superseded", "after_auction", "pending")] == [5, 2, 1, 1, 1]
    price = demo.table()["fixing_i_price"]
    week, naive = ((price - price.shift(hours)).abs()["2024-10-15":"2024-10-16"].mean() for hours in (168, 24))
    (result,) = found["results"]
    assert (result["mae"], result["naive_mae"], result["rmae"]) == pytest.approx((week, naive, week / naive))
    text = " ".join(rdnset("forecast", "--score").out.split())
    assert "Made after their auction: 1. Those never count" in text
    assert "Still without an outcome: 1. The release has no fixing_i_price for 2024-11-10. Run `rdnset refresh`" in text


def test_an_edited_forecast_is_left_out_by_name(clock):
    path = forecast_at(clock, "2024-10-14T09:00", *QUICK).path
    table = pq.read_table(path)
    pq.write_table(table.set_column(2, "forecast", table["q10"]), path)
    run = rdnset("forecast", "--score", "--json")
    assert run.json["results"] == []
    assert f"{path} is left out: it does not match the hash" in run.err


def test_an_unreadable_forecast_does_not_stop_the_scoring():
    shutil.copytree(STORED, "rdnset-data/forecasts")
    Path("rdnset-data/forecasts/2024-10-28/folder.parquet").mkdir(parents=True)
    found = rdnset("forecast", "--score", "--json").json
    assert found["scored"] == 1
    assert "folder.parquet is left out: it cannot be read" in found["warnings"][0]


@pytest.mark.parametrize("call", ["evaluate --models naive-day --forecasts", "forecast --score --html"])
def test_no_output_replaces_a_stored_forecast(call):
    (path,) = Path(shutil.copytree(STORED, "rdnset-data/forecasts")).glob("*/*.parquet")
    content = path.read_bytes()
    assert "is a stored forecast" in rdnset(*call.split(), path, status=2).err
    assert path.read_bytes() == content


def test_stored_forecasts_of_format_1_are_scored(demo):
    """The fixture forecasts 400 for each hour of 2024-10-27, between 300 and 500."""
    shutil.copytree(STORED, "rdnset-data/forecasts")
    (result,) = rdnset("forecast", "--score", "--json").json["results"]
    price = demo.table()["fixing_i_price"]["2024-10-27"].dropna()
    assert (result["mae"], result["coverage"]) == pytest.approx(
        ((price - 400).abs().mean(), price.between(300, 500).mean())
    )


def test_quarter_hours_are_forecast_and_scored_on_the_day_of_100(demo, clock):
    run = forecast_at(clock, "2024-10-26T10:05", "--table", "ex-ante-15min", "--model", "linear", "--json")
    saved = pd.read_parquet(run.path)
    assert list(saved["timestamp"]) == list(pd.date_range("2024-10-26T22:00Z", periods=100, freq="15min"))
    assert "Each quarter repeats its hour" in run.err  # Fixing I was still hourly
    (result,) = rdnset("forecast", "--score", "--json").json["results"]
    actual = demo.table("full_15min")["fixing_i_price"]["2024-10-27"].to_numpy()
    assert (result["table"], result["mae"]) == (
        "ex_ante_15min",
        pytest.approx(np.nanmean(np.abs(actual - saved["forecast"]))),
    )


@pytest.mark.slow
def test_the_second_cut_off_uses_the_days_fixing_i_and_has_until_noon(demo, clock):
    clock("2024-11-10T12:00")
    rdnset("build", "--ex-ante", "--target", "fixing_ii_price", "--cut-off", "11:30")
    run = forecast_at(clock, "2024-10-15T11:40", "--model", "lear", "--json")
    assert (run.json["cut_off"], run.json["before_auction"]) == ("11:30", True)
    first = demo.table()["fixing_i_price"]["2024-10-16"].to_numpy()
    assert np.abs(pd.read_parquet(run.path)["forecast"] - first).mean() < 10
    clock("2024-11-10T12:00")
    rdnset("build", "--ex-ante")  # the outcome now lies in extras
    (result,) = rdnset("forecast", "--score", "--json").json["results"]
    second = demo.table("extras")["fixing_ii_price"]["2024-10-16"].to_numpy()
    assert (result["target"], result["fixing_i_mae"]) == (
        "fixing_ii_price",
        pytest.approx(np.abs(second - first).mean()),
    )
    assert "Beside Fixing I" in rdnset("forecast", "--score").out


@pytest.mark.slow
def test_values_from_after_the_cut_off_change_no_forecast_through_a_whole_build():
    """The forecast of quarter-hours rests on that of hours, so this covers both."""

    def made():
        rdnset("build", "--ex-ante", "--quarters", "--json", status=None)
        release = max(Path("rdnset-data/releases").glob("2*"), key=lambda path: path.stat().st_mtime_ns)
        call = ("forecast", "--model", "arx", "--table", "ex_ante_15min", "--release", release, "--json", "--day")
        return [pd.read_parquet(rdnset(*call, each).path) for each in ("2024-10-15", "2024-10-16")]

    before = made()
    times = pd.date_range("2024-10-15", "2024-10-20", freq="h", tz="Europe/Warsaw", inclusive="left", name="time")
    other = np.random.default_rng(0).uniform(1, 2, len(times))
    sizes = {"fixing_i_price": 700, "fixing_ii_price": 700, "price_de": 150, "wind_forecast_late": 900, "load": 15_000}
    pd.DataFrame({name: size * other for name, size in sizes.items()}, times).to_csv("synthetic-future.csv")
    rdnset("import", "--own", "--prefer", "synthetic-future.csv", *(f"--accept={name}" for name in sizes))
    after = made()
    pd.testing.assert_frame_equal(before[0], after[0])
    assert not before[1].equals(after[1])


def day_ahead(source, model, when="2021-05-10"):
    problem, _ = problem_for(source, day(when), (0.1, 0.9), None)
    made = predict(problem, [model], unwatched, alike_only=True)[0][model].forecast
    return np.array([made.values, *made.quantiles.values()])


@pytest.mark.parametrize("model", ["linear", pytest.param("ensemble", marks=pytest.mark.slow)])
@pytest.mark.parametrize(("target", "delay", "in_time"), [("fixing_i_price", 1, "2021-05-10"), ("load", 2, None)])
def test_a_forecast_sees_nothing_past_its_cut_off(model, target, delay, in_time):
    def made(unknown_from):
        def change(panel):
            days = panel.grid.day
            late = panel.late.where(days[:, None] < day("2021-05-10"), 9999) if len(panel.late) else panel.late
            return replace(scrambled(panel, days >= unknown_from, days > day("2021-05-10")), late=late)

        return day_ahead(Source(change(hours), change(in_quarters(hours))), model)

    hours = replace(windy_market(in_time), target=target)
    plain = day_ahead(Source(hours, in_quarters(hours)), model)
    np.testing.assert_allclose(plain, made(day("2021-05-11") - delay), 1e-9)
    assert not np.allclose(plain, made(day("2021-05-10") - delay))


def test_the_first_forecast_in_time_is_used_at_once_and_narrows_the_interval():
    seeing, blind = (day_ahead(Source(windy_market(in_time)), "linear") for in_time in ("2021-05-10", None))
    panel = windy_market()
    assert np.abs(seeing[0] - panel.values[panel.grid.day == day("2021-05-10")]).mean() < 3
    assert (seeing[2] - seeing[1]).mean() < (blind[2] - blind[1]).mean() / 5


def test_an_input_with_too_little_history_is_named():
    panel = replace(windy_market("2021-05-01"), late=market().late)
    assert too_new_to_learn(problem_for(Source(panel), day("2021-05-10"), (0.1, 0.9), None)[0]) == ["wind_forecast"]


def test_a_target_that_has_stopped_is_named_and_after_a_week_refused():
    panel = market(last="2021-05-31")
    source = Source(replace(panel, values=np.where(panel.grid.day <= day("2021-05-01"), panel.values, np.nan)))
    assert "lacks 24 of the hours of 2021-05-02" in problem_for(source, day("2021-05-03"), (0.1, 0.9), None)[1][0]
    with pytest.raises(RdnsetError, match="ends on 2021-05-01"):
        day_ahead(source, "linear")


def test_a_gap_in_the_last_weeks_is_named_although_the_newest_day_is_whole():
    panel = market(last="2021-05-31")

    def warnings_without(rows):
        source = Source(replace(panel, values=np.where(rows, np.nan, panel.values)))
        return problem_for(source, day("2021-05-20"), (0.1, 0.9), None)[1]

    two_days = np.isin(panel.grid.day, [day("2021-05-12"), day("2021-05-13")])
    assert "lacks 48 hours in the 28 days before 2021-05-19" in warnings_without(two_days)[0]
    assert warnings_without(two_days & (panel.grid.clock == 2)) == []
