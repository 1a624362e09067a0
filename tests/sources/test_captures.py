"""Real replies, as the authors of public clients saved them."""

import json

import numpy as np
import pandas as pd
import pytest

import formats as f
from rdnset.basics.errors import GarbledError, ReadError
from rdnset.sources.common.reading import Hints
from rdnset.sources.feeds import FEEDS
from rdnset.sources.formats import read_file
from support import CAPTURES

pytestmark = pytest.mark.shared


def capture(pattern):
    (path,) = CAPTURES.glob(pattern)
    return path.read_bytes()


def samples(content, series, **hints):
    """What a parser makes of each row, before quarters become hours."""
    found = [s for s in read_file(content, Hints(**hints)).samples if s.series == series]
    return pd.concat([pd.Series(s.value, pd.to_datetime(s.start, unit="m", utc=True)) for s in found])


@pytest.mark.parametrize(
    ("day", "last", "lacking"),
    [
        ("20180222", "20180222", 4),
        ("20200329", "20200329", 0),
        ("20201025", "20201025", 0),
        ("20231028", "20231030", 0),
    ],
)
def test_capture_pse_old(day, last, lacking):
    (path,) = CAPTURES.glob(f"pse-old/PL_WYK_KSE_{day}*")
    got, index = samples(path.read_bytes(), "load"), f.hours(day, last)
    assert list(got.index) == list(index[: len(index) - lacking])
    assert list(got) == list(pd.read_csv(path, sep=";", decimal=",", encoding="cp1250").iloc[:, 2])


def test_capture_pse_old_404_is_no_data():
    with pytest.raises(GarbledError):
        FEEDS["pse-old-load"].read([capture("pse-old/*404*")], Hints())


def test_capture_pse_load():
    rows = pd.DataFrame(json.loads(capture("pse-new/kse-load*"))["pages"][0]["value"])
    got = f.values(f.parse(capture("pse-new/kse-load*")))
    assert got["load"] == pytest.approx(
        {"2026-08-09T22": rows["load_actual"][:4].mean(), "2026-08-09T23": rows["load_actual"][4:].mean()}
    )


def test_capture_pse_flows():
    rows = pd.DataFrame(json.loads(capture("pse-new/przeplywy*"))["pages"][0]["value"])
    for border in ("de", "cz", "sk", "lt", "se", "ua"):
        got = samples(capture("pse-new/przeplywy*"), f"net_import_{border}")
        assert set(got.index) == {pd.Timestamp("2025-10-01 22:00Z")}
        assert got.sum() == pytest.approx(rows["value"][rows["section_code"].str.contains(border.upper())].sum())


def test_capture_pse_generation():
    rows = json.loads(capture("pse-new/his-gen*"))["his-gen-pal-sire"]
    for series, code in (("hard_coal", "B05"), ("solar", "B16"), ("wind", "B19"), ("gas", "B04")):
        expected = [float(row["value"].replace(",", ".")) for row in rows if row["alias_entsoe"] == code]
        got = samples(json.dumps({"value": rows}).encode(), series)
        assert (list(got), got.index[0]) == (expected, pd.Timestamp("2026-11-20 11:00Z"))


def test_capture_pse_losses():
    rows = pd.read_csv(next(CAPTURES.glob("pse-new/pdwkseub*")), sep=";")
    got = samples(capture("pse-new/pdwkseub*"), "power_loss")
    assert (list(got), set(got.index)) == (list(rows["non_us_cap"]), {pd.Timestamp("2026-11-08 23:00Z")})


@pytest.mark.parametrize("day", ["2024-10-27", "2025-03-30"])
def test_capture_pse_time_fields_on_change_days(day):
    rows = pd.read_csv(CAPTURES / f"pse-new/pdgopkd_{day}.csv")
    by_api = f.csv({"dtime_utc": rows["dtime_utc"], "csdac_pln": rows.index})
    by_portal = f.csv({"Doba": rows["business_date"], "OREB": rows["period"], "Ubytki sieciowe": rows.index})
    for got in (samples(by_api, "fixing_ii_price"), samples(by_portal, "network_loss")):
        assert list(got.index) == list(f.hours(day, day, "15min"))


def test_capture_pse_rce():
    prices = samples(capture("pse-new/rce-pln*"), "rce_price")
    assert (len(prices), prices["2025-10-01 22:00Z"], prices["2025-10-01 22:15Z"]) == (96, 421.4, 403.58)


def tge_page_of(rows):
    fragment = capture("tge/*fragment.html").decode()
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    return fragment[: fragment.index("<tbody>")] + f"<tbody>{body}</tbody></table>"


