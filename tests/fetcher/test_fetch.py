"""Requests, errors and planning, against providers played by respx."""

import json
import shutil
from pathlib import Path

import httpx
import pandas as pd
import pytest

import formats as f
import rdnset as api
from fetch_support import HTML, JANUARY, after, days_of, energy_charts, generation_rows, held, kinds, nbp, only, value
from rdnset.archive.store import Archive
from rdnset.basics import limits
from rdnset.fetcher.requester import Requester
from support import rdnset

pytestmark = pytest.mark.usefixtures("web")


def test_a_finished_range_is_asked_once_with_lead_in_and_an_honest_agent(web):
    route = web("api.nbp.pl", nbp)
    planned = rdnset("fetch", "fx", *JANUARY, "--dry-run", "--json").json
    assert (len(planned["requests"]), route.call_count, Path("rdnset-data").exists()) == (2, 0, False)
    assert api.fetch("fx", start="2025-01-20", end="2025-01-31").requests == 2
    assert days_of(route.calls[0].request) == ("2024-12-21", "2025-01-31")
    assert route.calls[0].request.headers["User-Agent"].startswith("rdnset/")
    assert rdnset("fetch", "fx", *JANUARY, "--json").json["requests"] == 0


def test_refetch_takes_a_reissue_and_an_unchanged_reply_takes_no_space(web):
    web("api.nbp.pl", nbp)
    rdnset("fetch", "fx", *JANUARY)
    before = {path: path.stat().st_size for path in Path("rdnset-data").rglob("*")}
    assert rdnset("fetch", "fx", *JANUARY, "--refetch", "--json").json["requests"] == 2
    assert {path: path.stat().st_size for path in Path("rdnset-data").rglob("*")} == before
    for mid in (4.1, 4.0):
        web("api.nbp.pl", lambda request, mid=mid: nbp(request, mid))
        rdnset("fetch", "fx", *JANUARY, "--refetch")
        assert value("pln_usd", "2025-01-22T12:00") == mid


PASSING = {
    "500": httpx.Response(500),
    "429": httpx.Response(429),
    "html": HTML,
    "no body": httpx.Response(200),
    "half a body": httpx.Response(200, content=b'{"code": "USD", "rates": [{"eff'),
    "a stray 404": httpx.Response(404, content="\ufeff404 NotFound".encode()),
    "hang-up": httpx.RemoteProtocolError("Server disconnected"),
    "time-out": httpx.ReadTimeout("slow"),
}


@pytest.mark.parametrize("fault", PASSING)
def test_a_passing_fault_is_retried_and_never_stored(web, fault):
    route = web("api.nbp.pl", after(PASSING[fault]))
    rdnset("fetch", "fx", *JANUARY)
    assert (route.call_count, kinds()) == (3, ["reply", "reply"])


@pytest.mark.parametrize("fault", PASSING)
def test_a_lasting_fault_is_named_and_replaces_nothing(web, fault):
    web("api.nbp.pl", nbp)
    rdnset("fetch", "fx", *JANUARY)
    route = web("api.nbp.pl", after(*[PASSING[fault]] * 99))
    route.reset()
    (failure,) = rdnset("fetch", "fx", "--refetch", "--json", status=3).json["failures"]
    assert failure.startswith("nbp (api.nbp.pl), nbp-")
    assert "left for the next run" in failure
    assert route.call_count <= 10
    assert value("pln_usd", "2025-01-22T12:00") == 4


def test_pauses_back_off_and_retry_after(web, monkeypatch):
    slept = []
    monkeypatch.setenv("RDNSET_PACE", "2")
    monkeypatch.setattr(Requester, "_sleep", lambda self, seconds: slept.append(seconds))
    monkeypatch.setattr(Requester, "wait_for", lambda self, request: 0)
    later = "Tue, 10 Jun 2025 09:01:00 GMT"
    failures = [
        httpx.Response(503),
        httpx.Response(503),
        *(httpx.Response(429, headers={"Retry-After": text}) for text in ("40", later)),
    ]
    web("api.nbp.pl", after(*failures))
    rdnset("fetch", "fx", *JANUARY)
    first, second, *asked = filter(None, slept)
    assert (2 < first < 4, 4 < second < 6, asked) == (True, True, [80, 120])


def test_the_pace_holds_only_with_a_mirror(monkeypatch):
    from rdnset.config.settings import Settings
    from rdnset.fetcher.http import Client

    assert Client(Settings(Path())).pace == 0
    monkeypatch.delenv("RDNSET_MIRROR")
    assert Client(Settings(Path())).pace == 1


def test_a_host_that_is_down_holds_back_no_other(web):
    only("nbp", "fred")
    web("api.nbp.pl", nbp)
    web("fred", httpx.ConnectError("refused"))
    with pytest.raises(api.FetchFailedError, match=r"fred.*connection failed"):
        api.fetch(start="2025-01-20", end="2025-01-31")
    assert held("pln_eur")["values"] == 30


