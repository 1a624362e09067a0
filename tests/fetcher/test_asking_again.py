"""When a day is asked for again: corrections, holes, the sweep, the budget, and a wrong clock."""

import itertools

import httpx
import pandas as pd
import pytest

import formats as f
from fetch_support import (
    JANUARY,
    asked_ranges,
    datahub,
    days_of,
    energy_charts,
    generation_rows,
    held,
    nbp,
    only,
    stored_bytes,
    tge,
    value,
)
from support import rdnset

pytestmark = pytest.mark.usefixtures("web")
NO_TABLE = httpx.Response(404, text="404 NotFound - Not Found - Brak danych")


def requests_of(*arguments):
    return rdnset("fetch", *arguments, "--json").json["requests"]


def pages_of(route):
    """The delivery days that TGE was asked for since the last look."""
    days = [pd.to_datetime(call.request.url.params["dateShow"], dayfirst=True) for call in route.calls]
    route.reset()
    return [f"{day + pd.Timedelta(days=1):%m-%d}" for day in days]


def test_the_last_days_prices_are_asked_for_on_every_run(web):
    only("tge")
    route = web("tge.pl", tge)
    rdnset("fetch", "tge", "--start", "2025-06-10")
    route.reset()
    rdnset("fetch", "tge", "--start", "2025-06-10")
    assert pages_of(route) == ["06-11", "06-10", "06-09", "06-08"]


@pytest.mark.slow
def test_a_missing_day_is_asked_for_daily_while_the_page_shows_it(web, clock):
    only("tge")
    without_prices = f.tge_page("2025-06-01", hourly=False)

    def provider(request):
        is_missing = request.url.params["dateShow"] == "31-05-2025"
        return httpx.Response(200, content=without_prices) if is_missing else tge(request)

    route = web("tge.pl", provider)
    asked_on = []
    for day in ("06-10", "06-10", "06-11", "07-28", "07-29", "07-30"):
        clock(f"2025-{day}T11:00+02:00")
        rdnset("fetch", "tge", "--start", "2025-06-01", "--end", "2025-06-01")
        asked_on += [day] * pages_of(route).count("06-01")
    assert asked_on == ["06-10", "06-11", "07-28", "07-29"]


@pytest.mark.slow
def test_an_empty_reply_is_asked_for_the_next_day_and_then_ever_more_rarely(web, clock):
    web("api.nbp.pl", lambda request: NO_TABLE)
    asked_after = []
    for days in range(15):
        clock(f"2025-06-{10 + days}T11:00+02:00")
        asked_after += [days] * bool(requests_of("fx", *JANUARY))
    assert asked_after == [0, 1, 2, 3, 4, 6, 9, 13]


def test_the_sweep_brings_a_bulk_correction_and_unchanged_years_take_no_space(web, clock):
    def corrected(request):
        return nbp(request, 4.5 if days_of(request)[0].startswith("2019") else 4.0)

    clock("2025-01-02T13:00+01:00")
    route = web("api.nbp.pl", nbp)
    rdnset("fetch", "fx")
    first_ranges, before = set(asked_ranges(route)), stored_bytes()
    route = web("api.nbp.pl", corrected)
    route.reset()

    clock("2025-02-03T13:00+01:00")
    assert requests_of("fx", "--end", "2024-12-31") == 0
    rdnset("fetch", "fx")
    assert value("pln_usd", "2019-06-12T12:00") == 4.5
    assert {days for days in asked_ranges(route) if days[0] < "2025"} == {d for d in first_ranges if d[0] < "2025"}
    assert stored_bytes() - before < 1.5 * before / 9  # the corrected year of nine, and the new month
    assert requests_of("fx") == 0


@pytest.mark.slow
def test_upkeep_keeps_to_the_budget_and_gets_through_in_the_end(web, clock):
    def capped(request):
        first, last = map(pd.Timestamp, days_of(request))
        return httpx.Response(400) if (last - first).days > 100 else nbp(request, 4.5)

    web("api.nbp.pl", nbp)
    rdnset("fetch", "fx")
    web("api.nbp.pl", capped)
    clock("2025-07-15T13:00+02:00")
    counts = [requests_of("fx") for _ in range(5)]
    assert (max(counts), counts[-1]) == (40, 0)
    assert {value("pln_eur", f"{year}-02-10T12:00") for year in (2016, 2020, 2025)} == {4.5}


