"""Own tables that could pass for something that they are not."""

from datetime import datetime, time

import pandas as pd
import pytest

import formats as f
from rdnset.basics.errors import ReadError
from resaving import workbook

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
        ("Preis c/kWh", "price_de", 20),
        ("Preis EUR cent/kWh", "price_de", 20),
        ("Temp°F", "temp_waw", pytest.approx(-16.6667, abs=1e-4)),
        ("wind_mph", "wind_speed_waw", pytest.approx(0.89408)),
        ("Chmury %", "cloud_cover_waw", 0.16),
    ],
)
def test_a_unit_anywhere_in_the_heading_is_applied(heading, series, expected):
    parsed = f.own(f"t,{heading}\n{HOUR}:00Z,2\n", f"{heading}={series}")
    assert f.values(parsed) == {series.partition(":")[0]: {HOUR: expected}}


@pytest.mark.parametrize(
    ("heading", "series", "unit"),
    [
        ("Cena [CZK/MWh]", "price_cz", "CZK/MWh"),
        ("SpotPriceSEK", "price_se4", "SEK/MWh"),
        ("price_eurmwh", "fixing_i_price", "EUR/MWh"),
        ("Cena $/MWh", "fixing_i_price", "USD/MWh"),
        ("Cena [tys. PLN/MWh]", "fixing_i_price", "thousand PLN/MWh"),
        ("coal_pln_per_t", "coal_price", "PLN/t"),
        ("Gaz zł/m3", "gas_price", "PLN/m3"),
        ("Gaz PLN/MWh", "gas", "PLN"),
        ("Wiatr m/s", "wind", "m/s"),
        ("Popyt [TWh]", "load", "TWh"),
        ("temp_f", "temp_waw", "F, perhaps °F"),
        ("Słońce [J/cm2]", "solar_radiation_waw", "J/cm2"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_refused(heading, series, unit):
    with pytest.raises(ReadError, match=f"that {series} cannot have") as refusal:
        f.own(f"t,{heading}\n{HOUR}:00Z,2\n", f"{heading}={series}")
    assert repr(unit) in str(refusal.value)


def test_quarters_under_a_heading_of_energy_are_pointed_out():
    parsed = f.own(f.csv({"t": [f"{HOUR}:{minute:02}Z" for minute in (0, 15, 30, 45)], "load [MWh]": 5000}))
    assert f.values(parsed) == {"load": {HOUR: 20000}}
    assert "multiplied by 4" in parsed.notes[0]


@pytest.mark.parametrize(
    "table",
    [f"Ceny w zł/kWh\nt,x\n{HOUR}:00Z,0.5\n", f"t,x,Jednostka\n{HOUR}:00Z,0.5,PLN/kWh\n"],
    ids=["title", "column"],
)
def test_a_unit_elsewhere_in_the_table_must_be_confirmed(table):
    with pytest.raises(ReadError, match="names 'PLN/kWh', which may or may not"):
        f.own(table, "x=fixing_i_price")
    assert f.values(f.own(table, "x=fixing_i_price:PLN/kWh")) == {"fixing_i_price": {HOUR: 500}}
    assert f.values(f.own(table.replace("kWh", "MWh"), "x=fixing_i_price")) == {"fixing_i_price": {HOUR: 0.5}}


def test_a_column_of_currencies_keeps_euros_from_passing_for_zlotys():
    with pytest.raises(ReadError, match="names 'EUR/MWh'"):
        f.own(f"t,fixing_i_price,currency\n{HOUR}:00Z,400,PLN\n2024-01-02T01:00Z,90,EUR\n")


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


@pytest.mark.parametrize("day", ["2024-10-27", "2024-03-31"])
def test_a_clock_change_gives_away_a_false_z(day):
    assert "may be false" in f.own(with_false_z(day)).warnings[0]
    settled = f.values(f.own(with_false_z(day), timezone=f.WARSAW))["load"]
    assert settled == {f"{hour:%Y-%m-%dT%H}": 20000 + n for n, hour in enumerate(f.hours(day, day))}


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


@pytest.mark.parametrize("midnight", ["24:00", "00:00"])
@pytest.mark.parametrize("offset", ["", "+01:00"])
@pytest.mark.parametrize(("header", "joint", "columns"), [("t", " ", "t"), ("day,hour", ",", "day,hour")])
def test_a_day_that_runs_up_to_midnight_has_ends(midnight, offset, header, joint, columns):
    rows = zip(["22:00", "23:00", midnight], [1, 2, 3], strict=True)
    table = f"{header},load\n" + "".join(f"2024-01-02{joint}{clock}{offset},{value}\n" for clock, value in rows)
    with pytest.raises(ReadError, match="give --labels end"):
        f.own(table, time=columns, **STARTS)
    parsed = f.own(table, time=columns, timezone=f.WARSAW, labels="end")
    assert f.values(parsed) == {"load": {"2024-01-02T20": 1, "2024-01-02T21": 2, "2024-01-02T22": 3}}


def test_24_00_in_a_workbook_is_no_start():
    rows = [[datetime(2024, 1, 2), clock, 2e4] for clock in (time(23), datetime(1900, 1, 1))]
    with pytest.raises(ReadError, match="give --labels end"):
        f.own(workbook([["d", "t", "load"], *rows]), time="d,t", **STARTS)


def test_a_midnight_before_a_late_hour_stays_at_the_start_of_its_date():
    parsed = f.own("t,load\n2024-01-02 00:00,1\n2024-01-02 23:00,2\n", timezone="UTC", labels="end")
    assert f.values(parsed) == {"load": {"2024-01-01T23": 1, "2024-01-02T22": 2}}


def test_durations_in_parquet_are_times_of_day():
    table = pd.DataFrame({"d": "2024-01-02", "t": pd.to_timedelta([1, 24], "h"), "load": [1, 2]})
    parsed = f.own(table.to_parquet(), time="d,t", timezone="UTC", labels="end")
    assert f.values(parsed) == {"load": {HOUR: 1, "2024-01-02T23": 2}}


def numbered(heading, first_day, second_day):
    days = ["2025-09-30"] * len(first_day) + ["2025-10-01"] * len(second_day)
    table = f.csv({"d": days, heading: [*first_day, *second_day], "load": 2e4})
    return f.values(f.own(table, time=f"d,{heading}", timezone="UTC", labels="end"))["load"]


@pytest.mark.parametrize("days", [(range(1, 97), range(1, 25)), (range(13, 25), range(1, 97))])
def test_hours_beside_a_day_of_quarters_do_not_pass_for_quarters(days):
    with pytest.raises(ReadError, match="where they may count hours"):
        numbered("n", *days)


def test_the_heading_of_the_numbers():
    assert len(numbered("Hour/Quarter", range(1, 25), range(1, 97))) == 48
    assert len(numbered("Quarter-hour", range(13, 25), range(1, 97))) == 27
    with pytest.raises(ReadError, match="quarters of each hour"):
        numbered("Kwadrans", range(1, 5), [])


def test_a_table_of_quarters_may_stop_early_in_its_last_day():
    assert list(numbered("n", range(1, 97), range(1, 9)))[-1] == "2025-10-01T01"


def test_tables_side_by_side_do_not_share_the_first_ones_dates():
    table = "day,gas_price,date,co2_eur\n2024-01-02,150,{},70\n"
    with pytest.raises(ReadError, match="side by side"):
        f.own(table.format("2024-01-09"))
    assert "side by side" in f.own(table.format("2024-01-09"), time="day").warnings[0]
    assert f.values(f.own(table.format("2024-01-02")))["co2_eur"] == {"2024-01-02": 70}
    assert f.own(f"start,until,load\n{HOUR}:00Z,2024-01-02T01:00Z,20000\n").warnings == []


@pytest.mark.parametrize(
    ("table", "hints", "words"),
    [
        ("hour_ending,load\n2024-01-02T05:00Z,1", {}, "each interval's end, but was read as its start"),
        ("startTime,load\n2024-01-02T05:00Z,1", {"labels": "end"}, "each interval's start, but was read as its end"),
        ("Time (CET),load\n2024-01-02 05:00,1", {"timezone": "UTC", "labels": "start"}, "names local time"),
        ("t,load\n2024-01-02 05:00 - 2024-01-02 06:00 (UTC),1", {"timezone": f.WARSAW}, "names UTC"),
    ],
)
def test_a_column_that_contradicts_the_options(table, hints, words):
    assert words in f.own(table + "\n", **hints).warnings[0]


def test_a_clock_change_gives_away_a_wrong_zone():
    def read(times, zone):
        return f.own(f.csv({"t": times, "load": range(len(times))}), timezone=zone, labels="start")

    with pytest.raises(ReadError, match="as on Warsaw's clock"):
        read(f.wall(f.hours("2024-10-27", "2024-10-27")), "UTC")
    assert "as Warsaw's clock does" in read(f.wall(f.hours("2024-03-31", "2024-03-31")), "+01:00").warnings[0]
    assert "ignore summer time" in read(pd.date_range("2024-03-31", periods=48, freq="h"), f.WARSAW).warnings[1]


@pytest.mark.parametrize(
    ("table", "mapping", "words"),
    [
        ("t,x\n" + "\n".join(f"2024-01-02T0{n}:30Z,1" for n in range(6)), "x=load", "come once an hour"),
        ("t,x\n2024010226,1", "x=load", "is not a date"),
        ("t,x\n9999-12-31,1", "x=gas_price", "is outside"),
    ],
    ids=lambda value: value[:12],
)
def test_the_true_cause(table, mapping, words):
    with pytest.raises(ReadError, match=words):
        f.own(table + "\n", mapping, **STARTS)


def test_ranges_of_hours_that_a_spreadsheet_turned_into_dates():
    with pytest.raises(ReadError, match="is a date, not an hour"):
        f.own("d;h;load\n2024-01-02;0-1;1\n2024-01-02;01.lut;2\n", time="d,h", **STARTS)


def test_json_with_a_field_called_date_is_not_instrats():
    with pytest.raises(ReadError, match="Its columns are 'date', 'gas_price'"):
        f.parse('[{"date": "2024-01-02", "gas_price": 150}]')


def test_json_with_a_record_on_each_line():
    lines = '{"day": "2024-01-02", "gas_price": 150}\n{"day": "2024-01-03", "gas_price": 151}\n'
    assert f.values(f.own(lines)) == {"gas_price": {"2024-01-02": 150, "2024-01-03": 151}}


@pytest.mark.parametrize("month", ["2024-02", "02.2024"])
def test_coal_may_be_dated_by_its_month(month):
    assert f.values(f.own(f"month,coal_price\n{month},15.5\n")) == {"coal_price": {"2024-02-01": 15.5}}