def test_an_unknown_shape_is_kept_for_a_later_parser(web, monkeypatch):
    web("api.nbp.pl", lambda request: httpx.Response(200, json={"v2": nbp(request).json()}))
    assert "kept but not used" in rdnset("fetch", "fx", *JANUARY, status=3).err
    assert (kinds(), held("pln_usd")["values"]) == (["unreadable"] * 2, 0)
    monkeypatch.setattr("rdnset.sources.nbp.feeds.load_json", lambda body: json.loads(body)["v2"])
    monkeypatch.setattr("rdnset.archive.store.PARSER_VERSION", 99)
    assert held("pln_usd")["values"] == 30


def test_nbps_shorter_limit_is_followed(web):
    def strict(request):
        first, last = map(pd.Timestamp, days_of(request))
        return (
            httpx.Response(400, text="400 BadRequest - Przekroczony limit 93 dni")
            if (last - first).days >= 93
            else nbp(request)
        )

    web("api.nbp.pl", strict)
    rdnset("fetch", "fx", "--start", "2023-01-31", "--end", "2024-12-31")
    assert held("pln_usd")["values"] == held("pln_eur")["values"] == len(pd.bdate_range("2023-01-01", "2024-12-31"))


def test_not_published_yet_is_asked_again_but_a_lasting_hole_rarely(web, clock):
    web("api.nbp.pl", lambda request: httpx.Response(404, text="404 NotFound - Not Found - Brak danych"))
    assert [rdnset("fetch", "fx", *JANUARY, "--json").json["requests"] for _ in range(2)] == [2, 0]
    assert [rdnset("fetch", "fx", "--start", "2025-06-10", "--json").json["requests"] for _ in range(2)] == [2, 2]
    clock("2025-07-11T11:00+02:00")
    assert [rdnset("fetch", "fx", *JANUARY, "--json").json["requests"] for _ in range(2)] == [2, 0]


def test_a_damaged_raw_file_is_fetched_again(web):
    web("api.nbp.pl", nbp)
    rdnset("fetch", "fx", *JANUARY)
    for mid in (4.0, 4.2):
        archive = Archive(Path("rdnset-data"))
        archive.raw.path(archive.standing()[0].parts[0]).write_bytes(b"rot")
        shutil.rmtree("rdnset-data/cache")
        web("api.nbp.pl", lambda request, mid=mid: nbp(request, mid))
        assert rdnset("fetch", "fx", *JANUARY, "--json").json["requests"] == 1
        rdnset("repair")
        assert value("pln_usd", "2025-01-22T12:00") == mid


def test_pages_are_followed_and_parsed_as_one(web):
    only("pse")

    def paged(request):
        rows, skip = generation_rows(request), int(request.url.params.get("$after", 0))
        link = "https://api.raporty.pse.pl/api/his-gen-pal?days={}..{}&$after={}".format(*days_of(request), skip + 7001)
        return httpx.Response(
            200, json={"value": rows[skip : skip + 7001]} | ({"nextLink": link} if rows[skip + 7001 :] else {})
        )

    route = web("api.raporty.pse.pl", paged)
    rdnset("fetch", "generation", *JANUARY)
    assert b"$filter=business_date%20ge%20%272025-01-10%27" in route.calls[0].request.url.query
    assert (route.call_count, held("solar")["values"], kinds()) == (3, 22 * 24, ["reply"])


@pytest.mark.parametrize(
    ("link", "words"),
    [
        (lambda n: "https://elsewhere.invalid/api", "another host"),
        (lambda n: "https://api.raporty.pse.pl/api/x?page=2", "circle"),
        (lambda n: f"https://api.raporty.pse.pl/api/x?page={n}", f"over {limits.PAGES} pages"),
    ],
)
def test_bad_paging_is_a_failure_and_no_data(web, link, words):
    only("pse")
    route = web(
        "api.raporty.pse.pl",
        lambda request: httpx.Response(200, json={"value": [], "nextLink": link(route.call_count)}),
    )
    assert words in rdnset("fetch", "generation", *JANUARY, status=3).err
    assert kinds() == []


def test_a_reply_that_is_capped_without_a_link_is_continued(web):
    only("pse")
    web("api.raporty.pse.pl", lambda request: httpx.Response(200, json={"value": generation_rows(request)[:5000]}))
    rdnset("fetch", "generation", *JANUARY)
    assert (held("wind")["values"], held("wind")["end"]) == (22 * 24, "2025-01-31")


def test_a_reply_past_the_limit_is_refused(web):
    web("api.nbp.pl", lambda request: httpx.Response(200, content=iter(lambda: bytes(limits.MEGABYTE), None)))
    assert "the reply is over 128 MB" in rdnset("fetch", "fx", *JANUARY, status=3).err


