"""What is made of stored forecasts: the reasons and the page, the track record, and the tables for other teams."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.dummy import DummyRegressor

import rdnset as api
from rdnset.forecast.forecast_store import ForecastStore
from rdnset.forecast.handover import handover
from rdnset.release.reader import Release
from support import rdnset

HERE = Path(__file__).parent
QUICK = ("--model", "naive-week", "--json")

pytestmark = pytest.mark.usefixtures("demo_copy")


def test_why_gives_parts_that_add_up_and_the_summary_tells_the_day(demo, clock):
    clock("2024-10-15T09:00")
    found = rdnset("forecast", "--model", "arx", "--why", "--above", "450.5", "--json", "--html", "day.html").json
    rows, parts = pd.DataFrame(found["forecast"]), pd.DataFrame(found["why"])
    assert {"load", "wind", "sun", "fuels", "neighbours", "calendar", "own_series"} < set(parts)
    assert list(parts.pop("timestamp")) == list(rows["timestamp"])
    np.testing.assert_allclose(parts.sum(axis=1), rows["forecast"])
    assert (rows["p_above_450_5"][rows["q90"] < 450.5] <= 0.101).all()
    assert (rows["p_above_450_5"][rows["q10"] > 450.5] >= 0.899).all()
    for name, hours in (("base", rows), ("peak", rows[7:22])):
        assert found[name]["q10"] < found[name]["forecast"] == pytest.approx(hours["forecast"].mean())
        assert found[name]["q90"] - found[name]["q10"] < 1.2 * (hours["q90"] - hours["q10"]).mean()
    change = rows["forecast"].mean() - demo.table()["fixing_i_price"]["2024-10-15"].mean()
    page = Path("day.html").read_text("utf-8")
    assert all(words in page for words in ("Change from today", f"{change:+.2f}", f"{rows['forecast'].max():.2f}"))
    assert any(lack.startswith("load_forecast on ") for lack in found["lacks"])


def test_an_estimator_is_kept_in_the_track_record_under_its_name(demo, clock):
    clock("2024-10-15T09:00")
    made = api.forecast(model=DummyRegressor(strategy="constant", constant=400), name="desk/v2")
    assert Path(made.attrs["path"]).parent.name == "2024-10-16"
    (result,) = rdnset("forecast", "--score", "--model", "desk/v2", "--json").json["results"]
    assert result["mae"] == pytest.approx((demo.table()["fixing_i_price"]["2024-10-16"] - 400).abs().mean())


def test_two_load_files_of_one_name_never_mix_and_a_moved_one_keeps_its_record(clock):
    """Each load repeats its week, so `naive-week` is exact on its own file."""
    times = pd.date_range("2024-09-01", "2024-10-20", freq="h", tz="Europe/Warsaw", name="time")
    clock("2024-10-15T09:00")
    for folder, size in (("north", 10), ("south", 70)):
        Path(folder).mkdir()
        pd.DataFrame({"load": size + times.hour + times.day_of_week / 2}, times).to_csv(f"{folder}/load.csv")
        rdnset("forecast", "--load-file", f"{folder}/load.csv", *QUICK)

    def scored(path):
        found = rdnset("forecast", "--score", "--load-file", path, "--json").json
        return [result["mae"] for result in found["results"]], found["superseded"]

    assert scored("north/load.csv") == scored("south/load.csv") == ([0], 0)
    Path("north").rename("moved")
    assert scored("moved/load.csv") == ([0], 0)
    shutil.copy("moved/load.csv", "south/load.csv")  # another load now lies in the place of the second
    assert scored("south/load.csv") == ([0], 0)


def test_other_teams_get_the_newest_forecast_and_all_of_them_with_outcomes(demo, demo_copy, clock):
    shutil.copytree(HERE / "forecasts-v1", demo_copy / "forecasts")
    clock("2024-11-09T10:45")
    rdnset("forecast", *QUICK)
    rdnset("forecast", *QUICK, "--day", "2024-10-01")
    found = handover(demo_copy, Release.open(demo.path))
    assert set(found.latest["delivery_date"].astype(str)) == {"2024-11-10"}
    assert found.latest["too_late"].all()
    days = dict(list(found.history.groupby(found.history["delivery_date"].astype(str))))
    assert days["2024-11-10"]["actual"].isna().all()
    old = days["2024-10-27"]
    np.testing.assert_array_equal(old["actual"], demo.table()["fixing_i_price"]["2024-10-27"])
    assert list(zip(old["local_time"].dt.hour, old["utc_offset"], strict=True))[1:5] == [(1, 2), (2, 2), (2, 1), (3, 1)]
    assert not old["too_late"].any()
    found.write_page(Path("latest.html"))
    assert "TOO LATE" in Path("latest.html").read_text("utf-8")


@pytest.mark.parametrize(("fixture", "has_reasons"), [("forecasts-v1", False), ("forecasts-v1-with-reasons", True)])
def test_each_stored_form_gives_a_page(demo, demo_copy, fixture, has_reasons):
    shutil.copytree(HERE / fixture, demo_copy / "forecasts")
    assert ForecastStore(demo_copy).read_all()[1] == []
    handover(demo_copy, Release.open(demo.path)).write_page(Path("page.html"))
    page = Path("page.html").read_text("utf-8")
    assert ("Dearest hour" in page, "What drives the change" in page) == (True, has_reasons)


@pytest.mark.parametrize(("quarters", "rows"), [("true", 96), ("false", 24)])
def test_a_bare_forecast_follows_the_settings(demo_copy, clock, quarters, rows):
    (demo_copy / "rdnset.toml").write_text(f"[build]\nquarters = {quarters}\n")
    clock("2024-10-15T09:00")
    assert rdnset("forecast", *QUICK).json["rows"] == rows


def forecast_without(*packages):
    code = f"""
import sys
sys.modules.update(dict.fromkeys({packages}))
from rdnset.cli import main
sys.exit(main(["forecast", "--day", "2024-07-15", "--why", "--html", "day.html"]))
"""
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)


@pytest.mark.slow
def test_the_daily_forecast_needs_only_the_light_extra_and_nothing_of_the_research():
    done = forecast_without("rdnset.research", "prophet", "statsmodels", "jax", "optax")
    assert done.returncode == 0, done.stderr
    assert "rdnset[forecast]" in forecast_without("sklearn").stderr
