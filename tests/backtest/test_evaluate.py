import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

from rdnset.backtest.views import errors
from rdnset.forecast.models import baselines
from rdnset.forecast.models.registry import GROUPS, MODELS
from rdnset.forecast.models.task import NotApplicableError
from study_support import market
from study_support import run as run_models
from support import in_a_process, rdnset

SPLIT = ("--train", "2024-09-01:2024-09-30", "--test", "2024-10-01:2024-10-20")
WITHOUT_THE_EXTRA = """
import sys
sys.modules.update(dict.fromkeys(["sklearn", "statsmodels", "prophet", "scipy", "threadpoolctl"]))
import rdnset.forecast.prepare
from rdnset.cli import main
sys.exit(main())
"""


@pytest.fixture
def folder(demo):
    return "--data-dir", demo.path.parent.parent


def test_evaluate_gives_the_scores_that_pandas_does(demo, folder):
    found = rdnset("evaluate", "--models", "naive-week,naive-day", *SPLIT, *folder, "--json").json
    price = demo.table()["fixing_i_price"]
    week, day = ((price - price.shift(hours)).abs()["2024-10-01":"2024-10-20"].mean() for hours in (168, 24))
    assert [(r["model"], r["mae"], r["rmae"]) for r in found["results"]] == [
        ("naive-week", pytest.approx(week), pytest.approx(week / day)),
        ("naive-day", pytest.approx(day), 1),
    ]
    assert {"rmse", "mape", "smape", "r2", "mape_zeros_left_out"} <= set(found["results"][0])
    assert (found["table"], found["hours"], found["hindsight"], found["synthetic"]) == ("ex_ante", 480, False, True)
    assert (found["diebold_mariano"][0]["statistic"] > 0) == (week > day)


@pytest.mark.parametrize(
    ("options", "marked"),
    [(("--table", "full"), True), (("--table", "reduced"), True), (("--horizon", 1), True), ((), False)],
)
def test_hindsight_and_made_up_data_are_marked_in_every_form(folder, options, marked):
    call = ("evaluate", "--models", "naive-day,linear", *options, *SPLIT, *folder)
    for shown in (rdnset(*call, "--html", "pages/scores.html").out, Path("pages/scores.html").read_text("utf-8")):
        assert ("HINDSIGHT" in shown, "SYNTHETIC" in shown, "Diebold-Mariano" in shown) == (marked, True, True)
    found = rdnset(*call, "--json").json
    assert [found["hindsight"], *(result["hindsight"] for result in found["results"])] == [marked] * 3


@pytest.mark.slow
def test_libraries_stay_quiet_and_results_repeat(folder):
    call = ("evaluate", "--models", "prophet,mlp,winters", *SPLIT[:3], "2024-10-01", *folder, "--json")
    call += ("--columns", "hour,load_forecast")
    apart, here = in_a_process(*call), rdnset(*call)
    assert {line.partition(":")[0] for line in apart.err.splitlines()} <= {"note", *MODELS}
    assert "prophet: 50%" in apart.err
    assert [r["mae"] for r in apart.json["results"]] == [r["mae"] for r in here.json["results"]]


@pytest.mark.parametrize(("given", "levels"), [((), [0.1, 0.5, 0.9]), (("0.95,0.05",), [0.05, 0.95])])
def test_quantiles_with_and_without_levels(folder, given, levels):
    call = ("evaluate", "--models", "naive-week", *SPLIT, *folder)
    intervals = rdnset(*call, "--quantiles", *given, "--json").json["results"][0]["intervals"]
    assert [each["level"] for each in intervals["quantiles"]] == levels
    shown = rdnset(*call, "--html", "scores.html", "--quantiles", *given).out
    assert f"coverage of {100 * intervals['coverage']:.2f}%" in shown


@pytest.mark.parametrize(("name", "read"), [("all.parquet", pd.read_parquet), ("all.csv", pd.read_csv)])
def test_a_backtest_is_saved_with_its_marks(demo, folder, name, read):
    call = ("evaluate", "--models", "naive-day,linear", "--table", "full", "--quantiles", "0.025,0.9", *SPLIT, *folder)
    found, saved = rdnset(*call, "--forecasts", name, "--json").json, read(name)
    maes = (saved["actual"] - saved["forecast"]).abs().groupby(saved["model"]).mean()
    assert maes.to_dict() == pytest.approx({result["model"]: result["mae"] for result in found["results"]})
    naive, price = saved[saved["model"] == "naive-day"], demo.table()["fixing_i_price"]
    assert list(naive["forecast"]) == pytest.approx(
        list(price[pd.to_datetime(naive["timestamp"]) - pd.Timedelta(days=1)])
    )
    assert (saved["q02_5"] < saved["q90"]).all()
    assert set(saved[["hindsight", "synthetic", "late_forecasts"]].itertuples(index=False)) == {(True, True, False)}


