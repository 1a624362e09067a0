"""A coarser series under the headings of a finer one is refused for that cause, in every format."""

import json

import pandas as pd
import pytest

import formats as f
from rdnset.basics.errors import ReadError
from resaving import workbook

EIA = "Europe Brent Spot Price FOB (Dollars per Barrel)"


def iso(times):
    return list(times.strftime("%Y-%m-%dT%H:%M"))


DAILY = {
    "fred": lambda days: f.parse(f.csv({"DATE": days, "DCOILBRENTEU": 60.5})),
    "eia": lambda days: f.parse(workbook([["Date", EIA], *([day, 60.5] for day in days)])),
    "nbp": lambda days: f.parse(f.csv({"data": days, "1USD": 4.25, "1EUR": 4.5})),
    "nbp's api": lambda days: f.parse(
        json.dumps({"code": "EUR", "rates": [{"effectiveDate": day, "mid": 4.5} for day in days]})
    ),
    "gas": lambda days: f.parse(f.csv({"date": days, "indeks": "tgegasda", "price": 90.5})),
    "own": lambda days: f.own(f.csv({"day": days, "co2_eur": 70.5})),
}
HOURLY = {
    "instrat": lambda times: f.parse(f.csv({"date": iso(times), "fixing_i_price": 300.5})),
    "generation": lambda times: f.parse(f.csv({"date_utc": iso(times), "lignite": 4000.5})),
    "pse": lambda times: f.parse(f.csv({"Data": times.date, "Godzina": times.hour + 1, "Actual Total Load": 2e4})),
    "entsoe-py": lambda times: f.parse(f.csv({"": [f"{t}Z" for t in iso(times)], "Actual Load": 2e4}), area="PL"),
    "open-meteo": lambda times: f.parse(f.csv({"time": iso(times), "temperature_2m (°C)": 1.5}), city="waw"),
    "energy-charts": lambda times: f.parse(
        json.dumps({"unix_seconds": times.as_unit("s").asi8.tolist(), "price": [50] * len(times)}), area="PL"
    ),
    "own": lambda times: f.own(f.csv({"t": [f"{t}Z" for t in iso(times)], "load": 2e4})),
}


def days(step, count=8):
    return list(pd.date_range("2021-01-01", periods=count, freq=step).strftime("%Y-%m-%d"))


@pytest.mark.parametrize("name", DAILY)
@pytest.mark.parametrize(
    ("step", "word"),
    [
        ("10D", "10 days apart"),
        ("2MS", "61 days apart"),
        ("W-FRI", "weekly"),
        ("MS", "monthly"),
        ("BME", "monthly"),
        ("QS", "quarterly"),
        ("YS", "yearly"),
    ],
)
def test_daily_series(name, step, word):
    with pytest.raises(ReadError, match=f"are {word}, but rdnset needs daily"):
        DAILY[name](days(step))


@pytest.mark.parametrize("name", HOURLY)
@pytest.mark.parametrize(
    ("first", "step", "word"), [(0, "3h", "3-hourly"), (0, "D", "daily"), (12, "D", "daily"), (0, "MS", "monthly")]
)
def test_hourly_series(name, first, step, word):
    with pytest.raises(ReadError, match=f"are ({word}|daily or coarser), but rdnset needs hourly"):
        HOURLY[name](pd.date_range(f"2021-06-01 {first}:00", periods=8, freq=step))


@pytest.mark.parametrize("name", DAILY)
@pytest.mark.parametrize("dates", [days("B", 30), ["2021-01-04", "2021-01-11", "2021-03-02", "2021-07-30"]])
def test_working_days_and_scattered_days_are_taken(name, dates):
    assert all(list(values) == dates for values in f.values(DAILY[name](dates)).values())


@pytest.mark.parametrize("name", DAILY)
def test_a_monthly_series_with_months_missing(name):
    with pytest.raises(ReadError, match="monthly"):
        DAILY[name](["2021-01-01", "2021-03-01", "2021-08-01"])


def test_two_firsts_of_months_are_enough():
    with pytest.raises(ReadError, match="monthly"):
        DAILY["fred"](days("MS", 2))


