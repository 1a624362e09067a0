"""Ranges: halving those that are refused, staying within one page, and links."""

import httpx
import pandas as pd
import pytest

from fetch_support import JANUARY, asked_ranges, datahub, days_of, generation_rows, held, kinds, length_of, nbp, only
from rdnset.fetcher.failures import FetchError
from rdnset.fetcher.http import same_host
from support import rdnset

pytestmark = pytest.mark.usefixtures("web")
TWO_YEARS = ("--start", "2023-01-31", "--end", "2024-12-31")
WORKING_DAYS = len(pd.bdate_range("2023-01-01", "2024-12-31"))


@pytest.mark.parametrize("status", [400, 500])
@pytest.mark.slow
def test_a_new_cap_is_found_once_and_costs_no_day(web, status):
    route = web("api.nbp.pl", lambda request: httpx.Response(status) if length_of(request) > 50 else nbp(request))
    run = rdnset("fetch", "fx", *TWO_YEARS)
    assert held("pln_usd")["values"] == held("pln_eur")["values"] == WORKING_DAYS
    assert "46 days at a time" in run.err
    refused = {str(call.request.url) for call in route.calls if call.response.status_code == status}
    assert len(refused) == 2 * 3  # 366, 183 and 92 days, for each currency


@pytest.mark.parametrize("status", [400, 503])
@pytest.mark.parametrize("bad", [("2024-05-15",), ("2024-12-31",), ("2024-12-16", "2024-12-17", "2024-12-18")])
def test_bad_days_cost_themselves_alone(web, status, bad):
    def provider(request):
        first, last = days_of(request)
        return httpx.Response(status) if any(first <= day <= last for day in bad) else nbp(request)

    route = web("api.nbp.pl", provider)
    (failure,) = rdnset("fetch", "fx", *TWO_YEARS, "--json", status=3).json["failures"]
    assert bad[-1] in failure
    assert held("pln_usd")["values"] == held("pln_eur")["values"] == WORKING_DAYS - len(bad)
    assert route.call_count < 150  # a request for each day would make 1,462


def test_a_request_that_is_wrong_at_any_length_is_not_halved(web):
    route = web("api.nbp.pl", lambda request: httpx.Response(400, text="Unknown field"))
    assert "Unknown field" in rdnset("fetch", "fx", status=3).err
    assert route.call_count == 2 * 3 * 3  # for each currency three ranges, each with a trial at either end


def test_one_broken_feed_does_not_stop_the_others_on_its_host(web):
    web("api.nbp.pl", lambda request: httpx.Response(500) if "/usd/" in request.url.path else nbp(request))
    rdnset("fetch", "fx", *TWO_YEARS, status=3)
    assert (held("pln_usd")["values"], held("pln_eur")["values"]) == (0, WORKING_DAYS)


def test_an_http_link_to_the_same_host_is_followed(web):
    only("pse")

    def paged(request):
        rows = generation_rows(request)
        if "$after" in request.url.params:
            return httpx.Response(200, json={"value": rows[5000:]})
        link = "http://api.raporty.pse.pl/api/his-gen-pal?days={}..{}&$after=1".format(*days_of(request))
        return httpx.Response(200, json={"value": rows[:5000], "nextLink": link})

    web("api.raporty.pse.pl", paged)
    rdnset("fetch", "generation", *JANUARY)
    assert held("solar")["values"] == 22 * 24


def test_a_link_is_followed_over_https_and_to_no_other_port():
    assert same_host("https://a.invalid/x", "HTTP://a.invalid/y?$after=1") == "https://a.invalid/y?$after=1"
    with pytest.raises(FetchError, match="another host"):
        same_host("https://a.invalid/x", "http://a.invalid:8080/y")


def test_no_planned_range_needs_a_second_page():
    most_rows_a_day = {"pse-losses": 4500, "pse-flows": 16 * 100, "pse-generation": 15 * 100, "pse-price": 100}
    seen = set()
    for request in rdnset("fetch", "--dry-run", "--json").json["requests"]:
        days = (pd.Timestamp(request["end"]) - pd.Timestamp(request["start"])).days + 1
        assert days * most_rows_a_day.get(request["feed"], 0) < 100_000
        seen.add(request["feed"])
    assert seen >= set(most_rows_a_day)


@pytest.mark.slow
def test_datahub_is_asked_four_days_at_a_time_and_its_empty_years_once(web, clock):
    only("datahub")
    clock("2025-10-20T11:00+02:00")
    route = web("datahub.gkpge.pl", lambda request: datahub(request, since="2025-09-20"))
    rdnset("fetch", "tge", "--end", "2025-10-15")
    assert {call.request.url.params["page"] for call in route.calls} == {"1"}
    assert (held("fixing_i_price")["start"], held("fixing_i_price")["values"]) == ("2025-09-20", 26 * 24)
    assert len([first for first, _ in asked_ranges(route) if first < "2024-12-31"]) == 9  # 2016 to 2024


def test_datahubs_reply_for_another_auction_is_a_failure_and_no_data(web):
    only("datahub")
    web("datahub.gkpge.pl", lambda request: datahub(request, contract="Fix_2"))
    assert "'Fix_2', not of Fix_1" in rdnset("fetch", "tge", "--start", "2025-06-09", status=3).err
    assert (set(kinds()), held("fixing_i_price")["values"]) == ({"unreadable", "unanswered"}, 0)


def test_brent_comes_from_eia_unless_fred_is_switched_on():
    def feeds():
        return {request["feed"] for request in rdnset("fetch", "fuels", "--dry-run", "--json").json["requests"]}

    assert feeds() & {"eia", "fred"} == {"eia"}
    only("fred")
    assert feeds() == {"fred"}
