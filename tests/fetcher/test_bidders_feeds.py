"""PSE's plans and balancing prices, the neighbours' prices, and ECMWF's runs."""

import json
from datetime import date

import httpx
import pandas as pd
import pytest

import formats as f
from fetch_support import JANUARY, days_of, only, versions
from rdnset.basics.errors import ReadError
from rdnset.catalog.marks import BY_SECOND_CUT_OFF, IN_TIME, RESTRICTED
from rdnset.catalog.series import CITIES
from rdnset.sources.common.reading import Hints
from rdnset.sources.common.tracks import to_tracks
from rdnset.sources.feeds import FEEDS
from support import CAPTURES, rdnset


def track_of(feed, content, series, provider="pse", hints=None):
    body = content if isinstance(content, bytes) else json.dumps(content).encode()
    return to_tracks(FEEDS[feed].read([body], hints or Hints())).tracks[series, provider]


def utc(hour):
    return f"{pd.Timestamp(int(hour) * 3600, unit='s'):%Y-%m-%d %H:%M}"


@pytest.mark.parametrize(
    ("stamp", "marks"),
    [
        ("2025-07-08 20:30:00.497", IN_TIME | BY_SECOND_CUT_OFF),
        ("2025-07-09T09:59:59.999999", IN_TIME | BY_SECOND_CUT_OFF),
        ("2025-07-09 10:00:00.001", BY_SECOND_CUT_OFF),
        ("2025-07-09 11:30:20.000", 0),
        ("2025-07-10 08:12:00.000", 0),
        ("2025-07-09", 0),
        (None, 0),
    ],
)
def test_a_plans_row_is_in_time_by_its_local_stamp_alone(stamp, marks):
    row = {
        "plan_dtime_utc": "2025-07-09 23:00:00",  # the end of 10 July's first hour
        "publication_ts": stamp,
        "publication_ts_utc": "2024-10-01 03:51:19.304",
        "fcst_wi_tot_gen": 1200.0,
        "fcst_pv_tot_gen": 0.0,
        "planned_restr_mwe_avail_shutdown": 9000.0,
        "surplus_cap_avail_tso": -150.0,
    }
    track = track_of("pse-plan", {"value": [row]}, "capacity_surplus_forecast")
    assert (utc(track.slot[0]), track.value[0], track.marks[0]) == ("2025-07-09 22:00", -150, marks)


def test_an_hours_imbalance_is_the_sum_of_its_quarters_and_its_price_their_mean():
    quarters = f.hours("2025-01-20", "2025-01-20", "15min")[:4]
    reply = {"value": f.pse_api_rows(quarters, cen_cost=[100, 200, -300, 400], imb_energy=[-10, -20, 5, 1])}
    assert track_of("pse-balancing", reply, "imbalance_volume").value.tolist() == [-24]
    assert track_of("pse-balancing", reply, "cen").value.tolist() == [100]


def test_cros_is_taken_and_not_cro():
    reply = b"Data;Godzina;COR;CRO;CROs;CROz\n20200110;1;-;190,00;162,61;150,00\n"
    track = track_of("pse-old-balancing", reply, "cros")
    assert (utc(track.slot[0]), track.value[0]) == ("2020-01-09 23:00", 162.61)


@pytest.mark.shared
def test_the_real_replies():
    def capture(pattern):
        return next(CAPTURES.glob(pattern)).read_bytes()

    before = track_of("pse-plan", {"value": json.loads(capture("pse-new/pk5l*before*"))}, "wind_forecast")
    assert (utc(before.slot[0]), before.value[0], len(before.slot)) == ("2026-11-17 23:00", 4459, 24)
    assert set(before.marks) == {IN_TIME | BY_SECOND_CUT_OFF}
    assert set(track_of("pse-plan", capture("pse-new/pk5l*overwritten*"), "outage_forecast").marks) == {0}
    assert utc(track_of("pse-balancing", capture("pse-new/price-cost*"), "cen").slot[0]) == "2024-06-13 22:00"
    assert track_of("pse-old-balancing", capture("pse-old/PL_CENY*20231029*"), "cros").value[2] == 404.44
    for day, hours in (("2024-10-27", 25), ("2025-03-30", 23)):
        rows = pd.read_csv(CAPTURES / f"pse-new/pdgopkd_{day}.csv")
        track = track_of("pse-late-plan", {"value": json.loads(rows.to_json(orient="records"))}, "wind_forecast_late")
        assert (len(track.slot), track.value[0]) == (hours, rows["gen_wi"][:4].mean())


def test_tomorrows_plan_and_the_reserve_for_the_day_after_are_asked_for_first(web):
    only("pse")
    route = web("api.raporty.pse.pl", lambda request: httpx.Response(200, json={"value": []}))
    rdnset("fetch", "pse", "--start", "2025-06-10")
    request = route.calls[0].request
    assert (request.url.path.endswith("pk5l-wp"), days_of(request)[1]) == (True, "2025-06-12")


def neighbours(request):
    index = f.hours(*days_of(request))
    licence = "Private use only" if request.url.params["bzn"] == "SE4" else "CC BY 4.0 from somewhere"
    reply = {"unix_seconds": index.as_unit("s").asi8.tolist(), "price": [250] * len(index), "license_info": licence}
    return httpx.Response(200, json=reply | {"unit": "EUR / MWh"})