def test_failed_upkeep_is_noted_and_fails_no_run(web, clock):
    web("api.nbp.pl", nbp)
    rdnset("fetch", "fx")
    web("api.nbp.pl", lambda request: nbp(request) if days_of(request)[0] > "2025" else httpx.Response(503))
    clock("2025-07-15T13:00+02:00")
    assert "upkeep was put off" in rdnset("fetch", "fx").err


def test_a_reply_that_differs_only_in_its_stamp_takes_no_space(web):
    only("tge")
    visits = itertools.count()
    web("tge.pl", lambda request: httpx.Response(200, content=b"<!-- %d -->" % next(visits) + tge(request).content))
    rdnset("fetch", "tge", "--start", "2025-06-10")
    before = stored_bytes()
    assert requests_of("tge", "--start", "2025-06-10") == 4
    assert stored_bytes() == before


def test_a_run_with_the_clock_a_year_ahead_stops_nothing(web, clock):
    def published_through(day):
        def provider(request):
            rates = [rate for rate in nbp(request).json()["rates"] if rate["effectiveDate"] <= day]
            return httpx.Response(200, json=nbp(request).json() | {"rates": rates}) if rates else NO_TABLE

        return provider

    web("api.nbp.pl", published_through("2025-06-10"))
    clock("2026-06-10T13:00+02:00")
    rdnset("fetch", "fx", "--start", "2025-06-01")
    web("api.nbp.pl", published_through("2025-06-11"))
    clock("2025-06-11T13:00+02:00")
    assert "clock" in rdnset("fetch", "fx", "--start", "2025-06-01").err
    assert held("pln_usd")["end"] == "2025-06-11"


def test_a_value_that_is_set_aside_is_asked_of_the_next_provider_and_again_of_its_own(web, clock):
    def pse_with(glitch):
        def provider(request):
            rows = generation_rows(request)
            for row in rows:
                if row["alias_entsoe"] == "B05" and row["dtime_utc"].startswith("2025-01-25 12"):
                    row["value"] = glitch
            return httpx.Response(200, json={"value": rows})

        return provider

    web("api.raporty.pse.pl", pse_with("-99999,0"))
    web("api.energy-charts.info", energy_charts)
    rdnset("fetch", "generation", *JANUARY)
    assert value("hard_coal", "2025-01-25T12:00Z") == 700
    web("api.raporty.pse.pl", pse_with("9000,5"))
    clock("2025-06-11T11:00+02:00")
    assert requests_of("generation", *JANUARY) == 1
    assert value("hard_coal", "2025-01-25T12:00Z") == 9000.5


def test_the_holes_of_all_series_but_the_target_share_one_line():
    only("nbp")
    (hole,) = rdnset("fetch", "generation", *JANUARY, "--json").json["holes"]
    assert "hard_coal has a hole of 12 days between 2025-01-20 and 2025-01-31, and 7 other series" in hole


@pytest.mark.slow
def test_the_sweep_of_a_host_that_is_down_leaves_room_for_the_others(web, clock):
    only("datahub", "nbp", extra="[fetch]\nstart = 2025-10-11")
    web("datahub.gkpge.pl", datahub)
    web("api.nbp.pl", nbp)
    for day, source in (("01", "tge"), ("02", "fx")):  # DataHub has waited longer, and has more than a run's worth
        clock(f"2026-03-{day}T13:00+01:00")
        rdnset("fetch", source)
    clock("2026-04-01T13:00+02:00")
    planned = rdnset("fetch", "tge", "fx", "--dry-run", "--json").json["requests"]
    assert (len(planned), sum(request["feed"] == "nbp-usd" and request["end"] < "2026" for request in planned)) == (
        34,
        1,
    )
