"""The reader behind `--load-file` and `settle`."""

from pathlib import Path

import numpy as np
import pytest

import formats as f
from rdnset.basics.errors import RdnsetError
from rdnset.intake.user_table import read_user_table
from rdnset.sources.own.options import parse_options

UNITS = {"load": "MWh", "schedule": "MWh", "price": "PLN/MWh"}


def read(text, units=UNITS, lone=None, **options):
    Path("mine.csv").write_text(text, "utf-8")
    hints = parse_options(**options)
    return read_user_table(Path("mine.csv"), hints, units, required=[*units][:1], lone=lone, assume_warsaw_starts=True)


def test_units_steps_and_the_sign_for_a_decimal_comma():
    rows = [f"2003-01-02 00:{minute:02};1,250;{8 if not minute else ''}" for minute in (0, 15, 30, 45)]
    table = read("\n".join(["t;load_kwh;schedule", *rows, "2003-01-02 01:00;;9", ""]), decimal=",")
    np.testing.assert_allclose(table.columns["load"][:5], [0.005] * 4 + [np.nan])
    assert (table.columns["schedule"][:8].tolist(), table.without_unit) == ([8] * 4 + [9] * 4, ["schedule"])


def test_the_only_column_of_numbers():
    assert read("t,vendor\n2024-01-02 00:00,412\n", {"forecast": "PLN/MWh"}, "forecast").columns["forecast"][0] == 412


def test_an_autumn_day_that_may_be_counted_is_left_out():
    table = read(
        f.csv({"d": np.repeat(["2024-10-26", "2024-10-27"], 24), "h": [*range(1, 25)] * 2, "load": 5}).decode(),
        labels="end",
    )
    assert np.isfinite(table.columns["load"]).sum() == 96
    assert "so that day was left out" in table.warnings[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("t,x,y\n2024-01-02 00:00,1,2", "no column `load`.*Its columns are 't', 'x', 'y'"),
        ("t,load,price_eur\n2024-01-02 00:00,1,2", "that price cannot have"),
        ("Time CET,load\n2024-01-02 00:00Z,1", "Give --timezone Europe/Warsaw"),
        ("t,load\n2024-01-02 05:00Z,1\n2024-01-02 05:00Z,2", "differs from another row"),
    ],
)
def test_refusals_name_the_file(text, words):
    with pytest.raises(RdnsetError, match=f"mine.csv: .*{words}"):
        read(text + "\n")
