"""The pages of `analyze` and `settle`, in a browser at the widths of a phone and a desk."""

from pathlib import Path

import pytest

from browser import assert_page_is_sound
from settlement_support import supplier
from support import rdnset

pytestmark = pytest.mark.slow


def test_the_analysis_page_is_sound(demo, browser):
    rdnset("analyze", "--start", "2024-09-01", "--release", demo.path, "--html", "page.html")
    assert_page_is_sound(browser, Path("page.html"))


def test_the_settlement_page_is_sound(demo, browser):
    supplier(days=2).assign(cro=400).to_csv("own.csv", index=False)
    rdnset("settle", "own.csv", "--adviser", "--release", demo.path, "--html", "page.html")
    assert_page_is_sound(browser, Path("page.html"))
