"""The report in headless Chromium, on a phone's screen and on a desk's."""

import io
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from browser import assert_page_is_sound, open_page
from support import rdnset

pytestmark = pytest.mark.slow


def test_the_report_is_sound(demo_copy, browser):
    rdnset("report", "--output", "page.html")
    assert_page_is_sound(browser, Path("page.html"))


def test_on_a_phone_the_coverage_of_many_years_shows_what_is_missing(demo_copy, browser):
    rdnset("build", "--start", "2014-01-01")
    rdnset("report", "--output", "page.html")
    with open_page(browser, Path("page.html"), 390) as opened:
        chart = opened.page.locator("section", has_text="Coverage of full").locator(".chart")
        red, green, _ = np.asarray(Image.open(io.BytesIO(chart.screenshot())).convert("RGB")).T
    assert ((red > 170) & (green < 80)).mean() > 0.25
