"""The pages of `analyze` and `settle`, in a browser at the widths of a phone and a desk."""

from pathlib import Path

import pytest

from browser import assert_page_is_sound
from settlement_support import worked_day
from support import rdnset

pytestmark = pytest.mark.slow


def test_the_analysis_page_is_sound(demo, browser):
    rdnset("analyze", "--release", demo.path, "--html", "page.html")
    assert_page_is_sound(browser, Path("page.html"))


def test_the_settlement_page_is_sound(browser):
    worked_day(price=100).to_csv("day.csv", index=False)
    rdnset("settle", "day.csv", "--adviser", "--html", "page.html")
    assert_page_is_sound(browser, Path("page.html"))
