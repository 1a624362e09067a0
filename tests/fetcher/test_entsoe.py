"""ENTSO-E's XML, and the requests for it."""

import os
import random
import re
from pathlib import Path

import httpx
import numpy as np
import pandas as pd
import pytest

from fetch_support import JANUARY, kinds, only, stored_bytes, versions
from rdnset.archive.store import Archive
from rdnset.basics.errors import ReadError
from rdnset.catalog.marks import RESTRICTED
from rdnset.sources.common.reading import Hints
from rdnset.sources.common.tracks import to_tracks
from rdnset.sources.entsoe import api as entsoe_xml
from rdnset.sources.entsoe.document import SEQUENCE, read_document
from support import CAPTURES, rdnset

PL, DE, CZ = "10YPL-AREA-----S", "10Y1001A1001A82H", "10YCZ-CEPS-----N"
MEGAWATTS = {"quantity_Measure_Unit.name": "MAW"}
NO_DATA = """<Acknowledgement_MarketDocument>
<Reason><text>No matching data found</text></Reason>
</Acknowledgement_MarketDocument>"""


def tags(fields):
    return "".join(f"<{name}>{text}</{name}>" for name, text in fields.items())


def series(fields, points, *, start="2025-01-20T00:00Z", hours=2, minutes=60, curve="A01"):
    """`points` maps positions to values."""
    end = f"{pd.Timestamp(start) + pd.Timedelta(hours=hours):%Y-%m-%dT%H:%MZ}"
    name = "price.amount" if "currency_Unit.name" in fields else "quantity"
    period = tags({"timeInterval": tags({"start": start, "end": end}), "resolution": f"PT{minutes}M"})
    period += "".join(tags({"Point": tags({"position": position, name: text})}) for position, text in points.items())
    return tags({"TimeSeries": tags(fields | {"curveType": curve, "Period": period})})


def document(kind, *all_series, process=None):
    root = "Publication_MarketDocument" if kind in ("A44", "A11") else "GL_MarketDocument"
    head = tags({"type": kind} | ({"process.processType": process} if process else {}))
    return f'<?xml version="1.0"?><{root} xmlns="urn:made-up:7:3">{head}{"".join(all_series)}</{root}>'.encode()


def price(points, zone=PL, currency="EUR", more=None, **details):
    return series({"in_Domain.mRID": zone, "currency_Unit.name": currency} | (more or {}), points, **details)


def fuel(code, points, side="in", **details):
    fields = {f"{side}BiddingZone_Domain.mRID": PL, "MktPSRType": tags({"psrType": code})}
    return series(fields | MEGAWATTS, points, **details)


def flow(source, to, points, **details):
    return series({"out_Domain.mRID": source, "in_Domain.mRID": to} | MEGAWATTS, points, **details)


def load(points, zone=PL, **details):
    return series({"outBiddingZone_Domain.mRID": zone} | MEGAWATTS, points, **details)


def hourly(*pages):
    """Each series' values by the hour of the day in UTC."""
    tracks = to_tracks(entsoe_xml.read_pages(None, pages, Hints())).tracks
    return {key[0]: dict(zip(track.slot % 24, track.value, strict=True)) for key, track in tracks.items()}


