"""`doctor` fails, and names the cause, for each way in which a provider can let a fetch down."""

import json
import re
from datetime import date
from pathlib import Path

import httpx
import pandas as pd
import pytest

import formats as f
from fetch_support import HTML, datahub, days_of, length_of, nbp, only, tge
from rdnset.fetcher.verdict import Period, Verdict
from rdnset.sources.feeds import FEEDS
from support import rdnset

pytestmark = pytest.mark.usefixtures("web")
RECENT = "[fetch]\nstart = 2025-05-01"


@pytest.fixture
def healthy(web):
    only("tge", "nbp", extra=RECENT)
    web("tge.pl", tge)
    web("api.nbp.pl", nbp)


def probe_of(run, feed):
    return next(probe for probe in run.json["feeds"] if probe["feed"] == feed)


def test_all_is_well_and_nothing_is_stored(healthy):
    only("tge", "nbp", extra="[fetch]\nstart = 2025-06-08")
    run = rdnset("doctor")
    assert "fixing_i_price: a fetch would give 2025-06-08 to 2025-06-10, which leaves no hole." in run.out
    assert not Path("rdnset-data").exists()


def test_every_feed_is_listed_and_each_address_keeps_its_summary(web):
    only("nbp", "fred", "tge")
    web("api.nbp.pl", nbp)
    web("fred", httpx.ConnectError("refused"))
    web("tge.pl", lambda request: HTML)
    result = rdnset("doctor", "--json", status=3).json
    assert {probe["feed"] for probe in result["feeds"]} == set(FEEDS)
    assert set(result["providers"][0]) == {"provider", "host", "is_off", "answered", "parsed", "problem"}
    assert {p["provider"]: (p["answered"], p["parsed"]) for p in result["providers"] if not p["is_off"]} == {
        "tge": (True, False),
        "fred": (False, False),
        "nbp": (True, True),
    }


