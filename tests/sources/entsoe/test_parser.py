import numpy as np
import pandas as pd
import pytest

import formats as f
from rdnset.basics.errors import ReadError


def new_site_ranges(index, step, zone):
    def label(moment):
        local = moment.tz_convert(zone)
        is_beside_change = (local - step).utcoffset() != (local + step).utcoffset() or local.fold
        return f"{local:%d/%m/%Y %H:%M:%S}" + (f" ({local.tzname()})" if is_beside_change else "")

    return [f"{label(start)} - {label(start + step)}" for start in index]


@pytest.mark.parametrize("day", ["2025-03-30", "2025-10-26"])
@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize(("zone", "name"), [(f.WARSAW, "CET/CEST"), ("Europe/Vilnius", "EET/EEST"), ("UTC", "UTC")])
def test_the_new_site_across_clock_changes(day, minutes, zone, name):
    index = f.hours(day, day, f"{minutes}min")
    ranges = new_site_ranges(index, pd.Timedelta(minutes=minutes), zone)
    columns = {f"MTU ({name})": ranges, "Area": "BZN|LT", "Day-ahead Price (EUR/MWh)": f.hour_numbers(index)}
    track = f.parse(f.csv(columns)).tracks["price_lt", "entsoe"]
    np.testing.assert_array_equal(track.slot, f.hour_numbers(f.hours(day, day)))
    np.testing.assert_array_equal(track.value, track.slot)


def old_prices(zone, minutes, price, heading="Day-ahead Price [EUR/MWh]"):
    starts = pd.date_range("2019-06-13", periods=4, freq=f"{minutes}min")
    ranges = f.dotted(starts) + " - " + f.dotted(starts + pd.Timedelta(minutes=minutes))
    return "\n".join([f"MTU (CET),{heading},BZN|{zone}", *(f"{text},{price}" for text in ranges), ""])


@pytest.mark.parametrize(
    ("price", "heading", "series"),
    [
        (50, "Day-ahead Price [EUR/MWh]", "fixing_ii_price_eur"),
        (220, "Day-ahead Price [EUR/MWh]", "fixing_ii_price"),
        (50, "Day-ahead Price [PLN/MWh]", "fixing_ii_price"),
    ],
)
def test_old_prices_without_a_column_of_currencies(price, heading, series):
    assert list(f.values(f.parse(old_prices("PL", 60, price, heading)))) == [series]


def test_germanys_other_auction_is_not_taken_for_the_coupled_one():
    with pytest.raises(ReadError, match="EXAA"):
        f.parse(old_prices("DE-LU", 15, 50))


def dump(columns, index=("2024-02-13 10:00",)):
    return pd.DataFrame(columns, pd.DatetimeIndex(index, tz=f.WARSAW))


@pytest.mark.parametrize("save", [pd.DataFrame.to_csv, pd.DataFrame.to_parquet])
def test_entsoe_pys_dumps(save):
    load = save(dump({"Forecasted Load": 20000.5, "Actual Load": 21000.5}))
    assert f.values(f.parse(load, area="PL")) == {
        "load": {"2024-02-13T09": 21000.5},
        "load_forecast": {"2024-02-13T09": 20000.5},
    }
    two_rows = save(dump({("Fossil Gas", "Actual Aggregated"): 900.5, ("Fossil Gas", "Actual Consumption"): 3.5}))
    assert f.values(f.parse(two_rows, area="PL")) == {"gas": {"2024-02-13T09": 900.5}}


@pytest.mark.parametrize(
    ("frame", "hints", "words"),
    [
        (dump({"Fossil Gas": 900.5}), {}, "--area PL"),
        (dump({"Fossil Gas": 900.5}), {"area": "CZ"}, "is not Poland"),
        (dump({"Solar": 900.5, "Wind Onshore": 1.5}), {"area": "PL"}, "may be entsoe-py's forecast"),
        (dump({"Fossil Gas": 900.5}, ["2024-01-01"]), {"area": "PL"}, "installed capacity"),
        (dump({"Fossil Gas": 900.5}).tz_localize(None), {"area": "PL"}, "lost its offset.*--timezone"),
    ],
)
def test_dumps_that_are_unclear(frame, hints, words):
    with pytest.raises(ReadError, match=words):
        f.parse(frame.to_csv(), **hints)


def test_entsoe_may_write_the_currency_beside_each_price():
    export = (
        '"MTU (UTC)","Day-ahead Price [Currency/MWh]","BZN|PL"\n'
        '"19.11.2019 22:00 - 19.11.2019 23:00","150.25 PLN"\n'
        '"19.11.2019 23:00 - 20.11.2019 00:00","35.50 EUR"\n'
        '"20.11.2019 00:00 - 20.11.2019 01:00","N/A"\n'
    )
    expected = {"fixing_ii_price": {"2019-11-19T22": 150.25}, "fixing_ii_price_eur": {"2019-11-19T23": 35.5}}
    assert f.values(f.parse(export)) == expected


def test_entsoe_prices_under_a_short_heading():
    export = "MTU (UTC),Area,Day-ahead (EUR/MWh)\n02/01/2024 05:00:00 - 02/01/2024 06:00:00,BZN|CZ,80.5\n"
    assert f.values(f.parse(export)) == {"price_cz": {"2024-01-02T05": 80.5}}


def fixture(name):
    return (f.FIXTURES / name).read_bytes()


def test_entsoe_without_a_zone_takes_the_users_word():
    content = fixture("entsoe-consumption-is-not-generation.csv").replace(b" (CET/CEST)", b"")
    assert f.values(f.parse(content, timezone="UTC"))["hard_coal"] == {"2021-02-03T01": 8000}


def entsoe(*rows):
    lines = [f"PL,31.10.2021 {hour:02}:00 - 31.10.2021 {hour + 1:02}:00 (CET/CEST),{value}" for hour, value in rows]
    return f.parse("\n".join(["Area,MTU,Solar - Actual Aggregated [MW]", *lines]))


def test_entsoe_autumn_is_read_only_from_a_file_in_its_own_order():
    rows = [(1, 10), (2, 20), (2, 21), (3, 30), (4, 40)]
    assert list(f.values(entsoe(*rows))["solar"].values()) == [10, 20, 21, 30, 40]
    for other in (entsoe(*rows[::-1]), entsoe(*rows[2:])):
        assert 20 not in (got := list(f.values(other)["solar"].values())) and 21 not in got
        assert "repeated hour" in other.warnings[0]
