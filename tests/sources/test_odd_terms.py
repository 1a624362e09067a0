"""An odd cell is no zero: the sum that it belongs to is unknown, and the other hours stay."""

import json

import numpy as np
import pytest

import formats as f
from rdnset.basics.errors import ReadError

TWICE = f.hours("2025-02-13", "2025-02-13", "15min")[:8].repeat(2)


@pytest.mark.parametrize(
    ("series", "field", "others"),
    [
        ("power_loss", "non_us_cap", {"grid_lim": 0, "resource_code": np.resize(["A", "B"], 16)}),
        ("other_generation", "value", {"alias_entsoe": np.resize(["B15", "B17"], 16)}),
    ],
)
@pytest.mark.parametrize(("cell", "first_hour"), [(None, {"2025-02-12T23": 17.5}), ("b.d.", {}), (3.4e38, {})])
def test_a_term_of_pses_sums(series, field, others, cell, first_hour):
    rows = f.pse_api_rows(TWICE, **{field: 10}, **others)
    rows[3][field] = cell
    assert f.values(f.parse(json.dumps({"value": rows})))[series] == first_hour | {"2025-02-13T00": 20}


def test_a_minor_fuel_in_entsoes_long_export():
    rows = ["MTU (UTC),Area,Production Type,Generation (MW)"]
    for hour, waste in enumerate(["b.d.", "3.4e38", "n/e", "5"]):
        mtu = f"13/02/2025 0{hour}:00:00 - 13/02/2025 0{hour + 1}:00:00"
        rows += [f"{mtu},BZN|PL,{fuel},{value}" for fuel, value in (("Biomass", 200), ("Other", 10), ("Waste", waste))]
    assert f.values(f.parse("\n".join([*rows, ""])))["other_generation"] == {"2025-02-13T02": 10, "2025-02-13T03": 15}


ODD_TIMES = ["b.d.", None, "", 3.4e38, "0001-01-01 00:00:00", "2025-02-31 00:15:00", "2025-02-12 23:37:00"]


@pytest.mark.parametrize("time", ODD_TIMES)
def test_an_odd_time_costs_only_the_sum_that_lacks_its_term(time):
    rows = f.pse_api_rows(TWICE, non_us_cap=10, grid_lim=0, resource_code=np.resize(["A", "B"], 16))
    rows[3]["dtime_utc"] = time
    parsed = f.parse(json.dumps({"value": rows}))
    assert f.values(parsed)["power_loss"] == {"2025-02-13T00": 20}
    assert "1 row had no usable time" in parsed.warnings[0]


def test_times_in_another_form_still_refuse_the_reply():
    rows = f.pse_api_rows(TWICE[::2], load_actual=18_000, load_fcst=18_000)
    for row in rows[:4]:
        row["dtime_utc"] = "noon"
    with pytest.raises(ReadError, match="is not a date"):
        f.parse(json.dumps({"value": rows}))


def _datahub(hours, time):
    quotes = json.loads(f.datahub_reply(hours, 400 + hours.hour))
    for quote in quotes:
        quote["attributes"].append({"name": "contract", "value": "Fix_1"})
    next(pair for pair in quotes[5]["attributes"] if pair["name"] == "quotationDate")["value"] = time
    return quotes


def _energy_charts(hours, time):
    seconds = hours.as_unit("s").asi8.tolist()
    seconds[5] = time
    return {"unix_seconds": seconds, "countries": [{"name": "Germany", "data": list((400 + hours.hour) / 1000)}]}


def _open_meteo(hours, time):
    labels = list(hours.strftime("%Y-%m-%dT%H:%M"))
    labels[5] = time
    hourly = {"time": labels, "temperature_2m": list(hours.hour)}
    place = {"latitude": 52.2, "longitude": 21.0, "utc_offset_seconds": 0}
    return place | {"hourly": hourly, "hourly_units": {"temperature_2m": "°C"}}


@pytest.mark.parametrize("time", ["b.d.", None, 3.4e38])
@pytest.mark.parametrize(
    ("reply", "series", "level"),
    [(_datahub, "fixing_i_price", 400), (_energy_charts, "net_import_de", 400), (_open_meteo, "temp_waw", 0)],
)
def test_an_odd_time_costs_only_its_row(reply, series, level, time):
    hours = f.hours("2025-02-13", "2025-02-14")
    expected = {f"{hour:%Y-%m-%dT%H}": level + hour.hour for hour in hours.delete(5)}
    assert f.values(f.parse(json.dumps(reply(hours, time))))[series] == expected
