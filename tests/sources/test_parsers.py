"""Each provider's traps, on small files named after them."""

import pytest

import formats as f
from fixture_values import EXPECTED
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
