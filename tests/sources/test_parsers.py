"""Each provider's traps, on small files named after them."""

import json

import numpy as np
import pytest

import formats as f
from fixture_values import EXPECTED
from formats import prices_of
from rdnset.basics.errors import ReadError


def fixture(name):
    return (f.FIXTURES / name).read_bytes()


@pytest.mark.parametrize("name", EXPECTED)
def test_values(name):
    assert f.values(f.parse(fixture(name), name=name)) == EXPECTED[name]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("pse-old-svk-is-sweden.csv", "unknown columns were left out: 'BY_EXP'"),
        ("instrat-repeated-label.csv", "1 day had to be left out (2021-03-28, from row 3)"),
        ("instrat-flat-price.json", "not Fixing I"),
        ("instrat-two-auctions.csv", "'t2pa'"),
        ("pse-portal-three-quarters.csv", "fewer than four quarters"),
        ("energy-charts-mixed-steps-gw.json", "deprecated"),
        ("entsoe-new-prices-two-sequences.csv", "Sequence 2 and later were left out"),
        ("entsoe-new-generation-long-form.csv", "other areas were left out: 'CZ'"),
        ("pse-api-wind-with-offshore.json", "may include offshore wind"),
        ("open-meteo-several-tables.csv", "the table from row 1 was left out: its weather is quarter-hourly"),
        ("open-meteo-several-tables.csv", "the table from row 11 was left out: its weather values are daily"),
    ],
)
def test_nothing_is_left_out_in_silence(name, words):
    parsed = f.parse(fixture(name))
    assert words in " ".join(parsed.notes + parsed.warnings)


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("entsoe-consumption-is-not-generation.csv", b"BZN|PL", b"BZN|DE-LU", "is not Poland"),
        ("entsoe-consumption-is-not-generation.csv", b" (CET/CEST)", b"", "--timezone"),
        ("entsoe-consumption-is-not-generation.csv", b"CET/CEST", b"MSK", "neither CET/CEST nor UTC"),
        ("open-meteo-fixed-offset-kmh.csv", b"50.05,19.96", b"52.52,13.41", "none of the four cities"),
        ("open-meteo-fixed-offset-kmh.csv", b" (km/h)", b"", "names no unit"),
        ("instrat-two-auctions.csv", b"t3pa", b"tgebase", "not gas"),
        ("instrat-coal-respelt.json", b"2025-02-01", b"2025-02-02", "1st of a month"),
        ("pse-api-decimal-comma.json", b"alias_entsoe", b"fuel", "none of these reports"),
        ("pse-api-decimal-comma.json", b"00:45", b"00:40", "not the start of an hour or a quarter"),
        ("energy-charts-mixed-steps-gw.json", b"Sweden", b"Poland", "no neighbour of Poland"),
        ("entsoe-old-prices-caption-and-pln.csv", b"BZN|PL", b"BZN|AT", "'AT', is not Poland"),
        ("entsoe-old-prices-caption-and-pln.csv", b"BZN|PL", b"BZN|CZ", "is in PLN, though"),
        ("entsoe-old-prices-caption-and-pln.csv", b'"EUR"', b'"GBP"', "neither EUR nor PLN"),
        ("entsoe-old-prices-caption-and-pln.csv", b',"BZN|PL"', b"", "--area PL"),
        ("entsoe-old-load-empty-spring-hour.csv", b"BZN|PL", b"Austria (AT)", "'AT', is not Poland"),
        ("entsoe-new-prices-two-sequences.csv", b"Sequence 1", b"Sequence 2", "not the coupled auction"),
        ("entsoe-new-load-day-first.csv", b"BZN|PL", b"BZN|DE-LU", "'DE-LU', is not Poland"),
        ("entsoe-new-load-day-first.csv", b"- 03/02", b"- 04/02", "neither hours nor quarters"),
        ("energy-charts-v2-names-its-zone.json", b'"CZ"', b'"FR"', "'FR', is not Poland"),
        ("energy-charts-v2-names-its-zone.json", b'"price"', b'"public_power"', "'CZ', is not Poland"),
        ("energy-charts-v2-names-its-zone.json", b'"price"', b'"cbet"', "reads only"),
        ("energy-charts-v2-names-its-zone.json", b"EUR/MWh", b"ct/kWh", "not EUR/MWh"),
        ("energy-charts-v2-names-its-zone.json", b"+02:00", b"", "has no offset"),
        (
            "pse-wind-and-sun-no-sun-yet.csv",
            b"Generacja \xc5\xbar\xc3\xb3de\xc5\x82 f",
            b"Rezerwa mocy f",
            "daily plans",
        ),
    ],
)
def test_refusals(name, old, new, words):
    with pytest.raises(ReadError, match=words):
        f.parse(fixture(name).replace(old, new))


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