@pytest.mark.parametrize("name", DAILY)
@pytest.mark.parametrize("step", ["ME", "QE", "YE"])
def test_two_ends_of_periods_are_enough(name, step):
    with pytest.raises(ReadError, match="but rdnset needs daily"):
        DAILY[name](days(step, 2))


def test_two_days_a_week_apart_are_a_weekly_download_but_may_be_your_own_holes():
    with pytest.raises(ReadError, match="weekly"):
        DAILY["fred"](days("W-FRI", 2))
    assert list(f.values(DAILY["own"](days("W-FRI", 2)))["co2_eur"]) == ["2021-01-01", "2021-01-08"]


@pytest.mark.parametrize("name", HOURLY)
def test_monthly_values_at_another_time_than_midnight(name):
    with pytest.raises(ReadError, match="monthly"):
        HOURLY[name](pd.date_range("2021-01-01 12:00", periods=6, freq="MS"))


@pytest.mark.parametrize("step", ["MS", "W-FRI"])
@pytest.mark.parametrize("name", ["fred", "own"])
def test_of_a_series_that_turns_daily_only_that_part_is_taken(name, step):
    earlier = list(pd.date_range(end="2023-12-31", periods=40, freq=step).strftime("%Y-%m-%d"))
    later = list(pd.date_range("2024-01-01", periods=20, freq="B").strftime("%Y-%m-%d"))
    parsed = DAILY[name](earlier + later)
    assert [list(values) for values in f.values(parsed).values()] == [later]
    assert "40 values had to be left out" in parsed.notes[-1]


def test_hours_among_the_quarters_of_an_export_do_not_cost_the_quarters():
    starts = pd.date_range("2024-06-12", periods=3 * 96, freq="15min")
    ranges = f.dotted(starts) + " - " + f.iso(starts + pd.Timedelta(minutes=15)).str[11:]
    load = ["20000" if start.minute == 0 or start >= starts[-8] else "N/A" for start in starts]
    parsed = f.parse(f.csv({"Time (UTC)": ranges, "Actual Total Load [MW] - BZN|PL": load}))
    assert f.values(parsed) == {"load": {"2024-06-14T22": 20000, "2024-06-14T23": 20000}}


def test_the_hour_that_is_lost_every_autumn_can_be_given():
    autumns = pd.to_datetime(["2016-10-30", "2017-10-29", "2018-10-28", "2019-10-27", "2020-10-25", "2021-10-31"])
    assert len(f.values(HOURLY["own"](autumns))["load"]) == 6


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (f"Month,{EIA}\nJan 2021,55.5\n", "are monthly"),
        (f"Week of,{EIA}\n01/15/2021,55.5\n", "are weekly"),
        ("observation_date,MCOILBRENTEU\n2021-01-01,55.5\n", "are monthly"),
        ("DATE,DCOILBRENTEU\n2021-01,55.5\n", "'2021-01' is a month, not a day"),
        ("date,pscmi1_pln_per_gj\n2021-01-01,11.5\n2021-04-01,12.5\n", "are quarterly, but rdnset needs monthly"),
        ("time,temperature_2m_max (°C)\n2021-01-01,1.5\n", "weather values are daily"),
        ("latitude,utc_offset_seconds\n52.2,0\n\ntime,rain_sum (mm)\n2021-01-01,1.5\n", "none of the hourly variables"),
        ('{"latitude": 52.2, "daily": {"time": []}}', "weather values are daily"),
        ("Doba;OREB;Ubytki sieciowe\n2025-02-13;00:00 - 24:00;1", "'00:00 - 24:00' is not an hour or a quarter"),
        (
            json.dumps({"value": f.pse_api_rows(f.hours("2025-02-13", "2025-02-13"), csdac_pln=400.5)}),
            "are hourly, but rdnset needs quarter-hourly",
        ),
    ],
    ids=lambda value: value[:25],
)
def test_other_signs(content, words):
    with pytest.raises(ReadError, match=words):
        f.parse(content, city="waw")