WHOLE_RANGE = {"start": "2025-01-09T23:00Z", "hours": 22 * 24, "curve": "A03"}  # January's, with its lead-in
QUARTERS = {"minutes": 15, "hours": 1}
READINGS = {
    "A03 is filled to the period's end and no further": (
        document(
            "A44", price({1: 50, 3: -7.5}, hours=4, curve="A03"), price({2: 9}, start="2025-01-20T06:00Z", curve="A03")
        ),
        {"fixing_ii_price_eur": {0: 50, 1: 50, 2: -7.5, 3: -7.5, 7: 9}},
    ),
    "A01 leaves an absent point missing": (
        document("A65", load({1: 20000, 3: 21000}, hours=4), process="A16"),
        {"load": {0: 20000, 2: 21000}},
    ),
    "a forecast is no measurement": (document("A65", load({2: 9000}), process="A01"), {"load_forecast": {1: 9000}}),
    "each series has its own currency and step": (
        document("A44", price({1: 200}, currency="PLN"), price({1: 40, 2: 60}, start="2025-01-20T02:00Z", minutes=30)),
        {"fixing_ii_price": {0: 200}, "fixing_ii_price_eur": {2: 50}},
    ),
    "only Germany's first auction counts": (
        document(
            "A44",
            price({1: 1, 2: 2}, DE, more={SEQUENCE: 2}),
            price({1: 80}, DE, more={SEQUENCE: 1}),
            price({2: 3}, DE),
        ),
        {"price_de": {0: 80}},
    ),
    "an intraday auction is left out": (
        document("A44", price({1: 5}, CZ, more={"contract_MarketAgreement.type": "A07"}), price({2: 6}, CZ)),
        {"price_cz": {1: 6}},
    ),
    "consumption is not generation": (
        document("A75", fuel("B10", {1: 300}), fuel("B10", {1: 700, 2: 700}, side="out")),
        {"hydro_pumped_storage": {0: 300}},
    ),
    "minor fuels add up across steps": (
        document("A75", fuel("B20", {1: 100, 2: 110}), fuel("B25", {1: 4, 3: 8}, curve="A03", **QUARTERS)),
        {"other_generation": {0: 106, 1: 110}},
    ),
    "offshore wind alone is not all wind": (
        document("A69", fuel("B19", {1: 900}), fuel("B18", {1: 50, 2: 60}), fuel("B16", {2: 5}), process="A01"),
        {"wind_forecast_late": {0: 950}, "solar_forecast_late": {1: 5}},
    ),
    "a net flow needs both directions": (
        document("A11", flow(CZ, PL, {1: 100, 2: 100}), flow(PL, CZ, {1: 200, 3: 400}, curve="A03", **QUARTERS)),
        {"net_import_cz": {0: -200}},
    ),
    "no data": (NO_DATA.encode(), {}),
}


@pytest.mark.parametrize("case", READINGS)
def test_readings(case):
    content, expected = READINGS[case]
    assert hourly(content) == expected


def test_a_series_cut_at_a_thousand_points_is_not_filled_to_its_end():
    points = {position: position for position in range(1, 1001)}
    (curve,) = read_document(document("A65", load(points, hours=1200, curve="A03"))).curves
    assert curve.value.tolist() == list(points)


def test_nor_is_one_whose_periods_have_a_thousand_points_together():
    first = load({position: position for position in range(1, 901)}, hours=900, curve="A03")
    second = load({position: position for position in range(1, 101)}, start="2025-03-01T00:00Z", hours=300)
    both = first.replace("</TimeSeries>", second[second.index("<Period>") :])
    assert [len(curve.value) for curve in read_document(document("A65", both)).curves] == [900, 100]


ENTITY = b'<!DOCTYPE a [<!ENTITY x "50">]>'
REFUSALS = {
    "not for Poland": document("A65", load({1: 1}, CZ), process="A16"),
    "not for Poland or a neighbour": document("A44", price({1: 1}, "10YES-REE------0")),
    "not EUR": document("A44", price({1: 1}, CZ, "CZK")),
    "not MAW": document("A75", fuel("B05", {1: 1})).replace(b"MAW", b"KWT"),
    "processType": document("A65", load({1: 1})),
    "one direction only": document("A11", flow(CZ, PL, {1: 1})),
    "crosses no border": document("A11", flow(CZ, DE, {1: 1})),
    "position '3'": document("A44", price({3: 1})),
    "comes twice": document("A44", price({1: 1, "01": 2})),
    "hold no number": document("A44", price({1: "x", 2: "y"})),
    "resolution": document("A44", price({1: 1}, minutes=5)),
    "curveType": document("A44", price({1: 1}, curve="A05")),
    "not a time": document("A44", price({1: 1})).replace(b"00:00Z", b"00:00"),
    "cut off": document("A44", price({1: 1}))[:-40],
    "entities": document("A44", price({1: "&x;"})).replace(b"?>", b"?>" + ENTITY),
    "intervals": document("A44", *[price({1: 1}, hours=250_000, minutes=15)] * 6),
    "message 'Too many'": NO_DATA.replace("No matching data found", "Too many").encode(),
}


