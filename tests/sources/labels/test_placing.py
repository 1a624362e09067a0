"""A day whose labels are off is placed by order where that is proven, and is otherwise left out. In every format.

Each row's value is its position in the day, plus 100.
"""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import formats as f
from rdnset.basics.errors import ReadError
from rdnset.catalog.corrections import PLACED_BY_ORDER

SPRING, AUTUMN, PLAIN = "2021-03-28", "2025-10-26", "2021-06-15"


def values_of(hours):
    return [100 + position for position in range(len(hours))]


def clock(day, hour):
    return pd.Timestamp(day) + pd.Timedelta(hours=hour)


def pse_load(day, hours, values):
    return f.parse(f.csv({"Data": day, "Godz.": [hour + 1 for hour in hours], "Actual Total Load": values}, sep=";"))


def pse_flows(day, hours, values):
    return f.parse(f.csv({"Data": day, "Godzina": [hour + 1 for hour in hours], "CEPS_EXP": 0, "CEPS_IMP": values}))


def pse_losses(day, hours, values):
    rows = [f"{day};{h + 1};{unit};{v / 2}" for h, v in zip(hours, values, strict=True) for unit in "AB"]
    return f.parse("\n".join(["Data;Godzina;Kod JW;Wielkość ubytku sieciowego", *rows, ""]))


def pse_portal(day, hours, values):
    periods = [f"{hour:02}:00 - {hour + 1:02}:00" for hour in hours]
    return f.parse(f.csv({"Doba": day, "OREB": periods, "Rzeczywiste zapotrzebowanie KSE": values}))


def instrat(day, hours, values):
    return f.parse(f.csv({"date": [clock(day, hour) for hour in hours], "fixing_i_price": values}))


def instrat_api(day, hours, values):
    rows = [
        {"date": f"{clock(day, hour):%Y-%m-%dT%H:%M}:00Z", "fixing_i": {"price": value, "volume": None}}
        for hour, value in zip(hours, values, strict=True)
    ]
    return f.parse(json.dumps(rows))


def entsoe(day, hours, values):
    ranges = [f"{clock(day, hour):%d.%m.%Y %H:%M} - {clock(day, hour + 1):%d.%m.%Y %H:%M}" for hour in hours]
    return f.parse(f.csv({"Time (CET/CEST)": ranges, "Actual Total Load [MW] - BZN|PL": values}))


def own_starts(day, hours, values):
    table = f.csv({"t": [clock(day, hour) for hour in hours], "load": values})
    return f.own(table, timezone=f.WARSAW, labels="start")


def own_numbers(day, hours, values):
    table = f.csv({"d": day, "h": [hour + 1 for hour in hours], "load": values})
    return f.own(table, time="d,h", timezone=f.WARSAW, labels="end")


FORMATS = [pse_load, pse_flows, pse_losses, pse_portal, instrat, instrat_api, entsoe, own_starts, own_numbers]


def positions(parsed, day):
    """As {position in the day: value}."""
    first = f.hour_numbers(f.hours(day, day))[0]
    tracks = list(parsed.tracks.values())[:1]
    return {int(slot - first): value for track in tracks for slot, value in zip(track.slot, track.value, strict=True)}


@pytest.mark.parametrize("write", FORMATS)
@pytest.mark.parametrize(
    ("day", "hours"),
    [
        (SPRING, [0, 0, *range(1, 22)]),
        (SPRING, [1, 3, 3, *range(4, 24)]),
        (SPRING, [0, 1, 1, *range(4, 24)]),
        (AUTUMN, [0, 0, *range(1, 24)]),
        (AUTUMN, [0, 1, 2, 3, 3, *range(4, 24)]),
    ],
)
def test_a_whole_day_in_order_is_placed_and_flagged(write, day, hours):
    parsed = write(day, hours, values_of(hours))
    assert positions(parsed, day) == dict(enumerate(values_of(hours)))
    assert all((track.marks & PLACED_BY_ORDER.mark).all() for track in parsed.tracks.values())
    assert f"the labels are off on {day}" in " ".join(parsed.notes)


