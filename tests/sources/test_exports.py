"""Files that can only be saved by hand: TGE's report, ENTSO-E's exports and dumps, and what is refused."""

import io
import json
import zipfile
from datetime import datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import formats as f
from rdnset.basics import limits
from rdnset.basics.errors import ReadError
from rdnset.catalog.marks import RESTRICTED
from resaving import each, ods, saved, workbook


def as_text(rows):
    return each(rows, lambda cell: "" if cell is None else str(cell))


@pytest.mark.parametrize("empty", [None, 0])
@pytest.mark.parametrize("day", ["2025-10-01", "2025-10-26", "2026-03-29"])
@pytest.mark.parametrize("save", [workbook, lambda rows: ods(as_text(rows)), lambda rows: saved(as_text(rows))])
def test_tge_report(day, empty, save):
    got = f.values(f.parse(save(f.tge_report(day, empty))))
    hours = list(f.hours(day, day).strftime("%Y-%m-%dT%H"))
    assert got["fixing_i_price"] == {hour: 1000 + n for n, hour in enumerate(hours)}
    assert got["fixing_ii_price"] == {hour: 500 + n for n, hour in enumerate(hours)}
    assert (set(got["fixing_i_volume"].values()), set(got["fixing_ii_volume"].values())) == ({2500.5}, {950})


@pytest.mark.parametrize(("volume", "price"), [(0, None), (2500.5, 0)])
def test_a_price_of_zero_is_real_only_with_a_volume(volume, price):
    rows = f.tge_report("2025-10-01", empty=0)
    rows[4][6:8] = 0, volume
    assert f.values(f.parse(workbook(rows)))["fixing_i_price"].get("2025-09-30T22") == price


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda rows: each(rows, lambda c: c.replace("jednolity [PLN", "jednolity [EUR")), "headings.*have changed"),
        (lambda rows: rows[:-5], "it has 23 hours"),
        (lambda rows: rows[3:], "layout from October 2025"),
    ],
)
def test_tge_report_refusals(change, words):
    with pytest.raises(ReadError, match=words):
        f.parse(workbook(change(as_text(f.tge_report("2025-10-01")))))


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


def test_pses_totals_from_the_portal():
    total = "Sumaryczna generacja źródeł"
    headings = f"Zapotrzebowanie na moc [MW];{total} wiatrowych;{total} fotowoltaicznych"
    parsed = f.parse(f"Doba;OREB;{headings}\n2025-02-13;10:00 - 11:00;20000.5;3000.5;900.5\n")
    assert {series: values["2025-02-13T09"] for series, values in f.values(parsed).items()} == {
        "load": 20000.5,
        "wind": 3000.5,
        "solar": 900.5,
    }


def test_weather_files_joined_end_to_end_keep_their_own_places():
    block = "latitude,longitude,utc_offset_seconds\n{},{},0\n\ntime,temperature_2m (°C)\n2024-02-13T10:00,{}\n"
    parsed = f.parse(block.format(52.2, 21.0, 1.5) + block.format(50.1, 19.9, 2.5))
    assert f.values(parsed) == {"temp_waw": {"2024-02-13T10": 1.5}, "temp_krk": {"2024-02-13T10": 2.5}}


def test_tables_of_two_providers_in_one_file():
    parsed = f.parse("DATE,DCOILBRENTEU\n2021-02-15,60.5\ndate,indeks,price\n2021-02-15,tgegasda,90.5\n")
    assert f.values(parsed) == {"brent_usd": {"2021-02-15": 60.5}, "gas_price": {"2021-02-15": 90.5}}


def office_document():
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as packed:
        packed.writestr("[Content_Types].xml", "")
    return out.getvalue()


def parquet_of(table):
    out = io.BytesIO()
    pq.write_table(table, out)
    return out.getvalue()


def repeated_ods_cell():
    cell = '<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="1000"/>'
    return ods([["a"]], f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>')


def repeated_parquet_text():
    texts = pa.DictionaryArray.from_arrays(np.zeros(3000, np.int32), ["x" * limits.ROW_CHARACTERS])
    return parquet_of(pa.table({"date": texts, "load": np.ones(3000)}))


BRENT = "DATE;DCOILBRENTEU\n2021-02-15;{}\n"
TRUE_CAUSES = {
    "old page": (lambda: '<html><table id="footable_kontrakty_godzinowe"></table></html>', "old layout"),
    "other page": (lambda: "<html>Sign in</html>", "not data"),
    "polish month": (lambda: BRENT.format("12.maj"), "a spreadsheet has made out of a number"),
    "english month": (lambda: BRENT.format("May-62"), "a spreadsheet has made out of a number"),
    "typed date": (
        lambda: workbook([["DATE", "DCOILBRENTEU"], ["2021-02-15", datetime(2024, 5, 12)]]),
        "a spreadsheet has made out of a number",
    ),
    "dump without times": (lambda: "Fossil Gas,Solar,\n1,2,\n", "none of dates"),
    "pdf": (lambda: b"%PDF-1.7 text", "a PDF document"),
    "text document": (office_document, "an office document"),
    "cut parquet": (lambda: parquet_of(pa.table({"a": [1]}))[:-9], "cut off or damaged"),
    "huge ods": (repeated_ods_cell, "over 20,000,000 cells"),
    "huge parquet": (repeated_parquet_text, "unpacks to over"),
    "wide parquet": (lambda: parquet_of(pa.table({str(n): [1] for n in range(limits.COLUMNS + 1)})), "1,000 columns"),
    "many tables": (lambda: "\n".join(["a;b\n2021-02-15;1\n"] * (limits.TABLES + 1)), "over 500 tables"),
}


@pytest.mark.parametrize("name", TRUE_CAUSES)
def test_a_refusal_names_the_true_cause(name):
    content, words = TRUE_CAUSES[name]
    with pytest.raises(ReadError, match=words):
        f.parse(content())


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


def test_a_row_of_totals_below_the_exchanges_report():
    rows = [*f.tge_report("2025-10-27"), [*[None] * 4, "Suma", None, 24276, 60012]]
    parsed = f.parse(workbook(rows))
    assert list(f.values(parsed)["fixing_i_price"].values()) == list(range(1000, 1024))
    assert "left out as headings or footers" in " ".join(parsed.notes)