@pytest.mark.parametrize("words", REFUSALS)
def test_refusals(words):
    with pytest.raises(ReadError, match=words):
        hourly(REFUSALS[words])


@pytest.mark.parametrize("odd", ["b.d.", "", "0", "99", "3.4e38"])
@pytest.mark.parametrize(
    ("curve", "after", "expected"), [("A01", 3, {0: 10, 2: 30}), ("A03", 4, {0: 10, 3: 30, 4: 30})]
)
def test_an_odd_position_costs_only_the_intervals_that_it_may_stand_for(odd, curve, after, expected):
    page = document("A44", price({1: 10, odd: 20, after: 30}, hours=5, curve=curve))
    assert hourly(page) == {"fixing_ii_price_eur": expected}
    assert "1 Point had no usable time" in entsoe_xml.read_pages(None, [page], Hints()).warnings[0]


@pytest.mark.parametrize("positions", [range(24), range(2, 26), range(1, 26), [0, 3, 9], [2, 9, 25], [3, "x", 1]])
def test_positions_that_may_count_from_another_start_are_refused(positions):
    with pytest.raises(ReadError, match="is not one of its Period's 24"):
        hourly(document("A44", price(dict.fromkeys(positions, 10), hours=24, curve="A03")))


@pytest.mark.parametrize("odd", [b"b.d.", b"0001-01-01T00:00Z", b"2025-01-20T02:37Z", b"2025-01-21T02:00Z"])
def test_an_odd_start_costs_only_its_period(odd):
    periods = [price({1: hour}, start=f"2025-01-20T0{hour}:00Z", hours=1) for hour in (0, 2, 4)]
    page = document("A44", *periods).replace(b"2025-01-20T02:00Z", odd)
    assert hourly(page) == {"fixing_ii_price_eur": {0: 0, 4: 4}}
    assert "TimeSeries 2" in entsoe_xml.read_pages(None, [page], Hints()).warnings[0]


def test_a_sum_that_may_lack_a_point_with_an_odd_time_is_a_gap():
    onshore = fuel("B19", {1: 100, 2: 200, 3: 300}, hours=3)
    offshore = fuel("B18", {1: 1, "x": 2, 3: 3}, hours=3)
    assert hourly(document("A69", onshore, offshore, process="A01")) == {"wind_forecast_late": {0: 101, 2: 303}}
    offshore = fuel("B18", {1: 1, 2: 2, 3: 3}, hours=3).replace("2025-01-20T00:00Z", "x")
    assert hourly(document("A69", onshore, offshore, process="A01")) == {}


@pytest.mark.parametrize("odd", ["3.4e38", "b.d.", "NaN"])
def test_an_odd_point_costs_only_the_intervals_that_it_stands_for(odd):
    page = document("A44", price({1: 10, 2: odd, 4: 40}, hours=4, curve="A03"))
    parsed = to_tracks(entsoe_xml.read_pages(None, [page], Hints()))
    track = parsed.tracks["fixing_ii_price_eur", "entsoe"]
    assert (list(track.slot - track.slot[0]), list(track.value)) == ([0, 3], [10, 40])
    assert "Point 2" in parsed.warnings[0]


