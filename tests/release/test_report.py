import html
import re
from pathlib import Path

import pandas as pd
import pytest

from rdnset.release import charts
from rdnset.release.coverage_chart import FLAG_COLOURS, coverage_chart
from support import rdnset, with_own


def report(demo, *options):
    rdnset("report", "--output", "page.html", "--data-dir", demo.path.parent.parent, *options)
    return html.unescape(Path("page.html").read_text("utf-8").partition("<body>")[2])


def test_it_opens_with_the_last_week_and_then_the_years(demo, market):
    page = report(demo)
    titles = re.findall(r"<h2>(.*?)</h2>", page)
    assert titles[:2] == ["The last week and tomorrow", "Base, peak and negative hours by year"]
    assert {"Load", "Weather", "Outages", "Coverage of ex_ante", "Quarter-hours"} <= set(titles)
    assert "2024-11-10, which is shaded, has no price yet. It is ready to forecast." in page

    price = market[0].loc[:"2024-11-09", "fixing_i_price"].drop(pd.Timestamp("2024-10-27 01:00Z"))
    is_working = (price.index.day_of_week < 5) & ~price.index.strftime("%m-%d").isin(["05-30", "08-15", "11-01"])
    peak = price[is_working].between_time("07:00", "21:00")
    row = [float(cell.replace(",", "")) for cell in re.findall(r"<td>(.*?)</td>", page)[:5]]
    assert row == pytest.approx([2024, price.mean(), peak.mean(), (price < 0).sum(), len(price)], abs=0.006)


def test_a_range(demo, market):
    page = report(demo, "--start", "2024-06-01", "--end", "2024-06-10")
    assert "2024-06-01 to 2024-06-10: 240 hours" in page
    assert f"the price averages {market[0].loc['2024-06-10', 'fixing_i_price'].mean():.2f}" in page
    assert "<td>hole</td>" not in page


@pytest.fixture
def sections(monkeypatch):
    """Those of the next report, by title."""
    drawn = {}

    def keep(path, title, lead, sections, *notices):
        drawn.update({section.title: section for section in sections})

    monkeypatch.setattr("rdnset.release.report.write_page", keep)
    return drawn


def test_a_part_of_a_day_gives_no_daily_mean_and_a_hole_is_not_tomorrow(market, sections):
    hourly = market[0].loc["2024-06-01":"2024-06-04"]
    with_own(hourly["fixing_i_price"].drop(hourly.loc["2024-06-03"].index), "fixing_i_price")
    with_own(hourly.loc[:"2024-06-03 05:00", "load"], "load")
    rdnset("build")
    rdnset("report", "--end", "2024-06-03")
    means = [hourly.loc[day, "load"].mean() for day in ("2024-06-01", "2024-06-02")]
    assert list(sections["Load"].figure.data[0].y) == pytest.approx([*means, float("nan")], abs=0.5, nan_ok=True)
    assert sections["The last week"].text == "The price of 2024-06-03, which is shaded, is missing."


def test_the_day_that_is_said_to_be_shaded_is_so_without_any_forecast(market, sections):
    with_own(market[0].loc["2024-06-01":"2024-06-04", "fixing_i_price"], "fixing_i_price")
    rdnset("build", "--ex-ante")
    rdnset("report")
    week = sections["The last week and tomorrow"]
    assert week.text.startswith("2024-06-05, which is shaded")
    assert week.figure.layout.shapes[0].x0 == pd.Timestamp("2024-06-05")


def test_the_band_of_prices_does_not_bridge_a_hole():
    hours = pd.to_datetime(["2024-06-01 01:00", "2024-06-01 02:00", "2024-06-03 01:00"])
    assert list(charts.history(pd.Series([1.0, 2.0, 5.0], hours)).data[0].y) == [2, 1, None, 5, 5, None]


def test_a_commoner_flag_does_not_hide_a_null_in_the_coverage():
    hours = pd.date_range("2024-06-01", periods=3, freq="h")
    heatmap = coverage_chart(pd.DataFrame({"oil": ["carried", "carried", "missing"]}, hours, dtype="category")).data[0]
    assert heatmap.colorscale[2 * heatmap.z[0][0]][1] == FLAG_COLOURS["missing"]
