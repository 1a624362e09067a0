import html
import re
from pathlib import Path

import pandas as pd
import pytest

from support import rdnset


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
