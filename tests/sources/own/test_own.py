"""The user's own tables."""

import io
import json
from datetime import datetime, time

import numpy as np
import pandas as pd
import pytest

import formats as f
from rdnset.basics.errors import ReadError
from rdnset.catalog.marks import CORRECTED, IN_TIME
from resaving import WAYS, workbook

STEPS = {"h": pd.Timedelta(hours=1), "15min": pd.Timedelta(minutes=15)}
STARTS = {"timezone": f.WARSAW, "labels": "start"}
ENDS = {"timezone": f.WARSAW, "labels": "end"}
CHANGES = [("2024-03-30", "2024-04-01"), ("2024-10-26", "2024-10-28")]


def assert_lands(parsed, index):
    """Every value is the number of its own hour."""
    (track,) = [track for key, track in parsed.tracks.items() if key[0] == "load"]
    expected = np.unique(f.hour_numbers(index))
    np.testing.assert_array_equal(track.slot, expected)
    np.testing.assert_array_equal(track.value, expected)
    assert (parsed.warnings, (track.marks & CORRECTED).any()) == ([], False)


def table(index, **times):
    return f.csv({**times, "load": f.hour_numbers(index)})


@pytest.mark.parametrize("days", CHANGES)
@pytest.mark.parametrize("step", STEPS)
class TestAcrossClockChanges:
    def test_offsets(self, days, step):
        index = f.hours(*days, step)
        assert_lands(f.own(table(index, t=index.tz_convert("America/New_York").astype(str))), index)
        assert_lands(f.own(table(index, t=(index + STEPS[step]).astype(str)), labels="end"), index)
        assert_lands(f.own(table(index, t=index.as_unit("ms").asi8)), index)

    @pytest.mark.parametrize("zone", [f.WARSAW, "UTC", "Europe/London", "Europe/Kyiv", "+01:00"])
    def test_wall_times(self, days, step, zone):
        index = f.hours(*days, step)
        starts, ends = (times.tz_convert(zone).tz_localize(None) for times in (index, index + STEPS[step]))
        assert_lands(f.own(table(index, t=starts), timezone=zone, labels="start"), index)
        assert_lands(f.own(table(index, t=ends), timezone=zone, labels="end"), index)
        assert_lands(f.own(table(index, t=starts + STEPS[step]), timezone=zone, labels="end"), index)

    def test_a_zone_that_changes_at_midnight(self, days, step):
        index, zone = f.hours(*days, step), "Atlantic/Azores"
        assert_lands(
            f.own(table(index, t=index.tz_convert(zone).tz_localize(None)), timezone=zone, labels="start"), index
        )

    def test_a_day_and_a_count(self, days, step):
        index = f.hours(*days, step)
        day = pd.Series(f.wall(index).date)
        count = day.groupby(day).cumcount()
        assert_lands(f.own(table(index, d=day, n=count + 1), time="d,n", **ENDS), index)
        assert_lands(f.own(table(index, d=day, n=count), time="d,n", **STARTS), index)

    def test_a_day_and_a_time_or_a_range(self, days, step):
        index = f.hours(*days, step)
        wall = f.wall(index)
        starts, ends = wall.strftime("%H:%M"), (wall + STEPS[step]).strftime("%H:%M")
        assert_lands(f.own(table(index, d=wall.date, t=starts), time="d,t", **STARTS), index)
        assert_lands(f.own(table(index, d=wall.date, t=ends), time="d,t", **ENDS), index)
        assert_lands(f.own(table(index, d=wall.date, t=starts + "-" + ends), time="d,t", timezone=f.WARSAW), index)

    @pytest.mark.parametrize("form", ["-%H:%M", " - %d.%m.%Y %H:%M (CET/CEST)"])
    def test_a_range_in_one_column_is_not_taken_for_an_offset(self, days, step, form):
        index = f.hours(*days, step)
        ranges = f.wall(index).strftime("%Y-%m-%d %H:%M") + (f.wall(index) + STEPS[step]).strftime(form)
        assert_lands(f.own(table(index, t=ranges), timezone=f.WARSAW), index)

    def test_dated_by_the_auction(self, days, step):
        index = f.hours(*days, step)
        assert_lands(f.own(table(index, t=f.wall(index) - pd.Timedelta(days=1)), shift_days=1, **STARTS), index)

    @pytest.mark.parametrize("zone", [f.WARSAW, "UTC"])
    def test_parquet_with_an_index(self, days, step, zone):
        index = f.hours(*days, step)
        frame = pd.DataFrame({"remark": [[1]] * len(index), "load": f.hour_numbers(index)}, index.tz_convert(zone))
        assert_lands(f.own(frame.to_parquet()), index)


