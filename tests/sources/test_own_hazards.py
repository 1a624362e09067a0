"""Own tables that could pass for something that they are not."""

import pandas as pd
import pytest

import formats as f
from rdnset.errors import ReadError

HOUR = "2024-01-02T00"
STARTS = {"timezone": f.WARSAW, "labels": "start"}


@pytest.mark.parametrize(
    ("heading", "series", "expected"),
    [
        ("Cena zł/kWh", "fixing_i_price", 2000),
        ("Cena [PLN/kWh] netto", "fixing_i_price", 2000),
        ("price_pln_per_mwh", "fixing_i_price", 2),
        ("Cena w PLN", "fixing_i_price", 2),
        ("Popyt w GW", "load", 2000),
        ("Popyt w kraju", "load", 2),
        ("load_gw", "load:MW", 2),
    ],
)
def test_a_unit_anywhere_in_the_heading_is_applied(heading, series, expected):
    parsed = f.own(f"t,{heading}\n{HOUR}:00Z,2\n", f"{heading}={series}")
    assert f.values(parsed) == {series.partition(":")[0]: {HOUR: expected}}


def test_a_row_of_units_is_applied():
    assert f.values(f.own(f"t,load\n,GW\n{HOUR}:00Z,20\n")) == {"load": {HOUR: 20000}}


@pytest.mark.parametrize("heading", ["price_eur_mwh", "Cena [EUR]", "Cena €/MWh"])
def test_euros_do_not_pass_for_zlotys(heading):
    table = f"t,{heading}\n{HOUR}:00Z,90\n"
    with pytest.raises(ReadError, match="'EUR/MWh', that fixing_i_price cannot have"):
        f.own(table, f"{heading}=fixing_i_price")
    assert f.values(f.own(table, f"{heading}=fixing_ii_price")) == {"fixing_ii_price_eur": {HOUR: 90}}


def test_half_hours_do_not_pass_for_quarters():
    table = f.csv({"day": "2024-01-02", "period": range(1, 49), "load": 2e4})
    with pytest.raises(ReadError, match="may count half-hours"):
        f.own(table, time="day,period", timezone=f.WARSAW, labels="end")


@pytest.mark.parametrize(("header", "joint", "time"), [("t", " ", "t"), ("day,hour", ",", "day,hour")])
def test_24_00_is_no_start(header, joint, time):
    rows = "".join(f"2024-01-02{joint}{hour:02}:00,20000\n" for hour in range(1, 25))
    with pytest.raises(ReadError, match="give --labels end"):
        f.own(f"{header},load\n{rows}", time=time, **STARTS)


def test_a_range_of_a_quarter_is_not_taken_for_its_hour():
    parsed = f.own("t,load\n2024-01-02 00:00-00:15,20000\n2024-01-02 01:00-02:00,21000\n", timezone="UTC")
    assert f.values(parsed) == {"load": {"2024-01-02T01": 21000}}
    assert not any("left out" in note for note in parsed.notes)


def test_a_heading_that_names_another_zone_is_pointed_out():
    assert "names UTC" in f.own("time_utc,load\n2024-01-02 05:00,20000\n", **STARTS).warnings[0]


def with_false_z(day):
    labels = f.wall(f.hours(day, day)).strftime("%Y-%m-%dT%H:%MZ")
    return f.csv({"t": labels, "load": range(20000, 20000 + len(labels))})


def test_a_clock_change_gives_away_a_false_z():
    with pytest.raises(ReadError, match="its offset is false"):
        f.own(with_false_z("2024-10-27"))
    assert "may be false" in f.own(with_false_z("2024-03-31")).warnings[0]


@pytest.mark.parametrize("heading", ["load", "Actual Load"])
def test_a_repeated_time_with_an_offset_costs_its_day_of_clock_change(heading):
    times = f.hours("2024-03-31", "2024-04-01").tz_convert(f.WARSAW).astype(str).tolist()
    times[:23] = [times[0], *times[:22]]
    parsed = f.own(f.csv({"": times, heading: range(20000, 20047)}), area="PL")
    assert list(f.values(parsed)["load"].values()) == list(range(20023, 20047))
    assert "2024-03-31" in parsed.warnings[0]


def test_the_row_numbers_of_pandas_are_not_the_time():
    table = pd.DataFrame({"t": [f"{HOUR}:00Z"], "load": [2e4]}, index=[7])
    for content in (table.to_csv(), table.to_parquet()):
        assert f.values(f.own(content)) == {"load": {HOUR: 2e4}}


def test_periods_of_pandas_are_not_serial_numbers():
    def parquet(step):
        return pd.DataFrame({"gas_price": [150.5]}, pd.period_range("2025-01-02", periods=1, freq=step)).to_parquet()

    assert f.values(f.own(parquet("D"))) == {"gas_price": {"2025-01-02": 150.5}}
    with pytest.raises(ReadError, match="a period of pandas"):
        f.own(parquet("M"))


def test_an_unwanted_column_of_bytes_does_no_harm():
    table = pd.DataFrame({"t": [f"{HOUR}:00Z"], "load": [2e4], "hash": [b"\xff"]})
    assert f.values(f.own(table.to_parquet())) == {"load": {HOUR: 2e4}}


def test_only_some_rows_may_be_in_one_cell():
    table = 'day;gas_price\n2024-01-02;150\n"2024-01-03;151,5"\n2024-01-04;152\n'
    assert list(f.values(f.own(table))["gas_price"].values()) == [150, 151.5, 152]
