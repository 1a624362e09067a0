"""Real files that once went wrong, and the right result for each."""

import gzip
import re
import shlex
from pathlib import Path

import pytest

import formats as f
from rdnset.archive.store import Archive
from rdnset.basics.errors import ReadError
from rdnset.checks.screened import judged
from support import CAPTURES, SHARED, rdnset

pytestmark = pytest.mark.shared
AS_POLAND = {b"BZN|AT": b"BZN|PL", b"BZN|DE-LU": b"BZN|PL"}
BY_AUCTION = {"timezone": f.WARSAW, "shift_days": 1}
AUCTION_COLUMNS = ("price_pln_per_mwh=fixing_i_price", "volume_mwh=fixing_i_volume")
AUCTION_VALUES = {"fixing_i_price": {"2025-03-01T23": 460, "2025-03-30T00": 400, "2025-03-30T01": 374}}


def content(name):
    raw = (SHARED / "data" / "files" / name).read_bytes()
    return gzip.decompress(raw) if name.endswith(".gz") else raw


RIGHT = [
    (
        "pse-load-2020-03.csv",
        {},
        {"load": {"2020-03-29T00": 13816.75, "2020-03-29T15": 15952.525, "2020-03-29T21": 15795.713}},
    ),
    ("eia-daily.csv", {}, {"brent_usd": {"2024-10-21": 73.29, "2024-07-01": 86.57}}),
    (
        "instrat-older-download-2019-spring.csv",
        {},
        {"fixing_ii_price": {f"2019-03-31T0{n}": price for n, price in enumerate([138.07, 128.04, 130.48, 120.49])}},
    ),
    ("instrat-api-2024-spring.json", {}, {"fixing_i_price": {"2024-03-31T00": 226}}),
    ("tge-report-2025-10-01.xlsx", {}, {"fixing_i_price": {"2025-09-30T22": 430.06}}),
    (
        "tge-report-2025-10-26.xlsx",
        {},
        {"fixing_i_price": {"2025-10-25T23": 22, "2025-10-26T00": 0.02}, "fixing_ii_price": {"2025-10-26T00": 170.36}},
    ),
    (
        "entsoe-old-prices-pl-2022.csv.gz",
        {},
        {"fixing_ii_price_eur": {"2022-03-27T01": 101.87, "2022-10-30T00": 99.96, "2022-10-30T01": 97.23}},
    ),
    (
        "entsoe-new-prices-cz-2024.csv.gz",
        {},
        {"price_cz": {"2024-03-31T00": 56.09, "2024-10-27T00": 82.23, "2024-10-27T01": 80.43}},
    ),
    ("entsoe-old-load-at-2022.csv.gz", {}, {"load": {"2022-10-30T00": 4092, "2022-10-30T01": 4747}}),
    ("entsoe-new-load-de.csv", {}, {"load": {"2026-05-09T22": 39957.5725}}),
    ("entsoe-new-generation-de.csv.gz", {}, {"solar": {"2026-05-10T10": 42642.195}}),
    ("entsoe-old-prices-rows-in-one-cell.csv", {}, {"fixing_ii_price_eur": {"2021-12-31T23": 61.84}}),
    ("entsoe-py-generation-2021-10.csv", {"area": "PL"}, {"wind": {"2021-10-31T01": 4404}}),
    ("pse-wind-and-sun-2021-11.csv", {}, {"wind": {"2021-11-15T11": 765.75}, "solar": {"2021-11-15T11": 409.813}}),
    ("open-meteo-three-tables.csv", {"city": "waw"}, {"temp_waw": {"2024-01-09T01": -8.9}}),
    (
        "own-table-dated-by-auction.csv",
        f.own_hints(*AUCTION_COLUMNS, time="date,hour_from", labels="start", **BY_AUCTION),
        AUCTION_VALUES,
    ),
    (
        "own-table-dated-by-auction.csv",
        f.own_hints(*AUCTION_COLUMNS, time="date,hour_to", labels="end", **BY_AUCTION),
        AUCTION_VALUES,
    ),
    (
        "own-table-hour-ends.csv",
        f.own_hints("Photovoltaics generation [MWh]=solar", timezone=f.WARSAW, labels="end"),
        {"solar": {"2023-10-28T08": 1855.738, "2023-10-28T23": None, "2023-10-29T00": None, "2023-10-29T01": None}},
    ),
    ("own-table-rates.csv", f.own_hints(), {"pln_usd": {"2024-01-02": 3.9432}}),
]


@pytest.mark.parametrize(("name", "hints", "expected"), RIGHT, ids=[case[0] for case in RIGHT])
def test_right_values(name, hints, expected):
    body = content(name)
    for foreign, polish in AS_POLAND.items():
        body = body.replace(foreign, polish)
    got = f.values(f.parse(body, **hints))
    assert {series: {time: got[series].get(time) for time in times} for series, times in expected.items()} == expected


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("fred-monthly.csv", "are monthly"),
        ("eia-monthly.xls", "are monthly"),
        ("eia-monthly.csv", "are monthly"),
        ("entsoe-old-load-at-2022.csv.gz", "'AT', is not Poland"),
        ("entsoe-new-load-de.csv", "'DE-LU', is not Poland"),
        ("entsoe-new-generation-de.csv.gz", "'DE-LU', is not Poland"),
        ("entsoe-old-prices-rows-in-one-cell.csv", "'AT', is not Poland"),
    ],
)
def test_refusals(name, words):
    with pytest.raises(ReadError, match=words):
        f.parse(content(name))


