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
    return html.unescape(Path("page.html").read_text("utf-8").partition("<body>")[2].partition("<script>")[0])


def tiles_of(page):
    return {label: rest for label, *rest in re.findall(r"<span>(.*?)</span> <b>(.*?)</b> <span>(.*?)</span>", page)}


def test_it_opens_with_the_headlines_and_folds_the_rest(demo, market, clock):
    clock("2024-11-09T09:30+01:00")
    page = report(demo)
    assert Path("page.html").stat().st_size < 2_300_000
    first_screen, _, folds = page.partition("<details>")
    tiles, last, before = tiles_of(first_screen), *(market[0].loc[f"2024-11-0{d}", "fixing_i_price"] for d in (9, 8))
    assert tiles["Tomorrow, 2024-11-10"][0] == "Ready"
    assert tiles["Withheld in the last week"][0] == "Nothing"
    change = f"PLN/MWh, {last.mean() - before.mean():+.2f} on the day before"
    assert tiles["Base on 2024-11-09"] == [f"{last.mean():.2f}", change]
    assert tiles["Dearest hour"] == [f"{last.max():,.2f}", f"at {last.idxmax():%H:%M}"]
    assert {"Load", "Weather", "Coverage of ex_ante", "Quarter-hours"} <= set(re.findall(r"<h2>(.*?)</h2>", folds))

    price = market[0].loc[:"2024-11-09", "fixing_i_price"].drop(pd.Timestamp("2024-10-27 01:00Z"))
    is_working = (price.index.day_of_week < 5) & ~price.index.strftime("%m-%d").isin(["05-30", "08-15", "11-01"])
    peak = price[is_working].between_time("07:00", "21:00")
    row = [float(cell.replace(",", "")) for cell in re.findall(r"<td>(.*?)</td>", page.partition("by year")[2])[:5]]
    assert row == pytest.approx([2024, price.mean(), peak.mean(), (price < 0).sum(), len(price)], abs=0.006)


def test_a_range(demo, market):
    page = report(demo, "--start", "2024-06-01", "--end", "2024-06-10")
    assert "2024-06-01 to 2024-06-10: 240 hours" in page
    assert tiles_of(page)["Base on 2024-06-10"][0] == f"{market[0].loc['2024-06-10', 'fixing_i_price'].mean():.2f}"
    assert "<td>hole</td>" not in page


@pytest.fixture
def sections(monkeypatch):
    """Those of the next report, by title."""
    drawn = {}

    def keep(path, title, lead, sections, *notices):
        drawn.update({section.title: section for section in sections})

    monkeypatch.setattr("rdnset.release.report.write_page", keep)
    return drawn


def test_a_part_of_a_day_gives_no_daily_mean_and_a_hole_is_not_tomorrow(market, sections, monkeypatch):
    hourly = market[0].loc["2024-06-01":"2024-06-04"]
    with_own(hourly["fixing_i_price"].drop(hourly.loc["2024-06-03"].index), "fixing_i_price")
    with_own(hourly.loc[:"2024-06-03 05:00", "load"], "load")
    rdnset("build")
    monkeypatch.setattr("rdnset.release.report._MOST_DAYS_SHOWN_BY_HOUR", 2)
    rdnset("report", "--end", "2024-06-03")
    means = [hourly.loc[day, "load"].mean() for day in ("2024-06-01", "2024-06-02")]
    assert list(sections["Load"].figure.data[0].y[-3:]) == pytest.approx([*means, float("nan")], abs=0.5, nan_ok=True)
    assert sections["The last days"].text == "The price of 2024-06-03, which is shaded, is missing."


def test_the_day_that_is_said_to_be_shaded_is_so_without_any_forecast(market, sections):
    with_own(market[0].loc["2024-06-01":"2024-06-04", "fixing_i_price"], "fixing_i_price")
    rdnset("build", "--ex-ante")
    rdnset("report")
    week = sections["The last days"]
    assert week.text.startswith("2024-06-05, which is shaded")
    assert week.figure.layout.shapes[0].x0 == pd.Timestamp("2024-06-05")


def test_an_old_release_does_not_call_tomorrow_ready(demo, clock, sections):
    clock("2024-11-12T09:30+01:00")
    rdnset("report", "--release", demo.path, "--start", "2024-11-09")
    assert (sections[""].tiles[0].value, sections[""].tiles[0].tone) == ("Not in this release", "bad")


def test_one_day_is_drawn_by_the_hour(demo, market, sections):
    rdnset("report", "--release", demo.path, "--start", "2024-06-03", "--end", "2024-06-03")
    load = sections["Load"].figure.data[0]
    assert list(load.y) == pytest.approx(list(market[0].loc["2024-06-03", "load"]), abs=0.5)
    assert pd.Timestamp(load.x[0]) == pd.Timestamp("2024-06-03 00:00")
    assert len(sections["Price history"].figure.data[0].y) == 24


def test_the_first_screen_and_the_card_give_a_withheld_span_and_its_reason(market, sections):
    hourly = market[0].loc["2024-06-01":"2024-06-04"]
    with_own(hourly["fixing_i_price"], "fixing_i_price")
    with_own(hourly["load"], "load")
    Path("rdnset.toml").write_text(
        '[[set_aside]]\ncolumn = "load"\nstart = 2024-06-03\nreason = "A <b>meter</b> fault"'
    )
    card = (rdnset("build", "--json").path / "README.md").read_text("utf-8")
    rdnset("report")
    assert sections[""].items[0].startswith("Withheld: load, 2024-06-03 (own)")
    withheld = card.partition("## Withheld values")[2].partition("##")[0]
    assert re.search(r"`load` \| 2024-06-03 \| own \| 24 .*A \\<b\\>meter", withheld)


def test_the_band_of_prices_does_not_bridge_a_hole():
    hours = pd.to_datetime(["2024-06-01 01:00", "2024-06-01 02:00", "2024-06-03 01:00"])
    assert list(charts.history(pd.Series([1.0, 2.0, 5.0], hours)).data[0].y) == [2, 1, None, 5, 5, None]


def test_a_commoner_flag_does_not_hide_a_null_in_the_coverage():
    hours = pd.date_range("2024-06-01", periods=3, freq="h")
    heatmap = coverage_chart(pd.DataFrame({"oil": ["carried", "carried", "missing"]}, hours, dtype="category")).data[0]
    assert heatmap.colorscale[2 * int(heatmap.z[0][0])][1] == FLAG_COLOURS["missing"]
