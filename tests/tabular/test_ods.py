"""Cells as LibreOffice writes them."""

import formats as f
from resaving import ods, ods_cell

DAY = '<table:table-cell office:value-type="date" office:date-value="2024-01-02"/>'


def read(*cells):
    row = f"<table:table-row>{DAY}{''.join(cells)}</table:table-row>"
    return f.values(f.own(ods([["day", "hour", "load", "wind"]], row), time="day,hour", timezone="UTC", labels="end"))


def test_a_time_of_24_00_and_a_repeated_cell():
    midnight = '<table:table-cell office:value-type="time" office:time-value="PT24H00M00S"/>'
    twice = '<table:table-cell table:number-columns-repeated="2" office:value-type="float" office:value="9000.125"/>'
    assert read(midnight, twice) == {"load": {"2024-01-02T23": 9000.125}, "wind": {"2024-01-02T23": 9000.125}}


def test_a_failed_formula_is_not_a_zero():
    failed = '<table:table-cell office:value-type="float" office:value="0" calcext:value-type="error"/>'
    assert read(ods_cell(1.0), ods_cell(9000.0), failed) == {"load": {"2024-01-02T00": 9000}}