def test_a_backtest_keeps_the_columns_and_the_footer_of_format_1(folder):
    rdnset("evaluate", "--models", "naive-day", "--quantiles", *SPLIT, *folder, "--forecasts", "new.parquet")
    old, new = pq.read_schema(Path(__file__).parent / "backtest-v1-synthetic.parquet"), pq.read_schema("new.parquet")
    assert set(old) <= set(new)
    old_footer, new_footer = (json.loads(schema.metadata[b"rdnset.backtest"]) for schema in (old, new))
    assert old_footer["backtest_format"] == 1
    assert old_footer["runs"][0].keys() <= new_footer["runs"][0].keys()


def test_two_tables_are_set_side_by_side_with_the_marks_of_both(folder):
    call = ("evaluate", "--models", "linear", *SPLIT, *folder, "--table")
    alone = [rdnset(*call, table, "--json").json["results"][0]["mae"] for table in ("ex_ante", "reduced")]
    (both,) = rdnset(*call, "ex_ante,reduced", "--json").json["between_tables"]["results"]
    assert [both["mae"], both["against_mae"]] == pytest.approx(alone)
    shown = rdnset(*call, "ex_ante,reduced").out
    assert ("ex_ante against reduced" in shown, "HINDSIGHT: reduced" in shown) == (True, True)


def test_extras_are_inputs_with_hindsight(folder):
    call = ("evaluate", "--models", "linear", *SPLIT, *folder, "--json")
    plain, more = rdnset(*call).json, rdnset(*call, "--extras", "fixing_ii_price").json
    assert more["inputs"] == [*plain["inputs"], "fixing_ii_price"]
    assert more["hindsight"]
    assert more["results"][0]["mae"] < plain["results"][0]["mae"]


@pytest.mark.slow
def test_late_forecasts_are_marked_in_every_form(folder):
    call = ("evaluate", "--models", "linear", "--table", "ex_ante_15min", "--late-forecasts", *SPLIT, *folder)
    shown = rdnset(*call, "--html", "scores.html", "--forecasts", "all.csv").out
    assert all("LATE FORECASTS" in text for text in (shown, Path("scores.html").read_text("utf-8")))
    assert pd.read_csv("all.csv")["late_forecasts"].all()
    found = rdnset(*call, "--json").json
    assert (found["late_forecasts"], found["rows"], found["hours"]) == (True, 1920, 480)


def test_all_leaves_out_a_model_that_cannot_take_the_data(folder, monkeypatch):
    def refuse(task, tick):
        raise NotApplicableError("naive-week cannot take these days.")

    monkeypatch.setattr(baselines, "naive_week", refuse)
    monkeypatch.setitem(GROUPS, "all", ["naive-day", "naive-week"])
    found = rdnset("evaluate", "--models", "all", *folder, "--json").json
    assert (len(found["results"]), found["notes"][-1]) == (1, "Left out: naive-week cannot take these days.")
    assert "cannot take" in rdnset("evaluate", "--models", "naive-week", *folder, status=1).err