@pytest.mark.parametrize(
    ("pattern", "series", "hour", "value"),
    [
        ("energy-charts/*v2_price*", "price_de", "2025-08-31T22", 84.08),
        ("entsoe/gui_prices*", "price_sk", "2023-03-26T01", 41.44),
        ("pse-old/PL_GEN_WIATR*", "wind", "2023-10-29T00", 1568.575),
    ],
)
def test_captures(pattern, series, hour, value):
    (path,) = CAPTURES.glob(pattern)
    assert f.values(f.parse(path.read_bytes()))[series][hour] == value


def suggested(name, column, zone=f.WARSAW, side="start", status=0):
    """Run the command that `import` suggests for a file, with its blanks filled."""
    error = rdnset("import", SHARED / "data" / "files" / name, "--json", status=3).json["files"][0]["error"]
    words = [{"ZONE": zone, "START_OR_END": side}.get(word, word) for word in shlex.split(error.splitlines()[-1])]
    pattern = ".*=SERIES" if "=" in column else "SERIES$"
    return rdnset(*(re.sub(pattern, column, word) for word in words[1:]), "--json", status=status)


def used(series):
    """The user's values that a build would take."""
    versions = judged(Archive(Path("rdnset-data")).history()).versions.get((series, "own"))
    unit = "D" if series in ("co2_eur", "pln_eur", "coal_price") else "h"
    return (
        dict(zip(versions.slot.astype(f"datetime64[{unit}]").astype(str), versions.value, strict=True))
        if versions
        else {}
    )


@pytest.mark.parametrize(
    ("name", "column", "blanks", "expected"),
    [
        ("own-24-rows-every-day.csv", "Load_AC=load", {}, {"2023-03-26T00": 13978, "2023-03-26T01": 13757}),
        (
            "own-24-numbered-hours.csv",
            "fixing_i_price",
            {"side": "end"},
            {"2016-03-26T23": 109.58, "2016-03-27T00": 90.28},
        ),
        ("own-compact-times.csv", "temp_waw", {"zone": "UTC"}, {"2021-01-01T01": -0.2831784}),
        ("own-offset-and-z.csv", "load", {}, {"2022-01-01T00": 13935}),
        ("own-month-first-with-dots.csv", "fixing_i_price", {"zone": "+01:00"}, {"2020-01-13T11": 256.11}),
        ("own-no-header.csv", "load", {}, {"2018-12-31T23": 15012}),
        ("own-row-with-only-an-index.csv", "fixing_i_price", {"side": "end"}, {"2020-07-18T22": 198.5}),
        ("own-two-row-header.xlsx", "co2_eur", {}, {"2018-01-02": 7.79}),
        ("own-day-and-hour.xlsx", "load", {"side": "end"}, {"2008-12-31T23": 15268.288}),
        ("own-polish-excel-errors.csv", "coal_price", {}, {"2024-09-01": 78.3, "2024-10-01": None}),
        ("own-weekly-then-daily.csv", "Zamkniecie=pln_eur", {}, {"2024-04-19": 4.3106, "1984-10-01": None}),
        ("own-false-offset.csv", "load_energy[MW]=load", {}, {"2024-01-31T23": 18105.6}),
        ("own-spring-2026.csv", "fixing_ii_price", {}, {"2026-05-08T06": 595.06}),
        ("own-one-value-repeated.csv", "Load_AC=load", {"status": 3}, {"2015-09-19T10": None, "2015-09-21T10": None}),
        (
            "own-price-turns-to-pln.csv",
            "fixing_ii_price",
            {"status": 3},
            {"2017-02-28T10": None, "2017-03-03T10": None},
        ),
    ],
    ids=lambda value: value if str(value).startswith("own-") else "",
)
def test_the_suggested_command_gives_the_right_result(name, column, blanks, expected, clock):
    clock("2026-07-01T08:00Z")
    suggested(name, column, **blanks)
    values = used(column.rpartition("=")[2])
    assert {time: values.get(time) for time in expected} == expected


def test_a_day_that_was_placed_by_order_is_used():
    rdnset("import", SHARED / "data/files/pse-load-2020-03.csv")
    assert 15952.525 in judged(Archive(Path("rdnset-data")).history()).versions["load", "pse"].value


def test_a_monthly_gas_price_is_too_coarse():
    assert "are monthly" in suggested("own-polish-excel-errors.csv", "Gaz TGE=gas_price", status=3).err


def test_a_price_that_turns_to_pln_is_no_price_in_euros_either():
    suggested("own-price-turns-to-pln.csv", "fixing_ii_price:EUR/MWh", status=3)
    assert used("fixing_ii_price_eur") == {}


def test_a_false_offset_is_not_used_until_it_is_settled():
    rdnset("import", SHARED / "data/files/own-false-offset.csv", "--column", "load_energy[MW]=load", status=3)
    assert used("load") == {}


@pytest.mark.slow
def test_only_the_summer_that_is_an_hour_off_is_not_used():
    rdnset("import", *(SHARED / "data/downloads/instrat").glob("electricity*"))
    assert "1 hour earlier" in suggested("own-one-summer-off.csv", "fixing_i_price", status=3).err
    assert {time[:4] for time in used("fixing_i_price")} == {"2018"}
