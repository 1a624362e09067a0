"""A small fault in a reply costs only what it touches, and a refused reply changes nothing."""

import json
from datetime import UTC, date, datetime, timedelta

import httpx
import pandas as pd
import pytest

import formats as f
from fetch_support import JANUARY, days_of, held, kinds, nbp, only, value
from rdnset.archive.index import Entry
from rdnset.fetcher.allowance import Allowance
from rdnset.sources.feeds import FEEDS
from support import rdnset

pytestmark = pytest.mark.usefixtures("web")


def test_a_stale_reply_to_another_request_does_not_undo_a_correction(web):
    stale = {}
    web("api.nbp.pl", lambda request: stale.setdefault(request.url.path.split("/")[-4], nbp(request, 4.0)))
    rdnset("fetch", "fx", *JANUARY)
    web("api.nbp.pl", lambda request: nbp(request, 4.1))
    rdnset("fetch", "fx", *JANUARY, "--refetch")
    web("api.nbp.pl", lambda request: httpx.Response(200, content=stale[request.url.path.split("/")[-4]].content))
    assert "for other days" in rdnset("fetch", "fx", "--start", "2025-05-01", "--end", "2025-05-10", status=3).err
    assert value("pln_usd", "2025-01-22T12:00") == 4.1


@pytest.mark.parametrize("odd", ["3.4e38", '"b.d."', "-nan", "Infinity"])
def test_an_odd_load_does_not_cost_tomorrows_forecast(web, odd):
    def load(request):
        quarters = f.hours(*days_of(request), "15min")
        measured = pd.Series(18_000, quarters, object).where(quarters < "2025-06-09T22:00Z", None)
        measured[quarters == "2025-06-08T10:15Z"] = "ODD"
        rows = f.pse_api_rows(quarters, load_actual=list(measured), load_fcst=18_100)
        return httpx.Response(200, text=json.dumps({"value": rows}).replace('"ODD"', odd))

    only("pse")
    web("api.raporty.pse.pl/api/kse-load", load)
    web("api.raporty.pse.pl", lambda request: httpx.Response(200, json={"value": []}))
    assert "no usable number" in rdnset("fetch", "pse", "--start", "2025-06-08").err
    assert (held("load")["values"], held("load_forecast")["end"]) == (12 * 24 - 1, "2025-06-11")


@pytest.mark.parametrize(
    "body", ["Unexpected error while streaming data: modelRunUnavailable(x)", "[" + "1," * 4000 + "modelRunUnavailable"]
)
def test_a_missing_run_under_status_200_is_no_data_and_is_not_retried(web, body):
    only("open-meteo", "ecmwf")
    route = web("single-runs", lambda request: httpx.Response(200, text=body))
    web("", lambda request: httpx.Response(400, text="The requested model run is not available"))
    rdnset("fetch", "weather", "--start", "2025-01-20", "--end", "2025-01-20")
    assert (route.call_count, set(kinds())) == (11, {"empty"})  # the day, and ten of lead-in


def test_the_whole_history_of_weather_is_spread_over_more_than_an_hour(clock):
    clock("2026-12-20T11:00+01:00")
    assert 3600 <= rdnset("fetch", "weather", "--dry-run", "--json").json["seconds"] < 7200


def test_an_allowance_counts_earlier_runs_and_keeps_a_reserve_for_the_morning():
    feed, now, day = FEEDS["ecmwf-run"], datetime(2026, 1, 1, 9, tzinfo=UTC), date(2025, 1, 1)
    assert (feed.weight(1), round(FEEDS["weather"].weight(365))) == (4, 42)
    allowance = Allowance(feed.host, pace=1)
    allowance.recall([Entry(1, now - timedelta(minutes=20), "reply", feed=feed.name, first=day, last=day)] * 1000, now)
    assert allowance.wait_for(4, share=1) == 0
    assert allowance.wait_for(4, share=0.8) == pytest.approx(40 * 60, abs=60)
