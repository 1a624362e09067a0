"""Dates and numbers that are sound one by one, and wrong as a column."""

from datetime import datetime

import pandas as pd
import pytest

import formats as f
from rdnset.basics.errors import ReadError
from resaving import workbook

SWAPPED = "day and month swapped"


def month_first(times):
    """What becomes of 11/03/2024 and 13/03/2024 in a program that expects the month first."""
    return [time.replace(month=time.day, day=time.month) if time.day <= 12 else time for time in times]


@pytest.mark.parametrize("order", [list, sorted])
@pytest.mark.parametrize(("first", "last"), [("2024-03-01", "2024-03-31"), ("2024-03-11", "2024-03-13")])
def test_days_and_months_swapped_in_a_providers_file(order, first, last):
    with pytest.raises(ReadError, match=SWAPPED):
        f.parse(f.csv({"DATE": order(month_first(pd.date_range(first, last))), "DCOILBRENTEU": 60.5}))


def test_a_whole_year_shows_it_by_its_order():
    with pytest.raises(ReadError, match=SWAPPED):
        f.own(f.csv({"day": month_first(pd.bdate_range("2023-01-01", "2023-12-31")), "gas_price": 150}))


def test_a_workbook_that_kept_the_later_days_as_text():
    rows = [[datetime(2024, 12, 3), 1], *([f"{day}/03/2024", 1] for day in (13, 14, 15))]
    with pytest.raises(ReadError, match=SWAPPED):
        f.own(workbook([["day", "gas_price"], *rows]))


def test_a_week_of_hours_under_the_wrong_date_order():
    table = f.csv({"t": pd.date_range("2024-03-01", periods=168, freq="h").strftime("%d/%m/%Y %H:%M"), "load": 2e4})
    with pytest.raises(ReadError, match="Check --date-order"):
        f.own(table, timezone="UTC", labels="start", date_order="mdy")


@pytest.mark.parametrize(
    "days",
    [
        pytest.param(sorted(pd.date_range("2023-01-01", "2023-12-31"), key=lambda day: day.day), id="sorted as text"),
        pytest.param([*pd.date_range("2024-01-10", periods=9), *pd.date_range("2024-06-01", periods=9)], id="a hole"),
        pytest.param(pd.to_datetime(["2024-01-15", "2024-03-02", "2024-07-09", "2024-07-10"]), id="scattered"),
    ],
)
def test_dates_may_leap_for_other_reasons(days):
    taken = f.values(f.own(f.csv({"day": days, "gas_price": 150})))["gas_price"]
    assert list(taken) == sorted(f"{day:%Y-%m-%d}" for day in days)


def test_unix_times_are_utc_whatever_the_options_say():
    weather = f.parse("time,temperature_2m (°C)\n1704153600,1.5\n", city="waw", timezone="+02:00")
    assert f.values(weather) == {"temp_waw": {"2024-01-02T00": 1.5}}
    as_floats = pd.DataFrame({"t": [1704157200.0], "load": [2e4]}).to_parquet()
    assert f.values(f.own(as_floats, timezone=f.WARSAW, labels="start")) == {"load": {"2024-01-02T01": 2e4}}


def test_a_parquet_column_of_numbers_where_ranges_belong():
    with pytest.raises(ReadError, match="is not a date"):
        f.parse(pd.DataFrame({"MTU (UTC)": [1.5], "Actual Total Load [MW] - BZN|PL": [2e4]}).to_parquet())


def solar(cells, other="", **hints):
    rows = "".join(f"2024-01-02T0{hour}:00Z;{cell};{other}\n" for hour, cell in enumerate(cells))
    return f.own(f"t;solar;other\n{rows}", **hints)


@pytest.mark.parametrize(("cells", "other"), [(["0", "12,350"], ""), (["16", "12,350"], "4,5")])
def test_a_whole_number_among_three_decimals_does_not_make_them_thousands(cells, other):
    with pytest.raises(ReadError, match="--decimal"):
        solar(cells, other)
    assert f.values(solar(cells, other, decimal="comma"))["solar"]["2024-01-02T01"] == 12.35


def test_a_decimal_option_that_the_file_overrules_is_pointed_out():
    parsed = solar(["12,350"], other="4.5", decimal="comma")
    assert f.values(parsed) == {"solar": {"2024-01-02T00": 12350}}
    assert "not as --decimal comma says" in parsed.warnings[0]


def test_thousands_commas_in_one_column_beside_decimal_commas_in_another():
    rows = "2024-01-02T00:00Z;15,012;412,5\n2024-01-02T01:00Z;14,467;398,25\n"
    assert list(f.values(f.own(f"t;load;fixing_i_price\n{rows}"))["load"].values()) == [15012, 14467]
    pse = "Date;Hour;Forecasted Day-ahead Total Load;Actual Total Load\n20240102;1;14,899;14097,625\n"
    assert f.values(f.parse(pse))["load_forecast"] == {"2024-01-01T23": 14899}


@pytest.mark.parametrize(
    ("cells", "other"),
    [(["912,5", "987,25", "955,75", "990,1", "1,234"], ""), (["306", "512", "777", "998", "1,234"], "4,5")],
)
def test_a_thousands_comma_that_either_reading_allows_is_asked_about(cells, other):
    with pytest.raises(ReadError, match="--decimal"):
        solar(cells, other)
    assert f.values(solar(cells, other, decimal="point"))["solar"]["2024-01-02T04"] == 1234


@pytest.mark.parametrize("cell", ["310²", "²310", "310¹", "31,5³", "310①"])
def test_a_footnote_is_no_digit(cell):
    with pytest.raises(ReadError, match=r"row 3.*is not a number"):
        solar(["305", cell, "320"])