@pytest.mark.parametrize("write", FORMATS)
@pytest.mark.parametrize(
    ("day", "hours"),
    [
        pytest.param(SPRING, [0, 0, *range(1, 21)], id="a row short"),
        pytest.param(SPRING, list(range(24)), id="a value in the skipped hour"),
        pytest.param(SPRING, [0, 1, *range(3, 11), *range(10, 19), *range(20, 24)], id="one doubled, one missing"),
        pytest.param(SPRING, [*range(21, 0, -1), 0, 0], id="newest first"),
        pytest.param(AUTUMN, [*range(13), *range(12, 24)], id="a repeat at noon"),
        pytest.param(SPRING, [0, 1, 4, 3, *range(5, 24)], id="two swapped"),
        pytest.param(PLAIN, [0, 0, *range(1, 23)], id="no clock change"),
    ],
)
def test_otherwise_the_day_is_left_out_and_named(write, day, hours):
    parsed = write(day, hours, values_of(hours))
    assert parsed.tracks == {}
    assert f"1 day had to be left out ({day}" in " ".join(parsed.warnings)


@pytest.mark.parametrize("write", FORMATS)
def test_equal_values_under_a_repeated_label_are_not_taken_for_a_copy(write):
    hours = [0, 0, *range(1, 22)]
    values = [100, *values_of(hours)[:-1]]
    assert positions(write(SPRING, hours, values), SPRING) == dict(enumerate(values))


@pytest.mark.parametrize("write", [way for way in FORMATS if way is not pse_losses])
def test_a_file_joined_to_its_own_copy_is_read_once(write):
    hours = list(range(24))
    parsed = write(PLAIN, hours * 2, values_of(hours) * 2)
    assert positions(parsed, PLAIN) == dict(enumerate(values_of(hours)))


@pytest.mark.parametrize("write", [instrat, instrat_api, entsoe, own_starts])
def test_distinct_labels_give_their_order_even_in_an_unsorted_file(write):
    hours = [0, *range(2, 24)]
    parsed = write(SPRING, hours[::-1], values_of(hours)[::-1])
    assert positions(parsed, SPRING) == dict(enumerate(values_of(hours)))


@pytest.mark.parametrize("write", [pse_load, own_numbers])
@pytest.mark.parametrize(("day", "count"), [(SPRING, 23), (AUTUMN, 25)])
def test_hours_that_are_simply_counted(write, day, count):
    hours = list(range(count))
    assert positions(write(day, hours, values_of(hours)), day) == dict(enumerate(values_of(hours)))


@pytest.mark.parametrize("write", [pse_load, instrat, entsoe, own_starts, own_numbers])
@pytest.mark.parametrize("empty_row", [1, 2])
def test_an_empty_row_may_stand_for_the_skipped_hour(write, empty_row):
    values = values_of(range(23))
    parsed = write(SPRING, range(24), [*values[:empty_row], np.nan, *values[empty_row:]])
    assert positions(parsed, SPRING) == dict(enumerate(values))


@pytest.mark.parametrize("write", [pse_load, own_numbers])
@pytest.mark.parametrize(("day", "count"), [(SPRING, 23), (AUTUMN, 25)])
def test_a_day_of_clock_change_that_counts_from_0(write, day, count):
    values = values_of(range(count))
    assert positions(write(day, range(-1, count - 1), values), day) == dict(enumerate(values))


def counted_on(step="h", days=2):
    """Times made as each midnight plus so many steps, from autumn's long day on."""
    index = f.hours(AUTUMN, pd.Timestamp(AUTUMN) + pd.Timedelta(days=days - 1), step)
    midnights = pd.Series(f.wall(index).normalize())
    return midnights + midnights.groupby(midnights).cumcount() * (index[1] - index[0])