def test_capture_tge_day_in_quarters():
    cells = [item.split("|") for item in capture("tge/tge_values*").decode().strip().split(";")]
    rows = [
        [f"2026-10-13_{label}", 60 if label[0] == "H" else 15, price, volume, "-", "-", euros, pln, *["-"] * 9]
        for label, price, volume, euros, pln in cells
    ]
    got = {name: list(values.values()) for name, values in f.values(f.parse(tge_page_of(rows))).items()}
    table = (
        pd.DataFrame(cells)
        .iloc[:, 1:]
        .map(lambda cell: float("".join(cell.split()).replace(",", ".")) if cell != "-" else np.nan)
        .to_numpy()
        .reshape(24, 5, 4)
    )
    assert (got["fixing_i_price"], got["fixing_ii_price"]) == (list(table[:, 0, 0]), list(table[:, 0, 3]))
    assert got["fixing_i_volume"] == pytest.approx(table[:, 1:, 1].mean(axis=1))


def test_capture_tge_repeated_hour():
    day = pd.read_csv(next(CAPTURES.glob("tge/tge_fixing1*")))
    seen = [line.split("\t") for line in capture("tge/*.tsv").decode().splitlines()][1:]
    hours = [
        [f"2026-10-25_{label}", 60, f"{price:.2f}".replace(".", ","), *["-"] * 14]
        for label, price in day.iloc[:, 1:].to_numpy()
    ]
    got = f.values(f.parse(tge_page_of([hours[0], *seen, *hours[3:]])))
    assert list(got["fixing_i_price"].values()) == list(day["price_pln_mwh"])
    assert got["fixing_i_volume"] == pytest.approx({"2026-10-24T23": 2489.28, "2026-10-25T00": 3010.63}, abs=0.006)


def test_capture_tge_fragment_is_cut_off():
    with pytest.raises(ReadError, match="breaks off"):
        f.parse(capture("tge/*fragment.html"))


@pytest.mark.parametrize(("pattern", "per_hour"), [("*v1_price_PL*", 4), ("*v1_price_hourly*", 1)])
def test_capture_energy_charts(pattern, per_hour):
    content = capture(f"energy-charts/{pattern}")
    got = f.values(f.parse(content, area="PL"))["fixing_ii_price_eur"]
    assert list(got.values()) == pytest.approx(np.reshape(json.loads(content)["price"], (-1, per_hour)).mean(axis=1))


def test_capture_open_meteo():
    for pattern, first in (
        ("*unixtime.json", "2026-08-31 00:00Z"),
        ("*berlin_tz.json", "2026-03-01 23:00Z"),
        ("*trimmed.json", "2026-11-04 00:00Z"),
    ):
        got = samples(capture(f"open-meteo/{pattern}"), "temp_waw", city="waw")
        assert (got.index[0], list(got)) == (
            pd.Timestamp(first),
            json.loads(capture(f"open-meteo/{pattern}"))["hourly"]["temperature_2m"],
        )
    for path in CAPTURES.glob("open-meteo/*.csv"):
        rows, got = (
            pd.read_csv(path, skiprows=3, index_col=0, parse_dates=True),
            samples(path.read_bytes(), "temp_waw", city="waw"),
        )
        assert list(got.index.tz_localize(None)) == list(rows.index)
        np.testing.assert_array_equal(got, rows.iloc[:, 0])


def test_capture_nbp():
    rates = json.loads(capture("nbp/nbp_rates*"))["rates"]
    assert f.values(f.parse(capture("nbp/nbp_rates*"))) == {
        "pln_usd": {rate["effectiveDate"]: rate["mid"] for rate in rates}
    }
    euros = {
        day["effectiveDate"]: rate["mid"]
        for day in json.loads(capture("nbp/nbp_tables*"))
        for rate in day["rates"]
        if rate["code"] == "EUR"
    }
    assert f.values(f.parse(capture("nbp/nbp_tables*")))["pln_eur"] == euros
    assert FEEDS["nbp-usd"].refusal(400, capture("nbp/*400*").decode()).amount == 93


def test_capture_fred():
    expected = pd.read_csv(next(CAPTURES.glob("brent/*")), index_col=0, na_values=".").iloc[:, 0].dropna()
    assert f.values(f.parse(capture("brent/*")))["brent_usd"] == expected.to_dict()


def test_capture_instrat_generation():
    rows = pd.read_csv(next(CAPTURES.glob("instrat/*")))
    by_hour = rows["wind_onshore"].groupby(pd.to_datetime(rows["date_utc"], dayfirst=True).dt.strftime("%Y-%m-%dT%H"))
    assert f.values(f.parse(capture("instrat/*")))["wind"] == pytest.approx(
        by_hour.mean()[by_hour.count() == 4].to_dict()
    )
