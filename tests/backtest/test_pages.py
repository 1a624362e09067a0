"""The pages of `evaluate` and `forecast`, in a browser at the widths of a phone and of a desk."""

from pathlib import Path

import pytest

from browser import assert_page_is_sound
from support import rdnset

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    "call",
    [
        ("evaluate", "--models", "naive-day,naive-week,linear", "--quantiles", "0.1,0.9"),
        ("evaluate", "--working-days", "--target", "load"),
        ("forecast", "--model", "naive-week", "--table", "ex_ante_15min", "--day", "2024-10-27"),
        ("forecast", "--score"),
    ],
    ids=" ".join,
)
def test_a_page_fits_and_hides_no_legend(browser, demo_copy, clock, call):
    clock("2024-10-14T09:00")
    rdnset("forecast", "--model", "naive-week")
    rdnset(*call, "--html", "page.html")
    assert_page_is_sound(browser, Path("page.html"))
