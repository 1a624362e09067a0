import numpy as np
import pandas as pd
import pytest

import formats as f
from fixture_values import EXPECTED
from rdnset.basics.errors import ReadError


def test_weather_files_joined_end_to_end_keep_their_own_places():
    block = "latitude,longitude,utc_offset_seconds\n{},{},0\n\ntime,temperature_2m (°C)\n2024-02-13T10:00,{}\n"
    parsed = f.parse(block.format(52.2, 21.0, 1.5) + block.format(50.1, 19.9, 2.5))
    assert f.values(parsed) == {"temp_waw": {"2024-02-13T10": 1.5}, "temp_krk": {"2024-02-13T10": 2.5}}


def fixture(name):
    return (f.FIXTURES / name).read_bytes()


@pytest.mark.parametrize("offset", ['"7,200"', "7.200", "7 200", "7200.0"])
def test_open_meteo_offset_after_a_spreadsheet(offset):
    name = "open-meteo-fixed-offset-kmh.csv"
    assert f.values(f.parse(fixture(name).replace(b"7200", offset.encode()))) == EXPECTED[name]


WEATHER = "time,temperature_2m (°C)\n2021-02-03T12:00,1.5\n"


@pytest.mark.parametrize(
    ("hints", "series", "hour"),
    [
        ({"name": "Kraków 2021.csv"}, "temp_krk", "12"),
        ({"name": "x.csv", "city": "bab", "timezone": "+02:00"}, "temp_bab", "10"),
    ],
)
def test_weather_without_its_first_block(hints, series, hour):
    parsed = f.parse(WEATHER, **hints)
    assert f.values(parsed) == {series: {f"2021-02-03T{hour}": 1.5}}
    assert "no first block" in parsed.notes[0]


@pytest.mark.parametrize("offset", [0, 1, 2])
def test_sunshine_shows_that_weather_without_its_first_block_is_not_in_utc(offset):
    """In April, Warsaw's sun stands highest at 10:36 UTC. Radiation is labelled by the end of its hour."""
    ends = pd.date_range("2021-04-14", periods=5 * 24, freq="h")
    sunshine = (700 * np.cos((ends.hour - 0.5 - 10.6) * np.pi / 14)).to_numpy().clip(min=0).round()
    sunshine[abs(ends.hour - 11.1) > 7] = 0
    table = f.csv({"time": f.iso(ends + pd.Timedelta(hours=offset)), "shortwave_radiation (W/m²)": sunshine})
    hints = {"city": "waw"}
    if offset:
        with pytest.raises(ReadError, match=rf"--timezone \+0{offset}:00"):
            f.parse(table, **hints)
        hints["timezone"] = f"+0{offset}:00"
    assert f.values(f.parse(table, **hints))["solar_radiation_waw"]["2021-04-15T10"] == 700


@pytest.mark.parametrize(
    "hints",
    [{"name": "pogoda.csv"}, {"name": "waw-krk.csv"}, {"name": "babcia.csv"}, {"name": "waw.csv", "city": "krk"}],
)
def test_weather_of_no_clear_city_is_refused(hints):
    with pytest.raises(ReadError, match="--city"):
        f.parse(WEATHER, **hints)


def test_weather_for_several_places_and_forecasts():
    parsed = f.parse(
        "location_id,latitude,longitude,utc_offset_seconds\n0,54.2,16.2,0\n1,52.2,21.0,0\n\n"
        "location_id,time,temperature_2m_previous_day1 (°C),temperature_2m_previous_day2 (°C)\n"
        "0,2025-02-03T12:00,9,1\n1,2025-02-03T12:00,9,2\n"
    )
    assert f.values(parsed) == {"temp_forecast_ksz": {"2025-02-03T12": 1}, "temp_forecast_waw": {"2025-02-03T12": 2}}
