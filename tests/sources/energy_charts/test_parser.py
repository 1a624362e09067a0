import json

import pytest

import formats as f
from formats import prices_of
from rdnset.basics.errors import ReadError
from rdnset.catalog.marks import RESTRICTED


@pytest.mark.parametrize(
    ("licence", "marks"), [("CC BY 4.0 from X", 0), ("CC BY-NC 4.0", RESTRICTED), (None, RESTRICTED)]
)
def test_energy_charts_prices_are_restricted_unless_the_reply_says_otherwise(licence, marks):
    reply = {"unix_seconds": [1739404800], "price": [50.5], "license_info": licence}
    assert f.parse(json.dumps(reply), area="SE4").tracks["price_se4", "energy-charts"].marks[0] == marks


@pytest.mark.parametrize(
    ("endpoint", "unit", "values", "expected"),
    [
        ("cbpf", "GW", {"germany": 1.5, "sum": 1.5}, {"net_import_de": 1500}),
        (
            "public_power",
            "MW",
            {"wind_onshore": 90.5, "residual_load": 1, "battery": 2},
            {"wind": 90.5, "other_generation": 2},
        ),
    ],
)
def test_energy_charts_v2(endpoint, unit, values, expected):
    data = [{"timestamp": "2025-02-13T10:00:00+01:00", "values": values}]
    parsed = f.parse(json.dumps({"endpoint": endpoint, "country": "pl", "unit": unit, "data": data}))
    assert f.values(parsed) == {series: {"2025-02-13T09": value} for series, value in expected.items()}


def test_one_quarter_of_energy_charts_is_not_taken_for_an_hour():
    data = [{"timestamp": "2025-02-13T10:00:00+01:00", "values": {"load": 2e4}}]
    reply = {"endpoint": "public_power", "country": "pl", "unit": "MW", "interval_minutes": 15, "data": data}
    assert "fewer than four quarters" in f.parse(json.dumps(reply)).notes[0]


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