def test_a_terminal_gets_a_bar(folder, monkeypatch, capsys):
    from rdnset.cli import main

    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert main(["evaluate", "--models", "creeping-trend", *SPLIT, *map(str, folder)]) == 0
    assert "━" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (("evaluate", "--models", "ridge,lstm"), "'lstm' is not known"),
        (("evaluate", "--table", "extras"), "full, reduced, ex_ante"),
        (("evaluate", "--target", "fixing_ii_price"), "Use fixing_i_price or load"),
        (("evaluate", "--period", "calm"), "runs from 2024-05-20"),
        (("evaluate", "--horizon", 5), "--horizon"),
        (("evaluate", "--recalibrate", 0), "--recalibrate"),
        (("evaluate", "--window", 1), "--window"),
        (("evaluate", "--quantiles", "0.5,1"), "two or more levels"),
        (("evaluate", "--quantiles", "low,high"), "two or more levels"),
        (("evaluate", "--table", "full,reduced,ex_ante"), "one table, or two"),
        (("evaluate", "--table", "full,ex_ante_15min"), "one table, or two"),
        (("evaluate", "--extras", "fixing_i_price"), "cannot be added"),
        (("evaluate", "--table", "full", "--late-forecasts"), "works on ex_ante"),
        (("evaluate", "--forecasts", "all.txt"), "must end in .parquet or .csv"),
        (("evaluate", "--working-days", "--models", "ridge"), "runs its own models"),
        (("evaluate", "--timezone", "UTC"), "--load-file"),
        (("evaluate", "--html", "."), "is a folder"),
        (("evaluate", "--columns", "load_forcast"), "Did you mean load_forecast"),
        (("evaluate", "--without", "fixing_i_price"), "is no input of ex_ante"),
        (("evaluate", "--working-days", "--without", "hour"), "runs its own models"),
        (("evaluate", "--compare", "a.csv", "--forecasts", "a.csv"), "would be lost"),
        (("analyze", "--threshold", "nan"), "--threshold"),
        (("analyze", "--start", "2030-01-01"), "has no fixing_i_price"),
        (("analyze", "--start", "2024-09-02", "--end", "2024-09-01"), "after its end"),
    ],
)
def test_wrong_calls_say_what_to_do(folder, call, words):
    assert words in rdnset(*call, *folder, status=2).err


def test_a_page_is_never_written_into_the_release(demo, folder):
    assert "inside a release" in rdnset("analyze", "--html", demo.path / "README.md", *folder, status=2).err


def test_the_help_names_every_model():
    assert all(name in "".join(rdnset("evaluate", "--help").out.split()) for name in MODELS)


@pytest.mark.parametrize(
    ("call", "status"),
    [
        (("analyze",), 1),
        (("evaluate", "--models", "naive-day,ensemble"), 1),
        (("evaluate", "--models", "naive-day,creeping-trend", "--html", "scores.html"), 0),
    ],
)
@pytest.mark.slow
def test_without_the_extra(folder, call, status):
    done = subprocess.run([sys.executable, "-c", WITHOUT_THE_EXTRA, *call, *folder], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    assert ('pip install ".[' in done.stderr) == bool(status)
    assert ("Left out, for lack of the extra" in done.stderr) != bool(status)
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("target", ["fixing_i_price", "load"])
def test_analyze_gives_the_figures_that_pandas_does(demo, folder, target):
    found = rdnset("analyze", "--target", target, "--threshold", 0.5, *folder, "--json").json
    full = demo.table()
    (whole,) = found["descriptive"]
    assert (whole["mean"], whole["sd"]) == pytest.approx((full[target].mean(), full[target].std()), rel=1e-3)
    by_name = {each["regressor"]: each for each in found["correlations"]}
    expected = demo.table("reduced")["avg_wind_speed"].corr(full[target])
    assert by_name["avg_wind_speed"]["pearson"] == pytest.approx(expected, abs=1e-3)
    assert all(each["passes"] == (abs(each["value"] or 0) >= 0.5) for each in by_name.values())
    assert ("peak_hour" in by_name) == (target != "load")
    assert 24 in [period["hours"] for period in found["time_series"]["periods"]]
    assert any("calm" in note for note in found["notes"])


@pytest.mark.slow
def test_analyze_prints_tables_and_writes_charts(folder):
    shown, page = rdnset("analyze", "--html", "analysis.html", *folder).out, Path("analysis.html").read_text("utf-8")
    for words in ("SYNTHETIC", "Spearman", "KPSS", "PACF", "periodogram", "decomposition", "Chow"):
        assert words in shown
        assert words in page
    assert "Heat map" in page


def test_analyze_of_a_few_days_says_what_it_left_out(folder):
    run = rdnset("analyze", "--start", "2024-06-30", "--end", "2024-07-01", *folder, "--json", "--html", "a.html")
    assert (run.json["descriptive"][0]["hours"], run.json["time_series"]) == (48, None)
    assert run.json["temperature_break"] is None
    ranked = [each["regressor"] for each in run.json["correlations"] if each["value"] is not None]
    assert ("load" in ranked, {"coal_price", "gas_price", "month"} & set(ranked)) == (True, set())
    assert "21 days in a row" in run.err
    assert "30 whole days" in run.err


def test_the_charts_start_at_midnight_in_warsaw():
    found = run_models(market(), ["naive-day"])  # from 27 March, and over the change of clocks
    actual = errors.forecasts(found).figure.data[-1]
    assert (actual.x0, len(actual.y)) == ("2021-03-27 00:00", 72)
    assert pd.isna(actual.y).nonzero()[0].tolist() == [24 + 2]
