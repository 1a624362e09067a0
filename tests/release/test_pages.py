"""The report in headless Chromium, on a phone's screen and on a desk's."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from browser import assert_page_is_sound, open_page
from rdnset.release.coverage_chart import coverage_chart
from rdnset.release.page import Section, write_page
from support import rdnset

pytestmark = pytest.mark.slow


def test_the_report_is_sound_and_its_headlines_fit_a_phones_first_screen(demo, browser):
    rdnset("report", "--release", demo.path, "--output", "page.html")
    assert_page_is_sound(browser, Path("page.html"))
    with open_page(browser, Path("page.html"), 390) as opened:
        tiles = opened.page.locator(".tiles").bounding_box()
        assert tiles["y"] + tiles["height"] < 700
        assert opened.page.evaluate("document.documentElement.scrollHeight") < 1500


def test_on_a_phone_the_coverage_of_many_years_shows_what_is_missing(browser):
    days = pd.date_range("2014-01-01", "2024-12-31")
    flags = pd.DataFrame(dict.fromkeys("abcdefghijklmnopqrst", "missing"), days, dtype="category")
    write_page(Path("page.html"), "Coverage", "", [Section("Coverage", figure=coverage_chart(flags))])
    with open_page(browser, Path("page.html"), 390) as opened:
        red, green, _ = np.asarray(Image.open(io.BytesIO(opened.page.locator(".chart").screenshot())).convert("RGB")).T
    assert ((red > 170) & (green < 80)).mean() > 0.25