@pytest.mark.parametrize("spring", ["2", "3"])
def test_hour_numbers_as_pse_writes_them(spring):
    index = f.hours("2024-03-30", "2024-10-28")
    content = table(index, Doba=f.wall(index).date, Godzina=f.pse_hour_labels(index, spring))
    assert_lands(f.own(content, time="doba, godzina", **ENDS), index)


def test_a_table_that_goes_over_from_hours_to_quarters():
    index = f.hours("2025-09-29", "2025-09-30").union(f.hours("2025-10-01", "2025-10-02", "15min"))
    day = pd.Series(f.wall(index).date)
    ends = index.append(pd.DatetimeIndex([index[-1] + STEPS["15min"]]))[1:]
    assert_lands(f.own(table(index, t=index.astype(str))), index)
    assert_lands(f.own(table(index, t=f.wall(ends)), **ENDS), index)
    assert_lands(f.own(table(index, d=day, n=day.groupby(day).cumcount() + 1), time="d,n", **ENDS), index)


def test_an_hourly_column_in_a_table_of_quarters():
    index = f.hours("2025-10-01", "2025-10-01", "15min")
    hourly = np.where(index.minute == 0, f.hour_numbers(index), np.nan)
    assert_lands(f.own(f.csv({"t": index.astype(str), "load": hourly, "wind": 5})), index)


@pytest.mark.parametrize("way", WAYS)
def test_the_same_result_however_it_was_saved(way):
    rows = [
        ["Uwagi", "Doba", "Godzina", "Cena [PLN/MWh]", "Popyt"],
        ["x", "2024-02-13", "1", "-1234.5", "15.25"],
        ["y", "2024-02-13", "24", "300.25", ""],
    ]
    parsed = f.own(WAYS[way](rows), "Cena [PLN/MWh]=fixing_i_price", "Popyt=load:GW", time="Doba,Godzina", **ENDS)
    assert f.values(parsed) == {
        "fixing_i_price": {"2024-02-12T23": -1234.5, "2024-02-13T22": 300.25},
        "load": {"2024-02-12T23": 15250},
    }


def test_a_heading_on_two_lines_and_the_currency_beside_each_number():
    content = 'Czas;"Cena\n[zł/MWh]"\n2024-02-13T10:00Z;1 412,50 zł\n2024-02-13T11:00Z;-3,25 zł\n'
    mapping = "Cena [zł/MWh]=fixing_i_price"
    assert f.values(f.own(content, mapping)) == {"fixing_i_price": {"2024-02-13T10": 1412.5, "2024-02-13T11": -3.25}}
    with pytest.raises(ReadError, match="is not a number"):
        f.own(content.replace("0 zł", "0 €"), mapping)


def test_times_of_day_in_a_workbook():
    content = workbook([["d", "t", "load"], [datetime(2024, 2, 13), time(0), 1], [datetime(2024, 2, 13), time(7), 2]])
    assert f.values(f.own(content, time="d,t", **STARTS)) == {"load": {"2024-02-12T23": 1, "2024-02-13T06": 2}}


def test_json_records():
    content = json.dumps([{"t": "2024-02-13T10:00+01:00", "load": 15000.125}])
    assert f.values(f.own(content)) == {"load": {"2024-02-13T09": 15000.125}}


@pytest.mark.parametrize(
    ("heading", "mapping", "series", "value"),
    [
        ("Load [GW]", None, "load", 50_000),
        ("Wind [kW]", "Wind [kW]=solar", "solar", 0.05),
        ("x", "x=wind:MWh", "wind", 200),
        ("x", "x=fixing_i_volume:MWh", "fixing_i_volume", 200),
        ("x", "x=fixing_i_volume", "fixing_i_volume", 50),
        ("imbalance_volume [MWh]", None, "imbalance_volume", 200),
        ("x", "x=fixing_i_price:gr/kWh", "fixing_i_price", 500),
        ("a=b", "a=b=fixing_ii_price:€/MWh", "fixing_ii_price_eur", 50),
        ("x", "x=temp_waw:F", "temp_waw", 10),
        ("x", "x=cloud_cover_waw:%", "cloud_cover_waw", 4),
    ],
)
def test_units_in_a_table_of_quarters(heading, mapping, series, value):
    content = f.csv({"t": [f"2024-02-13T10:{minute:02}Z" for minute in (0, 15, 30, 45)], heading: 50})
    assert f.values(f.own(content, *filter(None, [mapping]))) == {series: {"2024-02-13T10": value}}


