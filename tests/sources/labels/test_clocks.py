"""Each provider's spelling of time lands on each UTC hour once, all through 2024 and around each clock change of
2016 to 2030.

Every value is the number of its own hour, so one that lands elsewhere shows.
"""

import json
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import formats as f
from make_sample import portal_periods
from rdnset.basics.errors import UsageError
from rdnset.clock import timegrid
from rdnset.sources.common.reading import Hints
from rdnset.sources.common.tracks import to_tracks
from rdnset.sources.feeds import FEEDS

ALL_HOURS = f.hours("2016-01-01", "2030-12-31")
ALL_DAYS = f.wall(ALL_HOURS).normalize()
CHANGE_DAYS = [day.date() for day, count in ALL_DAYS.value_counts().items() if count != 24]
NEAR_CHANGES = ALL_DAYS.isin([pd.Timestamp(day) + pd.Timedelta(days=n) for day in CHANGE_DAYS for n in (-1, 0, 1)])
HOURS = ALL_HOURS[NEAR_CHANGES | (ALL_DAYS.year == 2024)]
QUARTERS = HOURS.repeat(4) + pd.to_timedelta(np.tile([0, 15, 30, 45], len(HOURS)), "min")
NUMBERS, QUARTER_NUMBERS = f.hour_numbers(HOURS), f.hour_numbers(QUARTERS)
REPEATED = f.wall(HOURS).duplicated(keep=False)


def assert_lands(parsed, series, expected=NUMBERS):
    (track,) = [track for (name, _), track in parsed.tracks.items() if name == series]
    np.testing.assert_array_equal(track.slot, expected)
    np.testing.assert_array_equal(track.value, expected)


def test_the_grid_agrees_with_the_zone_database():
    grid, local = timegrid.Grid.between(date(2016, 1, 1), date(2030, 12, 31)), f.wall(ALL_HOURS)
    numbers = f.hour_numbers(ALL_HOURS)
    assert len(CHANGE_DAYS) == 30
    np.testing.assert_array_equal(grid.hours, numbers)
    np.testing.assert_array_equal(grid.clock, local.hour)
    np.testing.assert_array_equal(timegrid.day_of(numbers), np.asarray(local).astype("datetime64[D]").astype(int))


@pytest.mark.parametrize("days", [1, 7])
def test_days_before_keeps_the_clock_hour(days):
    earlier = f.wall(ALL_HOURS) - pd.Timedelta(days=days)
    expected = earlier.tz_localize(f.WARSAW, ambiguous=np.ones(len(earlier), bool), nonexistent=pd.Timedelta(hours=-1))
    grid = timegrid.Grid.between(date(2016, 1, 1), date(2030, 12, 31))
    np.testing.assert_array_equal(grid.days_before(days), f.hour_numbers(expected))


@pytest.mark.parametrize("spring", ["3", "2"], ids=["reports", "load file"])
def test_pse_hour_numbers(spring):
    assert_lands(f.parse(f.pse_old_load(HOURS, NUMBERS, spring)), "load")


def test_pse_portal_periods():
    day, period = portal_periods(QUARTERS)
    assert {"03:00 - 02a:15", "02a:45 - 03a:00", "03a:00 - 03:15", "02:00 - 03:15", "23:45 - 24:00"} <= set(period)
    columns = {"Doba handlowa": day, "OREB": period, "Rzeczywiste zapotrzebowanie KSE [MW]": QUARTER_NUMBERS}
    assert_lands(f.parse(f.csv(columns, sep=";")), "load")


def test_pse_api_interval_ends():
    assert_lands(f.parse(json.dumps({"value": f.pse_api_rows(QUARTERS, csdac_pln=QUARTER_NUMBERS)})), "fixing_ii_price")


@pytest.mark.parametrize(
    ("index", "minutes", "zone"),
    [(HOURS, 60, "CET/CEST"), (QUARTERS, 15, "CET/CEST"), (HOURS, 60, "UTC")],
)
def test_entsoe_ranges(index, minutes, zone):
    starts = index.tz_localize(None) if zone == "UTC" else f.wall(index)
    mtu = f.dotted(starts) + " - " + f.dotted(starts + pd.Timedelta(minutes=minutes)) + f" ({zone})"
    columns = {"Area": "BZN|PL", "MTU": mtu, "Solar  - Actual Aggregated [MW]": f.hour_numbers(index)}
    assert_lands(f.parse(f.csv(columns)), "solar")


@pytest.mark.parametrize("offset", [0, 3600, 7200])
def test_open_meteo_fixed_offsets(offset):
    labels = f.iso(HOURS.tz_localize(None) + pd.Timedelta(seconds=offset))
    block = f"latitude,longitude,utc_offset_seconds\n52.2,21.0,{offset}\n\n".encode()
    parsed = f.parse(
        block + f.csv({"time": labels, "temperature_2m (°C)": NUMBERS, "shortwave_radiation (W/m²)": NUMBERS - 1})
    )
    assert_lands(parsed, "temp_waw")
    assert_lands(parsed, "solar_radiation_waw", NUMBERS - 1)


def test_energy_charts_changing_step():
    index = HOURS[:5_000].union(QUARTERS[20_000:])
    reply = {
        "unix_seconds": (index.as_unit("s").asi8).tolist(),
        "production_types": [{"name": "Load", "data": f.hour_numbers(index).tolist()}],
    }
    assert_lands(f.parse(json.dumps(reply), area="PL"), "load")


def test_instrat_wall_labels():
    assert_lands(f.parse(f.instrat_prices(f.wall(HOURS), NUMBERS), instrat_labels="true"), "fixing_i_price")


def test_datahub_false_offset():
    reading = FEEDS["datahub"].read([f.datahub_reply(HOURS, NUMBERS)], Hints())
    assert_lands(to_tracks(reading), "fixing_i_price", NUMBERS[~REPEATED])


def check_tge(day, quarters):
    track = f.parse(f.tge_page(day, hourly=not quarters, quarters=quarters)).tracks["fixing_i_price", "tge"]
    np.testing.assert_array_equal(track.slot, f.hour_numbers(f.hours(day, day)))
    np.testing.assert_array_equal(track.value, 1000 + np.arange(len(track.slot)))


@given(st.dates(date(2016, 1, 1), date(2030, 12, 31)), st.booleans())
@example(date(2028, 2, 29), True)
def test_tge_positions(day, quarters):
    check_tge(day, quarters)


@pytest.mark.parametrize("quarters", [False, True])
def test_tge_positions_on_every_change_day(quarters):
    for day in CHANGE_DAYS:
        check_tge(day, quarters)


@pytest.mark.parametrize(
    "row",
    [
        "Data;Godzina;Actual Total Load\n20210203;2A;1",
        "Data;Godzina;Actual Total Load\n20211031;25;1",
        "Doba;OREB;Ubytki sieciowe\n2025-02-13;02a:15 - 02a:30;1",
        "Doba;OREB;Ubytki sieciowe\n2025-03-30;02:15 - 02:30;1",
    ],
)
def test_a_label_that_its_day_lacks_is_left_out_and_named(row):
    parsed = f.parse(row)
    assert (parsed.tracks, "from row 2" in parsed.warnings[0]) == ({}, True)


@pytest.mark.parametrize("text", ["2024-10-27 02:30", "2024-03-31T02:00"])
def test_a_typed_time_that_is_no_single_instant_is_refused(text):
    with pytest.raises(UsageError, match="Add the offset"):
        timegrid.parse_moment(text, "TIME")