@pytest.mark.parametrize("offset", ['"7,200"', "7.200", "7 200", "7200.0"])
def test_open_meteo_offset_after_a_spreadsheet(offset):
    name = "open-meteo-fixed-offset-kmh.csv"
    assert f.values(f.parse(fixture(name).replace(b"7200", offset.encode()))) == EXPECTED[name]


def losses(*rows):
    lines = [f"20210203;{hour};PR {unit};100,000" for hour, unit in rows]
    return f.parse("\n".join(["Data;Godzina;Kod JW;Wielkość ubytku elektrownianego", *lines, ""]))


def test_a_file_of_losses_that_was_split_within_an_hour():
    rows = [(hour, unit) for hour in (1, 2, 3) for unit in range(4)]
    for part in (rows[:6], rows[6:], rows[::-1][:6], rows[::-1][:9]):
        assert set(f.values(losses(*part))["power_loss"].values()) == {400}
    assert "not sorted by time" in losses(*sorted(rows, key=lambda row: row[1])[:9]).warnings[0]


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


@pytest.mark.parametrize(
    ("level", "day", "series"),
    [
        (50, "2018-05-14", "fixing_ii_price_eur"),
        (210, "2018-05-14", "fixing_ii_price"),
        (210, "2022-05-14", "fixing_ii_price_eur"),
    ],
)
def test_energy_charts_level_tells_pln_from_euros(level, day, series):
    assert list(f.values(f.parse(prices_of(level, day), area="PL"))) == [series]


def test_energy_charts_refuses_an_unclear_level_or_country():
    with pytest.raises(ReadError, match="EUR or PLN"):
        f.parse(prices_of(100), area="PL")
    with pytest.raises(ReadError, match="--area PL"):
        f.parse(prices_of(50), name="prices.json")


def test_tge_volume_in_quarters_is_their_mean_and_comments_are_not_read():
    got = f.values(f.parse(f.tge_page("2026-10-13", quarters=True)))
    assert set(got["fixing_i_volume"].values()) == {2150}
    assert set(got["fixing_ii_price"].values()) == {7.5}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda page: page.replace(b"Fixing II<", b"Fixing I<"), "headings"),
        (lambda page: page.replace(b"jednolity [PLN", b"jednolity [EUR"), "headings"),
        (lambda page: page.replace(b"2026-10-13", b"2026-10-25"), "has 25 in order"),
        (lambda page: page.replace(b"13_H05", b"14_H05"), "another day"),
        (lambda page: page.replace(b"_Q00:15", b"_Q00:30"), "out of order"),
        (lambda page: page[: len(page) // 2], "breaks off"),
    ],
)
def test_tge_refusals(change, words):
    with pytest.raises(ReadError, match=words):
        f.parse(change(f.tge_page("2026-10-13")))


def test_a_sum_over_units_that_is_cut_off_is_not_used():
    quarters = f.hours("2025-02-13", "2025-02-13", "15min")[:8].repeat(2)
    rows = f.pse_api_rows(quarters, resource_code=np.tile(["A", "B"], 8), non_us_cap=100.0, grid_lim=0.0)
    assert list(f.values(f.parse(json.dumps({"value": rows})))["power_loss"].values()) == [200, 200]
    assert list(f.values(f.parse(json.dumps({"value": rows[:-1]})))["power_loss"].values()) == [200]
    assert f.parse(json.dumps({"value": rows[9:]})).tracks == {}


@pytest.mark.parametrize(
    ("plant", "network", "expected"),
    [
        ([100, 20], [None, 7], {"power_loss": 120, "network_loss": 7}),
        ([100, None], [None, None], {"power_loss": 100, "network_loss": 0}),
        ([None, None], [None, 7], {"network_loss": 7}),
        ([None, None], [None, None], {}),
    ],
)
def test_a_listed_units_null_loss_is_zero_unless_nothing_is_reported(plant, network, expected):
    quarters = f.hours("2024-07-01", "2024-07-01", "15min")[:4].repeat(2)
    rows = f.pse_api_rows(quarters, resource_code=["A", "B"] * 4, non_us_cap=plant * 4, grid_lim=network * 4)
    found = f.values(f.parse(json.dumps({"value": rows})))
    assert found == {name: {"2024-06-30T22": value} for name, value in expected.items()}
