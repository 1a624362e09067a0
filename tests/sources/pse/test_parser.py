import json

import numpy as np
import pytest

import formats as f


def test_pses_totals_from_the_portal():
    total = "Sumaryczna generacja źródeł"
    headings = f"Zapotrzebowanie na moc [MW];{total} wiatrowych;{total} fotowoltaicznych"
    parsed = f.parse(f"Doba;OREB;{headings}\n2025-02-13;10:00 - 11:00;20000.5;3000.5;900.5\n")
    assert {series: values["2025-02-13T09"] for series, values in f.values(parsed).items()} == {
        "load": 20000.5,
        "wind": 3000.5,
        "solar": 900.5,
    }


def losses(*rows):
    lines = [f"20210203;{hour};PR {unit};100,000" for hour, unit in rows]
    return f.parse("\n".join(["Data;Godzina;Kod JW;Wielkość ubytku elektrownianego", *lines, ""]))


def test_a_file_of_losses_that_was_split_within_an_hour():
    rows = [(hour, unit) for hour in (1, 2, 3) for unit in range(4)]
    for part in (rows[:6], rows[6:], rows[::-1][:6], rows[::-1][:9]):
        assert set(f.values(losses(*part))["power_loss"].values()) == {400}
    assert "not sorted by time" in losses(*sorted(rows, key=lambda row: row[1])[:9]).warnings[0]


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