def test_germany_is_split_and_each_reply_has_its_own_licence(web):
    only("energy-charts", extra="[series]\nprice_cz = false\nprice_sk = true")
    route = web("api.energy-charts.info", neighbours)
    rdnset("fetch", "neighbours", "--start", "2018-10-05", "--end", "2018-10-06")
    assert {(call.request.url.params["bzn"], *days_of(call.request)) for call in route.calls} == {
        ("DE-AT-LU", "2018-09-25", "2018-09-30"),
        ("DE-LU", "2018-10-01", "2018-10-06"),
        ("SE4", "2018-09-25", "2018-10-06"),
        ("SK", "2018-09-25", "2018-10-06"),
    }
    germany, sweden = (versions(name, "energy-charts") for name in ("price_de", "price_se4"))
    assert (len(germany), set(germany["value"]), set(germany["marks"])) == (12 * 24, {250}, {0})
    assert set(sweden["marks"]) == {RESTRICTED}


def test_all_zones_share_one_limit_with_polands_price(web):
    only("energy-charts")
    (lane,) = rdnset("fetch", "tge", "neighbours", *JANUARY, "--dry-run", "--json").json["lanes"]
    assert (lane["requests"], lane["seconds"]) == (4, 4 * 3 + 3 * 31)


def test_quick_says_what_it_leaves_for_later_and_a_later_fetch_gets_it(web):
    only("energy-charts", extra="[fetch]\nstart = 2025-02-01")
    web("api.energy-charts.info", neighbours)
    assert "Run `rdnset fetch` without --quick" in rdnset("fetch", "neighbours", "--quick").err
    assert len(versions("price_de", "energy-charts")) == 30 * 24
    assert rdnset("fetch", "neighbours", "--json").json["notes"] == []
    assert versions("price_de", "energy-charts").index[0] == pd.Timestamp("2025-01-21T23:00Z")


def run_reply(start, days, blank=None):
    """Each value is half the hours since the run's start."""
    times = [int(pd.Timestamp(start, tz="UTC").timestamp()) + 3600 * lead for lead in range(24 * days)]
    units = {"temperature_2m": "°C", "wind_speed_100m": "m/s", "cloud_cover": "%", "shortwave_radiation": "W/m²"}
    hourly = {name: [None if name == blank else lead / 2 for lead in range(len(times))] for name in units}
    shared = {"utc_offset_seconds": 0, "hourly_units": units, "hourly": {"time": times} | hourly}
    return [{"latitude": city.latitude, "longitude": city.longitude} | shared for city in CITIES.values()]


@pytest.mark.parametrize(("day", "hours", "first_lead"), [(26, 25, 22), (27, 24, 23)])
def test_a_run_gives_its_delivery_day_alone(day, hours, first_lead):
    reply, asked = run_reply(f"2025-10-{day - 1}", 2), Hints(first=date(2025, 10, day), last=date(2025, 10, day))
    temperature = track_of("ecmwf-run", reply, "temp_forecast_krk", "ecmwf", asked)
    radiation = track_of("ecmwf-run", reply, "solar_radiation_forecast_krk", "ecmwf", asked)
    assert (2 * temperature.value).tolist() == list(range(first_lead, first_lead + hours))
    assert (2 * radiation.value).tolist() == list(range(first_lead + 1, first_lead + 1 + hours))


def test_a_later_run_than_was_asked_for_is_refused():
    with pytest.raises(ReadError, match="not the run of 2025-06-09 00:00"):
        FEEDS["ecmwf-run"].read([json.dumps(run_reply("2025-06-09T06:00", 2)).encode()], Hints(first=date(2025, 6, 10)))


def test_older_runs_stand_in_newest_first_and_only_for_what_is_lacking(web):
    def runs(request):
        run = request.url.params["run"]
        if run in ("2025-06-04T00:00", "2025-06-06T00:00", "2025-06-05T18:00"):
            return httpx.Response(400, json={"error": True, "reason": "The requested model run is not available."})
        blank = "cloud_cover" if run == "2025-06-08T00:00" else None
        return httpx.Response(200, json=run_reply(run, int(request.url.params["forecast_days"]), blank))

    route = web("single-runs-api", runs)
    web("archive-api", lambda request: httpx.Response(503))
    rdnset(
        "fetch", "weather", "--start", "2025-06-10", status=3
    )  # the last resort is not played, so asking it would fail the test
    older = [call.request.url.params["run"] for call in route.calls if call.request.url.params["forecast_days"] == "3"]
    assert older == ["2025-06-07T18:00", "2025-06-05T18:00", "2025-06-03T18:00", "2025-06-05T12:00"]
    assert versions("temp_forecast_waw", "ecmwf-older").loc["2025-06-07T00:00Z", "value"] == 36 / 2
    assert versions("temp_forecast_waw", "ecmwf").loc["2025-06-11T00:00Z", "value"] == 24 / 2


def test_the_last_resort_is_asked_when_the_runs_host_is_down(web):
    web("single-runs-api", lambda request: httpx.Response(503))
    web("archive-api", lambda request: httpx.Response(503))
    last_resort = web("previous-runs-api", lambda request: httpx.Response(401))
    rdnset("fetch", "weather", "--start", "2025-06-10", status=3)
    assert [days_of(call.request) for call in last_resort.calls] == [("2025-05-30", "2025-06-11")]