def test_a_null_never_replaces_a_value_and_recent_days_are_revised(web, clock):
    only("pse")
    recent = ("fetch", "generation", "--start", "2025-06-01", "--end", "2025-06-05")
    for text, expected in (("9000,5", 9000.5), (None, 9000.5), ("9100,0", 9100)):
        web(
            "api.raporty.pse.pl",
            lambda request, text=text: httpx.Response(200, json={"value": generation_rows(request, text)}),
        )
        rdnset(*recent)
        assert value("hard_coal", "2025-06-03T12:00") == expected
    clock("2025-08-01T11:00+02:00")
    assert [rdnset(*recent, "--json").json["requests"] for _ in range(2)] == [1, 0]


def test_a_fallback_is_asked_only_for_what_the_better_provider_lacks(web):
    def with_a_hole(request):
        return httpx.Response(
            200,
            json={
                "value": [row for row in generation_rows(request) if not row["dtime_utc"].startswith("2025-01-25 1")]
            },
        )

    web("api.raporty.pse.pl", with_a_hole)
    fallback = web("api.energy-charts.info", energy_charts)
    rdnset("fetch", "generation", *JANUARY)
    assert [days_of(call.request) for call in fallback.calls] == [("2025-01-25", "2025-01-25")]
    assert [value("hard_coal", f"2025-01-25T{hour}:00Z") for hour in ("05", "15")] == [9000.5, 700]


def test_a_fallback_steps_in_for_a_provider_that_is_down(web):
    web("api.raporty.pse.pl", after(*[httpx.Response(503)] * 99))
    web("api.energy-charts.info", energy_charts)
    rdnset("fetch", "generation", *JANUARY, status=3)
    assert held("wind")["providers"] == ["energy-charts"]


def test_energy_charts_404_is_not_believed_at_once(web):
    only("energy-charts")
    web("api.energy-charts.info", lambda request: httpx.Response(404, text="no content available"))
    assert [rdnset("fetch", "generation", *JANUARY, "--json").json["requests"] for _ in range(4)] == [1, 1, 1, 0]


def test_tges_page_for_another_day_is_a_failure(web):
    only("tge")
    web("tge.pl", lambda request: httpx.Response(200, content=f.tge_page("2025-06-11")))
    run = rdnset("fetch", "tge", "--start", "2025-06-11", status=3)
    assert "the page shows delivery on 2025-06-11, not on 2025-06-10" in run.err
    assert held("fixing_i_price")["values"] == 24


def test_the_old_site_goes_by_calendar_months_losses_first_newest_first_and_quick_leaves_it_out(web):
    only("pse")
    route = web("www.pse.pl", lambda request: httpx.Response(404, html="<html>Not found</html>"))
    span = ("fetch", "pse", "--start", "2019-01-10", "--end", "2019-03-03")
    assert "without --quick" in rdnset(*span, "--quick").err
    rdnset(*span)
    asked = [call.request.url.path.split("/")[-5::2] for call in route.calls]
    assert asked[:3] == [
        ["PL_WYK_UBYTKI", *days]
        for days in (("20190301", "20190331"), ("20190201", "20190228"), ("20190101", "20190131"))
    ]
    assert [last for _, _, last in asked[4:12]] == sorted((last for _, _, last in asked[4:12]), reverse=True)
    assert [code for code, _, _ in asked[12:]] == ["PL_CENY_ROZL_RB"] * 4


def test_half_a_csv_reply_is_no_data(web):
    only("fred")
    web(
        "fred",
        lambda request: httpx.Response(200, text="observation_date,DCOILBRENTEU\n2025-01-20,80.11\n2025-01-21,7"),
    )
    assert "breaks off" in rdnset("fetch", "fuels", *JANUARY, status=3).err


def test_the_key_goes_in_a_header_and_is_never_shown_or_stored(web, monkeypatch):
    monkeypatch.setenv("RDNSET_OPEN_METEO_KEY", "k3y-of-ours")
    route = web(
        "customer-", lambda request: httpx.Response(400, json={"error": True, "reason": "k3y-of-ours is not valid"})
    )
    runs = [rdnset("fetch", "weather", *JANUARY, "--json", status=3), rdnset("fetch", "weather", "--dry-run")]
    request = route.calls[0].request
    assert (request.headers["X-Api-Key"], "timezone" in request.url.params) == ("k3y-of-ours", False)
    assert "is not valid" in runs[0].err
    stored = b"".join(path.read_bytes() for path in Path("rdnset-data").rglob("*") if path.is_file()).decode("latin-1")
    assert "k3y" not in stored + str(request.url) + "".join(run.out + run.err for run in runs)


def test_a_spent_daily_allowance_is_not_retried(web):
    route = web(
        "", lambda request: httpx.Response(429, json={"error": True, "reason": "Daily API request limit exceeded."})
    )
    assert "no more requests for now" in rdnset("fetch", "weather", status=3).err
    assert route.call_count == 1
