from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from rdnset.basics.errors import UsageError
from rdnset.settlement.rules import load_adviser
from support import ROOT


def risk(a, b, **settings):
    return replace(load_adviser(), **settings).risk(np.array([a], float), np.array([b], float))[0]


def test_at_and_beyond_the_peaks_one_rule_decides():
    """The last row does not mirror the first."""
    assert [risk(a, 0) for a in (-50, -2.5, 0, 2.5, 50)] == [1, 0.75, 0, 0.75, 0.25]
    assert [risk(5, b) for b in (-99, -5.5, 0, 5.5, 99)] == [1, 0.5, 0.25, 0.5, 1]
    assert np.isnan(risk(np.nan, 0))


@pytest.mark.parametrize(
    ("defuzzifier", "expected"),
    [
        ("height", 0.75 * 0.5),
        # A plateau of 0.25 from 0 to 0.1875 that falls to 0 at 0.25, and the triangle at 0.5 without its tip
        ("centroid", (0.046875 * 0.09375 + 0.0078125 * (0.1875 + 0.0625 / 3) + 0.234375 * 0.5) / 0.2890625),
        ("first-of-maxima", 0.4375),
        ("middle-of-maxima", 0.5),
        ("last-of-maxima", 0.5625),
    ],
)
def test_defuzzifiers_where_border_is_three_quarters_true_and_very_low_one_quarter(defuzzifier, expected):
    assert risk(0, 5.5 * 0.75, defuzzifier=defuzzifier) == pytest.approx(expected, abs=0.001)


def test_rules_of_version_1_open():
    adviser = load_adviser(ROOT / "tests/settlement/rules-v1.toml")
    assert (adviser.highest_risk, adviser.a_peaks[0], adviser.rules[2][0]) == (0.4, -6, "low")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("version = 2", "reads version 1"),
        ("highest = 1", "no setting 'highest'"),
        ("highest_risk = nan", "from 0 to 1"),
        ("defuzzifier = ['mean']", "one of height"),
        ("a_peaks = [1, 2, 2, 3, 4]", "five rising numbers"),
        ("b_peaks = [1, 2, 'x', 3, 4]", "five rising numbers"),
        ("rules = 1", "must be a table"),
        ("[rules]\nnought = []", "no row 'nought'"),
        ("[rules]\nzero = ['low', 'low', 'low', 'low', 'lwo']", "the row zero"),
        ("zero =", "line 1"),
    ],
)
def test_a_wrong_rule_is_named(text, words):
    Path("rules.toml").write_text(text + "\n")
    with pytest.raises(UsageError, match=rf"rules\.toml: .*{words}"):
        load_adviser(Path("rules.toml"))