@pytest.mark.filterwarnings("error")
def test_any_damage_gives_observations_or_a_named_error():
    dice, outcomes = random.Random(1), set()
    oddities = [b"", b"0", b"-1", b"1e999", b"9" * 25, b"<a/>", b"\xff", b"&", b"A01", b"0001-01-01T00:00Z", b"PT15M"]
    for content, _ in list(READINGS.values()) * (int(os.environ.get("FUZZ_ROUNDS", "120")) // 2):
        pattern = dice.choice([rb"(?<=>)[^<]+", rb"<([\w.]+)>.*?</\1>", rb"\d", rb"."])
        start, end = dice.choice([found.span() for found in re.finditer(pattern, content)] or [(0, 1)])
        try:
            values = hourly(content[:start] + dice.choice(oddities) + content[end:])
        except ReadError:
            outcomes.add("refused")
        else:
            outcomes.add("read")
            assert all(np.isfinite(list(by_hour.values())).all() for by_hour in values.values())
    assert outcomes == {"read", "refused"}


def points_by_plain_search(text):
    """Every Point's start and value, found without an XML parser."""
    for period in re.findall(r"<Period>(.*?)</Period>", text, re.S):
        start, step = pd.Timestamp(re.search("<start>(.*?)<", period)[1]), int(re.search(r"PT(\d+)M", period)[1])
        points = re.findall(r"<position>(\d+)</position>\s*<[a-z.]+>(.*?)<", period)
        yield {start.value // 60_000_000_000 + (int(position) - 1) * step: float(text) for position, text in points}


@pytest.mark.shared
def test_every_capture_gives_its_points_and_fills_only_between_them():
    paths = sorted((CAPTURES / "entsoe").glob("*.xml"))
    for path in paths:
        curves = read_document(path.read_bytes()).curves
        for curve, points in zip(curves, points_by_plain_search(path.read_text()), strict=True):
            expected = pd.Series(points).reindex(curve.start)
            if curve.fields["curveType"] == "A03":
                expected = expected.ffill()
            assert set(points) <= set(curve.start), path.name
            assert curve.value.tolist() == expected.tolist(), path.name
    assert len(paths) == 8


@pytest.mark.shared
def test_the_german_capture_gives_the_coupled_auction():
    (path,) = (CAPTURES / "entsoe").glob("A44_DELU*")
    track = to_tracks(entsoe_xml.read_pages(None, [path.read_bytes()], Hints())).tracks["price_de", "entsoe"]
    assert (len(track.slot), track.value[0]) == (48, 50.87)  # the day-ahead price of 2021-01-01, 00:00


@pytest.fixture
def token(web, monkeypatch):
    only("entsoe")
    monkeypatch.setenv("RDNSET_ENTSOE_TOKEN", "t0ken-of-ours")


def test_without_a_token_nothing_is_asked(web):
    only("entsoe")
    assert rdnset("fetch", *JANUARY, "--json").json["requests"] == 0


def test_the_token_travels_in_a_header_and_is_stored_nowhere(token, web):
    def echoing(request):
        return httpx.Response(200, text=NO_DATA.replace("found", f"found for {request.headers['SECURITY_TOKEN']}"))

    route = web("web-api.tp.entsoe.eu", echoing)
    runs = [rdnset("fetch", "generation", *JANUARY, "--json"), rdnset("fetch", "--dry-run")]
    archive = Archive(Path("rdnset-data"))
    (page,) = archive.pages(archive.entries[0])
    shown = "".join(run.out + run.err for run in runs) + str(route.calls[0].request.url) + repr(archive.entries)
    assert (b"found for [key]" in page, "t0ken" in shown) == (True, False)


def test_a_bad_token_is_not_retried_nor_taken_for_no_data(token, web):
    route = web("", lambda request: httpx.Response(401, text=NO_DATA.replace("No matching data found", "Auth failed.")))
    assert "'Auth failed.'). Check any key or token" in rdnset("fetch", *JANUARY, status=3).err
    assert (route.call_count, kinds()) == (1, [])


def test_no_range_is_over_28_days_in_utc_and_germany_changes_its_zone(token, clock):
    clock("2026-12-20T10:00+01:00")
    urls = [httpx.URL(request["url"]).params for request in rdnset("fetch", "--dry-run", "--json").json["requests"]]
    assert max(pd.Timestamp(url["periodEnd"]) - pd.Timestamp(url["periodStart"]) for url in urls).days < 28
    prices = [url for url in urls if url["documentType"] == "A44"]
    assert min(url["periodStart"] for url in prices if url["in_Domain"] == DE) == "201809302200"
    assert max(url["periodEnd"] for url in prices if url["in_Domain"] == "10Y1001A1001A63L") == "201809302200"
    assert {url["in_Domain"] for url in prices if SEQUENCE in url} == {DE}
    assert len({url["in_Domain"] for url in prices}) == 5  # Slovakia and Lithuania are off


def test_flows_are_netted_and_a_border_without_one_direction_is_missing(token, web):
    def provider(request):
        source, to = (request.url.params.get(name) for name in ("out_Domain", "in_Domain"))
        if CZ not in (source, to) and source != "10YSK-SEPS-----K":
            return httpx.Response(400, text=NO_DATA)
        whole_range = flow(source, to, {1: 100 if to == PL else 350}, **WHOLE_RANGE)
        return httpx.Response(200, content=document("A11", whole_range))

    web("web-api.tp.entsoe.eu", provider)
    rdnset("fetch", "pse", *JANUARY)
    assert versions("net_import_cz", "entsoe")["value"].tolist() == [-250] * 22 * 24
    with pytest.raises(KeyError):
        versions("net_import_sk", "entsoe")


def test_the_rest_of_a_cut_fuel_is_asked_for_though_a_steady_one_reaches_the_end(token, web):
    def provider(request):
        start, end = (pd.Timestamp(request.url.params[name]) for name in ("periodStart", "periodEnd"))
        hours = (end - start) // pd.Timedelta(hours=1)
        span = {"start": f"{start:%Y-%m-%dT%H:%MZ}", "hours": hours, "minutes": 15, "curve": "A03"}
        changing = {position: 8000 + position % 2 for position in range(1, min(4 * hours, 1000) + 1)}
        return httpx.Response(200, content=document("A75", fuel("B05", changing, **span), fuel("B06", {1: 9}, **span)))

    web("web-api.tp.entsoe.eu", provider)
    rdnset("fetch", "generation", *JANUARY)
    assert versions("hard_coal", "entsoe")["value"].tolist() == [8000.5] * 22 * 24


def test_a_ban_of_ten_minutes_is_sat_out_by_fetch_but_not_by_doctor_or_a_daily_refresh(token, web):
    only("entsoe", extra="[fetch]\nstart = 2025-06-09")
    answers = [httpx.Response(429)]
    web("web-api", lambda request: answers.pop() if answers else httpx.Response(200, text=NO_DATA))
    assert rdnset("fetch", "generation", "--json").json["requests"] == 2

    route = web("web-api", lambda request: httpx.Response(429))
    before = route.call_count
    assert "takes no more requests for now (HTTP 429)" in rdnset("refresh", status=None).err
    assert route.call_count == before + 1
    assert "takes no more requests for now (HTTP 429)" in rdnset("doctor", status=3).out


def test_prices_are_restricted_and_a_new_stamp_takes_no_space(token, web):
    def provider(request):
        zone, stamp = request.url.params["in_Domain"], tags({"createdDateTime": route.call_count})
        day = price({1: 70}, zone, more={SEQUENCE: 1}, **WHOLE_RANGE)
        return httpx.Response(200, content=document("A44", stamp, day))

    route = web("web-api.tp.entsoe.eu", provider)
    rdnset("fetch", "neighbours", *JANUARY)
    before = stored_bytes()
    assert rdnset("fetch", "neighbours", *JANUARY, "--refetch", "--json").json["requests"] == 3
    assert (stored_bytes(), set(versions("price_se4", "entsoe")["marks"])) == (before, {RESTRICTED})