def test_problems_come_first_and_the_other_feeds_are_only_counted(web, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    only("nbp", "fred", "tge")
    web(
        "api.nbp.pl",
        lambda request: stopped_before("2025-06", request) if "/eur/" in request.url.path else nbp(request),
    )
    web("fred", httpx.ConnectError("refused"))
    web("tge.pl", lambda request: HTML)
    text = rdnset("doctor", status=3).out
    first, feeds, _ = text.split("\n\n")
    assert first.startswith("problem: ")
    assert set(re.findall(r"^problem: \S+ \((.*?)\)", first, re.MULTILINE)) == {"nbp-eur", "tge", "fred"}
    assert "Working: 1 of 4 feeds. Switched off: instrat," in feeds
    assert "nbp-usd" not in text and "entsoe-load" not in text
    assert max(map(len, text.splitlines())) <= 80


def test_feeds_that_share_a_problem_share_a_line(web):
    only("nbp", extra=RECENT)
    web("api.nbp.pl", httpx.ConnectError("refused"))
    (line,) = [line for line in rdnset("doctor", status=3).out.splitlines() if "api.nbp.pl" in line]
    assert line.startswith("problem: api.nbp.pl (nbp-usd, nbp-eur): ")


def stopped_before(day, request):
    reply = nbp(request).json()
    return httpx.Response(200, json=reply | {"rates": [r for r in reply["rates"] if r["effectiveDate"] < day]})


def newest_rows_only(request):
    reply = nbp(request).json()
    return httpx.Response(200, json=reply | {"rates": reply["rates"][-10:]})


FAULTS = {
    "cap on ranges": lambda request: httpx.Response(400) if length_of(request) > 30 else nbp(request),
    "HTTP 502": lambda request: httpx.Response(502) if length_of(request) > 30 else nbp(request),
    "Invalid field": lambda request: httpx.Response(400, text="Invalid field"),
    "no field 'mid'": lambda request: httpx.Response(200, text=nbp(request).text.replace('"mid"', '"middle"')),
    "no data": lambda request: httpx.Response(404, text="Brak danych"),
    "end on 2025-02-28": lambda request: stopped_before("2025-03", request),
    "end on 2025-05-30": lambda request: stopped_before("2025-06", request),
    "starts on 2025-05-28": newest_rows_only,
    "such as 425 PLN/EUR (outside the possible range)": lambda request: nbp(request, mid=425),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_fault_of_one_feed_is_named(web, cause):
    only("nbp", extra=RECENT)
    web("api.nbp.pl", lambda request: FAULTS[cause](request) if "/eur/" in request.url.path else nbp(request))
    run = rdnset("doctor", "--json", status=3)
    assert cause in probe_of(run, "nbp-eur")["problem"]
    assert probe_of(run, "nbp-usd")["problem"] == ""


def test_a_series_that_has_left_the_reply_is_named(web):
    def without_load(request):
        index = f.hours(*days_of(request))[-48:]
        series = [{"name": name, "data": [7] * 48} for name in ("Solar", "Total load")]
        return httpx.Response(200, json={"unix_seconds": index.as_unit("s").asi8.tolist(), "production_types": series})

    only("energy-charts")
    web("api.energy-charts.info", without_load)
    probe = probe_of(rdnset("doctor", "--json", status=3), "energy-charts-power")
    assert "wind, load. A field may have been renamed" in probe["problem"]
    assert "Total load" in probe["notes"][0]


@pytest.mark.slow
def test_a_dropped_history_gives_the_hole_and_the_ways_out(web):
    only("tge", "instrat", "datahub", extra="[fetch]\nstart = 2024-12-01")
    web("tge.pl", tge)
    web("energy-api.instrat.pl", lambda request: httpx.Response(200, json=[]))
    web("datahub.gkpge.pl", lambda request: datahub(request, since="2025-03-23"))
    run = rdnset("doctor", status=3)
    assert "a fetch would give 2025-03-23 to 2025-06-10. It would lack 2024-12-01 to 2025-03-22" in run.out
    assert "`rdnset import`" in run.out and "--target fixing_ii_price" in run.out
    assert "may have dropped them" in run.out


@pytest.mark.parametrize("placeholder", [None, 0])
def test_the_verdict_follows_fixing_i_where_only_fixing_ii_reaches_further_back(web, placeholder):
    def instrat(request):
        first, end = (pd.to_datetime(request.url.params[name][:10], dayfirst=True) for name in ("date_from", "date_to"))
        rows = []
        for label in pd.date_range(max(first, pd.Timestamp("2025-05-01")), end, freq="h", inclusive="left"):
            fixing = {"price": 300 + label.hour, "volume": 2000}
            kept = fixing if label >= pd.Timestamp("2025-05-20") else dict.fromkeys(fixing, placeholder)
            rows.append({"date": f"{label.isoformat()}Z", "fixing_i": kept, "fixing_ii": fixing})
        return httpx.Response(200, json=rows)

    only("instrat", extra=RECENT)
    web("energy-api.instrat.pl/api/prices/energy", instrat)
    web("energy-api.instrat.pl", lambda request: httpx.Response(200, json=[]))
    verdict = rdnset("doctor", "--json", status=3).json["verdict"][0]
    assert verdict["holes"] == [{"start": "2025-05-01", "end": "2025-05-19"}]


@pytest.mark.slow
def test_a_page_that_keeps_fewer_days_is_named_and_its_days_still_count(healthy, web):
    def three_weeks(request):
        is_kept = pd.to_datetime(request.url.params["dateShow"], dayfirst=True) >= pd.Timestamp("2025-05-20")
        return tge(request) if is_kept else httpx.Response(200, content=f.tge_page("2025-06-10"))

    web("tge.pl", three_weeks)
    run = rdnset("doctor", "--json", status=3)
    assert "the page shows delivery on 2025-06-10, not on 2025-05-01" in probe_of(run, "tge")["problem"]
    assert run.json["verdict"][0]["fetchable"] == [{"start": "2025-05-21", "end": "2025-06-10"}]


def test_a_feed_that_ends_before_the_start_is_not_asked(web):
    only("pse", extra=RECENT)
    web("api.raporty.pse.pl", httpx.ConnectError("refused"))  # the old site is not played
    probe = probe_of(rdnset("doctor", "--json", status=3), "pse-old-load")
    assert (probe["is_off"], probe["problem"]) == (True, "")


@pytest.mark.slow
def test_an_imported_file_closes_the_hole(healthy):
    only("tge", extra="[fetch]\nstart = 2025-04-05")
    verdict = rdnset("doctor", "--json", status=3).json["verdict"][0]
    assert verdict["holes"] == [{"start": "2025-04-05", "end": "2025-04-12"}]
    Path("pages").mkdir()
    for day in pd.date_range("2025-04-05", "2025-04-12").strftime("%Y-%m-%d"):
        Path(f"pages/{day}.html").write_bytes(f.tge_page(day).replace(b" 7,50 ", b" 407,50 "))
    rdnset("import", "pages")
    assert rdnset("doctor", "--json").json["verdict"][0]["holes"] == []


def test_a_hole_in_mid_history_is_the_one_that_a_build_then_finds(web):
    def with_holes(request):
        quotes = datahub(request).json()["data"]
        lacking = re.compile("2025-05-1[0-4]|2025-05-20|2025-05-25T07")
        return httpx.Response(200, json={"data": [q for q in quotes if not lacking.match(q["attributes"][0]["value"])]})

    only("datahub", extra=RECENT)
    web("datahub.gkpge.pl", with_holes)
    verdict = rdnset("doctor", "--json", status=3).json["verdict"][0]
    assert [tuple(hole.values()) for hole in verdict["holes"]] == [("2025-05-10", "2025-05-14"), ("2025-05-20",) * 2]
    assert verdict["short_days"] == [{"start": "2025-05-25", "end": "2025-05-25"}]
    rdnset("fetch")
    price = rdnset("build", "--start", "2025-05-01", "--json").table()["fixing_i_price"]
    assert sorted(set(price[price.isna()].index.day)) == [10, 11, 12, 13, 14, 20, 25]


def test_a_series_that_no_provider_reaches_is_named(web):
    only("nbp", extra=RECENT)
    web("api.nbp.pl", nbp)
    out_of_reach = rdnset("doctor", "--json", status=3).json["out_of_reach"]
    assert (out_of_reach["load_forecast"][0]["start"], "pln_eur" in out_of_reach) == ("2025-05-01", False)


def test_another_auction_is_named(web):
    only("datahub")
    web("datahub.gkpge.pl", lambda request: datahub(request, contract="Fix_2"))
    assert "'Fix_2', not of Fix_1" in rdnset("doctor", status=3).out


def test_the_saved_report_has_requests_and_replies_but_no_secret(web, monkeypatch):
    monkeypatch.setenv("RDNSET_ENTSOE_TOKEN", "t0ken-of-ours")
    monkeypatch.setenv("RDNSET_OPEN_METEO_KEY", "k3y-of-ours")
    only("entsoe", "open-meteo", "nbp", "fred")
    web("web-api", lambda request: httpx.Response(401, text=f"<text>Bad: {request.headers['SECURITY_TOKEN']}</text>"))
    web("customer-", lambda request: httpx.Response(200, content=b"\xff" + request.headers["X-Api-Key"].encode()))
    web("api.nbp.pl", nbp)
    web("fred", httpx.ConnectError("refused"))
    run = rdnset("doctor", "--save", "report.json", status=3)
    text = Path("report.json").read_text()
    assert "of-ours" not in text + run.out + run.err
    exchanges = {exchange["url"].split("/")[2]: exchange for exchange in json.loads(text)["exchanges"]}
    assert exchanges["web-api.tp.entsoe.eu"]["body"] == "<text>Bad: [key]</text>"
    assert exchanges["customer-archive-api.open-meteo.com"]["body_base64"] == "/1trZXld"  # \xff[key]
    assert exchanges["fred.stlouisfed.org"]["error"] == "refused"
    assert json.loads(exchanges["api.nbp.pl"]["body"])["code"] == "EUR"
    assert "--save" in rdnset("doctor", "--save", "absent/report.json", status=2).err


def test_the_short_days_that_are_named_and_the_rest_add_up():
    short = [Period(date(2025, 5, 1), date(2025, 5, 2)), Period(date(2025, 5, 10), date(2025, 5, 14))]
    said = str(Verdict("fixing_i_price", fetchable=[], holes=[], short_days=short))
    assert "some hours of 7 days (2025-05-01, 2025-05-02, 2025-05-10 and 4 more)" in said