@pytest.mark.parametrize("write", [instrat, instrat_api, entsoe, own_starts])
class TestThe25thHourDatedTheNextDay:
    def test_it_goes_back_to_its_day(self, write):
        hours = [*range(25), *range(24, 48)]
        assert positions(write(AUTUMN, hours, values_of(hours)), AUTUMN) == dict(enumerate(values_of(hours)))

    def test_a_copy_of_midnight_proves_nothing(self, write):
        assert write(AUTUMN, [*range(25), *range(24, 48)], [*range(100, 125), *range(124, 148)]).tracks == {}


@pytest.mark.parametrize(("step", "count"), [("h", 1), ("15min", 4)])
@pytest.mark.parametrize("side", ["start", "end"])
def test_a_25th_hour_on_the_next_day_in_your_own_table(step, count, side):
    times = counted_on(step) + pd.Timedelta(minutes=60 // count) * int(side == "end")
    table = f.csv({"t": times, "load": np.repeat(range(100, 149), count)})
    assert positions(f.own(table, timezone=f.WARSAW, labels=side), AUTUMN) == dict(enumerate(range(100, 149)))


def test_a_table_that_ends_with_what_may_be_the_25th_hour():
    assert own_starts(AUTUMN, range(25), values_of(range(25))).tracks == {}


def test_a_25th_hour_on_the_next_day_costs_its_day_if_the_times_have_offsets():
    times = counted_on().dt.tz_localize(f.WARSAW, ambiguous=True)
    parsed = f.own(f.csv({"t": times.astype(str), "load": range(100, 149)}))
    assert positions(parsed, AUTUMN) == {position: 100 + position for position in range(26, 49)}


IN_UTC = {
    "instrat": lambda times, values: f.csv({"date_utc": f.iso(times), "lignite": values}),
    "open-meteo": lambda times, values: f.csv({"time": f.iso(times), "temperature_2m (°C)": values}),
    "energy-charts": lambda times, values: json.dumps(
        {"unix_seconds": times.as_unit("s").asi8.tolist(), "price": list(values)}
    ),
}


@pytest.mark.parametrize("name", IN_UTC)
def test_a_repeated_time_in_utc_costs_its_day_of_clock_change(name):
    times = f.hours(SPRING, "2021-03-29").tz_localize(None)[[0, *range(22), *range(23, 47)]]
    parsed = f.parse(IN_UTC[name](times, range(100, 147)), area="PL", city="waw")
    assert positions(parsed, SPRING) == {position: 100 + position for position in range(23, 47)}
    assert SPRING in parsed.warnings[0]


@pytest.mark.parametrize("name", ["instrat", "open-meteo"])
def test_warsaw_times_do_not_pass_for_utc(name):
    with pytest.raises(ReadError, match="comes twice, as on Warsaw's clock"):
        f.parse(IN_UTC[name](f.wall(f.hours(AUTUMN, AUTUMN)), range(25)), city="waw")


def test_both_passes_may_be_marked():
    table = f.csv({"Data": AUTUMN, "Godzina": [1, "2a", "2b", *range(3, 25)], "Actual Total Load": range(100, 125)})
    assert positions(f.parse(table), AUTUMN) == dict(enumerate(range(100, 125)))


def test_an_autumn_day_with_the_labels_of_an_ordinary_one_is_pointed_out():
    assert "2025-10-26 had 25 hours" in pse_load(AUTUMN, range(24), values_of(range(24))).warnings[0]


def test_hours_sorted_as_text_keep_their_labels():
    hours = sorted([0, 1, *range(3, 24)], key=lambda hour: str(hour + 1))
    values = [100 + hour - (hour > 2) for hour in hours]
    assert positions(pse_load(SPRING, hours, values), SPRING) == dict(enumerate(range(100, 123)))


def test_a_price_of_0_at_midnight_does_not_stand_for_the_skipped_hour():
    assert instrat(SPRING, range(24), [0, *values_of(range(23))]).tracks == {}


def test_an_empty_row_in_the_evening_does_not_excuse_a_value_in_the_skipped_hour():
    assert own_starts(SPRING, range(24), [*values_of(range(23)), np.nan]).tracks == {}


def test_an_hour_that_comes_once_in_autumn_costs_only_the_doubtful_rows():
    by_start, by_end = (write(AUTUMN, range(24), values_of(range(24))) for write in (own_starts, own_numbers))
    later = {position: 99 + position for position in range(4, 25)}
    assert positions(by_start, AUTUMN) == {0: 100, 1: 101} | later
    assert positions(by_end, AUTUMN) == {0: 100} | later
    assert "either of two hours" in by_end.warnings[-1]


def test_part_of_a_day_is_not_placed_if_its_hours_may_be_counted():
    assert positions(own_numbers(AUTUMN, range(10), values_of(range(10))), AUTUMN) == {0: 100}


def test_losses_without_a_column_of_units_are_not_summed_across_a_repeated_label():
    rows = [f"20210328;{hour};1,5" for hour in [1, *range(1, 23)] for _ in range(2)]
    assert f.parse("\n".join(["Data;Godzina;Wielkość ubytku sieciowego", *rows, ""])).tracks == {}


@given(st.sampled_from([SPRING, AUTUMN]), st.sampled_from([own_starts, entsoe, instrat]), st.data())
def test_rows_lost_from_a_right_day_never_move_the_others(day, write, data):
    labels = list(f.wall(f.hours(day, day)).hour)
    kept = sorted(data.draw(st.sets(st.integers(0, len(labels) - 1), min_size=16)))
    found = positions(write(day, [labels[row] for row in kept], [100 + row for row in kept]), day)
    assert all(value == 100 + position for position, value in found.items())
    lacks_just_the_last = day == SPRING and kept == list(range(22))
    assert len(found) >= (0 if lacks_just_the_last else len(kept) - 1)


@pytest.mark.parametrize("write", FORMATS)
@pytest.mark.parametrize("hours", [[0, 1, *range(3, 23)], [0, *range(2, 23)], list(range(22))])
def test_a_spring_day_that_may_be_counted_and_is_a_row_short_is_left_out(write, hours):
    if write is not instrat_api:  # a reply may be of a day that is not over
        assert write(SPRING, hours, values_of(hours)).tracks == {}


TRUE_SPRING = [100 + (position * 37) % 50 for position in range(23)]


@pytest.mark.parametrize("write", [own_starts, own_numbers])
@pytest.mark.parametrize("padding", [137, 124, 130.5], ids=["the hour before", "the hour after", "their mean"])
def test_an_hour_that_pads_spring_is_dropped(write, padding):
    parsed = write(SPRING, range(24), [*TRUE_SPRING[:2], padding, *TRUE_SPRING[2:]])
    assert (positions(parsed, SPRING), parsed.warnings) == (dict(enumerate(TRUE_SPRING)), [])


@pytest.mark.parametrize(("padded_hour", "lost"), [(2, [1, 2]), (3, [2, 3])])
def test_a_table_of_24_hours_a_day_loses_only_the_repeated_ones(padded_hour, lost):
    spring = np.insert(
        np.array(TRUE_SPRING, float), padded_hour - 1, np.mean(TRUE_SPRING[padded_hour - 2 : padded_hour])
    )
    autumn = np.delete(np.arange(100, 125), lost[1])
    table = f.csv({"d": [SPRING] * 24 + [AUTUMN] * 24, "h": [*range(1, 25)] * 2, "cen": [*spring, *autumn]})
    parsed = f.own(table, time="d,h", timezone=f.WARSAW, labels="end")
    in_autumn = {position: value for position, value in positions(parsed, AUTUMN).items() if position >= 0}
    assert in_autumn == {position: 100 + position for position in range(25) if position not in lost}
    assert not any(track.marks.any() for track in parsed.tracks.values())