def test_daily_series_need_no_zone_and_follow_warsaws_days():
    assert f.values(f.own("day,gas_price\n2024-02-13,150.5\n", shift_days=1)) == {"gas_price": {"2024-02-14": 150.5}}
    index = f.hours("2024-01-31", "2024-02-02")
    parsed = f.own(f.csv({"t": index.astype(str), "gas_price": f.wall(index).day, "coal_price": f.wall(index).day}))
    assert f.values(parsed) == {
        "gas_price": {"2024-01-31": 31, "2024-02-01": 1, "2024-02-02": 2},
        "coal_price": {"2024-02-01": 1},
    }


def test_a_table_with_instrats_headings_is_not_mended_if_it_is_the_users():
    parsed = f.own("date,fixing_i_price\n2018-02-13 10:00,150.5\n", **STARTS)
    assert f.values(parsed) == {"fixing_i_price": {"2018-02-13T09": 150.5}}


def test_the_columns_left_out_are_named():
    parsed = f.own("t,load,demand,wind\n2024-02-13T10:00Z,1,2,\n")
    assert "were left out: 'demand'" in parsed.notes[0]
    assert parsed.notes[1] == "these columns are empty: 'wind'"


def test_forecasts_count_as_known_in_time_only_on_the_users_word():
    content = "t,wind_forecast,load\n2025-02-13T10:00Z,1,2\n"
    assert not any((track.marks & IN_TIME).any() for track in f.own(content).tracks.values())
    assert "`extras` only" in f.own(content).notes[0]
    marks = {key[0]: int(track.marks[0] & IN_TIME) for key, track in f.own(content, in_time=True).tracks.items()}
    assert marks == {"wind_forecast": IN_TIME, "load": 0}


@pytest.mark.parametrize(
    ("content", "hints", "words"),
    [
        ("t,load\n2024-02-13 10:00,1", {}, "--timezone.*--labels"),
        ("t,load\n2024-02-13 10:00,1", {"timezone": "UTC"}, "Say whether each names the start"),
        ("t,load\n2024-02-13 10:00,1", {"labels": "end"}, "Say their zone"),
        ("t,load\n2024-02-13 10:00Z,1\n2024-02-13 11:00,1", STARTS, "row 3.*no offset from UTC, though"),
        ("t,load\n2024-02-13 10:05Z,1", {}, "not on a whole hour or quarter"),
        ("t,load\n2024-02-13,1\n2024-02-14,1", STARTS, "are daily, but rdnset needs hourly"),
        ("d,n,load\n2024-02-13,1,1\n2024-02-13,2,1", ENDS, "--time Day,Hour"),
        ("d,h,load\n2024-02-13,1,1\n2024-02-13,24,1", STARTS | {"time": "d,h"}, "--labels end"),
        ("d,h,load\n2024-02-13,0,1", ENDS | {"time": "d,h"}, "--labels start"),
        ("d,h,load\n2024-02-13,noon,1", ENDS | {"time": "d,h"}, "'noon' is not an hour or a quarter"),
        ("d,h,load\n2024-02-13,1,1", ENDS | {"time": "d,hour"}, "--time names 'hour', but its columns are 'd', 'h'"),
        ("id,a,b,load\n7,2024-02-13 10:00Z,2024-02-13 11:00Z,1", {}, "both 'a' and 'b' hold dates"),
        ("t,load,LOAD\n2024-02-13 10:00Z,1,2", {}, "are both load"),
        ("t,fixing_i_price [EUR/MWh]\n2024-02-13 10:00Z,1", {}, "that fixing_i_price cannot have"),
        ("day,coal_price\n2024-01-31,11.5\n2024-02-29,12.5", {}, "not dated the 1st"),
        ("t,series,value\n2024-02-13 10:00Z,demand,1", {}, "none of its columns bears the name of a series"),
    ],
)
def test_refusals(content, hints, words):
    with pytest.raises(ReadError, match=words):
        f.own(content + "\n", **hints)


def test_a_mistyped_heading_is_answered_with_the_real_ones():
    with pytest.raises(ReadError, match="--column names 'Cna', but its columns are 't', 'Cena'"):
        f.own("t,Cena\n2024-02-13 10:00Z,1\n", "Cna=fixing_i_price")


def test_float32_keeps_its_digits():
    out = io.BytesIO()
    pd.DataFrame({"day": ["2024-02-13"], "pln_eur": np.float32([4.3434])}).to_parquet(out)
    assert f.values(f.own(out.getvalue())) == {"pln_eur": {"2024-02-13": 4.3434}}
