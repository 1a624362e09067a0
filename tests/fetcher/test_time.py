"""The deadline, the order of requests, giving way, and providers that have ended."""

import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

import httpx
import pytest

from fetch_support import datahub, days_of, held, nbp, only, tge
from rdnset.archive.store import Archive
from rdnset.config.settings import load_settings
from rdnset.jobs import fetching
from rdnset.sources.feeds import FEEDS
from support import rdnset


def scope_of(*sources, start=date(2025, 6, 8), **options):
    return fetching.fetch_scope(load_settings(), sources, start, None, **options)


def for_release(seconds, *sources, **options):
    return fetching.fetch_for_release(load_settings(), scope_of(*sources, **options), time.monotonic() + seconds)


@pytest.fixture
def stalled():
    """A handler that answers only once the test is over."""
    is_over = threading.Event()
    yield lambda request: is_over.wait() and httpx.Response(503)
    is_over.set()


@pytest.mark.parametrize("opening", [b"HTTP/1.1 200 OK\r\nX-Wait: ", b"HTTP/1.1 200 OK\r\n\r\n"], ids=["head", "body"])
def test_a_trickle_of_bytes_ends_in_a_time_out_and_leaves_no_thread(monkeypatch, opening):
    def trickle(connection):
        with connection, suppress(OSError):
            connection.sendall(opening)
            while True:
                connection.sendall(b".")
                time.sleep(0.02)

    def serve():
        for _ in range(2):  # one for each attempt
            pool.submit(trickle, server.accept()[0])

    only("nbp")
    for name in ("nbp-usd", "nbp-eur"):
        monkeypatch.setitem(FEEDS, name, replace(FEEDS[name], host=replace(FEEDS[name].host, timeout=0.2)))
    threads_before = set(threading.enumerate())
    with socket.create_server(("127.0.0.1", 0)) as server, ThreadPoolExecutor(3) as pool:
        pool.submit(serve)
        monkeypatch.setenv("RDNSET_MIRROR", f"http://127.0.0.1:{server.getsockname()[1]}")
        monkeypatch.setenv("RDNSET_PACE", "0")
        assert "no answer came in time" in rdnset("fetch", "fx", status=3).err
    assert set(threading.enumerate()) <= threads_before


def test_the_deadline_names_a_stalled_provider_whose_fallback_has_not_waited_for_it(web, stalled):
    only("tge", "datahub", "nbp")
    web("tge.pl", stalled)
    web("datahub.gkpge.pl", datahub)
    web("api.nbp.pl", nbp)
    result = for_release(2, "tge", "fx")
    assert (list(result.unfinished), result.failures, result.answered) == (["tge"], [], ["datahub", "nbp"])
    assert (held("fixing_i_price")["end"], held("pln_usd")["end"]) == ("2025-06-11", "2025-06-10")
    unanswered = [entry for entry in Archive(Path("rdnset-data")).entries if entry.kind == "unanswered"]
    assert date(2025, 6, 11) in {entry.last for entry in unanswered}


def test_tomorrows_needs_of_every_feed_go_before_any_history(web):
    only("open-meteo")
    route = web("", lambda request: httpx.Response(400, text="The requested model run is not available"))
    rdnset("fetch", "weather", "--start", "2023-06-01")
    asked = [(call.request.url.path.split("/")[1].split("-")[0], days_of(call.request)[1]) for call in route.calls]
    assert asked[:2] == [("archive", "2025-06-10"), ("previous", "2025-06-11")]
    assert {last[:4] for _, last in asked[2:]} == {"2023", "2024"}


def test_history_that_would_hold_the_release_up_is_left_for_afterwards(web, stalled):
    only("nbp")
    web("api.nbp.pl", lambda request: nbp(request) if days_of(request)[1] > "2025" else stalled(request))
    start = date(2024, 3, 1)
    result = for_release(2, "fx", start=start)
    assert (result.history_left, result.unfinished, held("pln_eur")["start"]) == (True, {}, "2025-01-01")
    late = fetching.fetch_history(load_settings(), scope_of("fx", start=start), time.monotonic() + 0.3)
    assert "2 requests for history are left" in late.unfinished["nbp"]
    route = web("api.nbp.pl", nbp)
    route.reset()
    fetching.fetch_history(load_settings(), scope_of("fx", start=start), time.monotonic() + 60)
    assert (route.call_count, held("pln_eur")["start"]) == (2, "2024-01-31")


@pytest.mark.parametrize("job", ["fetch", "history"])
def test_long_work_gives_way_to_a_refresh_and_loses_nothing(web, stalled, job):
    is_under_way = threading.Event()

    def stalling_once(request):
        if days_of(request)[1] < "2024" and not is_under_way.is_set():
            is_under_way.set()
            return stalled(request)
        return nbp(request)

    only("nbp")
    web("api.nbp.pl", stalling_once)
    settings, scope = load_settings(), scope_of("fx", start=date(2023, 3, 1))
    with ThreadPoolExecutor(1) as pool:
        if job == "fetch":
            long = pool.submit(fetching.fetch, settings, scope)
        else:
            long = pool.submit(fetching.fetch_history, settings, scope, time.monotonic() + 60)
        assert is_under_way.wait(60)
        morning = for_release(30, "fx")
    assert (morning.failures, morning.unfinished, held("pln_usd")["end"]) == ([], {}, "2025-06-10")
    assert (long.result().failures, long.result().gave_way) == ([], job == "history")
    assert held("pln_eur")["start"] == ("2023-01-30" if job == "fetch" else "2024-01-01")


def test_a_lock_that_is_not_given_up_costs_the_fetch_but_raises_nothing(web):
    with Archive(Path("rdnset-data")).writing("import"):
        (failure,) = for_release(0.2).failures
    assert "locked by `rdnset import`" in failure


@pytest.mark.parametrize("next_run", ["2025-06-11T09:00", "2025-06-12T09:00"])
def test_after_a_run_with_the_clock_two_days_ahead_as_of_gives_what_the_archive_held(web, clock, next_run):
    only("nbp")
    web("api.nbp.pl", nbp)
    for now in ("2025-06-12T15:00", next_run):
        clock(f"{now}+02:00")
        rdnset("fetch", "fx", "--start", "2025-06-01", "--end", "2025-06-05", "--refetch")
    archive = Archive(Path("rdnset-data"))
    assert len(archive.standing(datetime.fromisoformat(f"{next_run}+02:00"))) == len(archive.entries) == 4


def test_replies_that_are_dated_back_show_nothing_that_could_not_be_known_by_then(web, clock):
    only("nbp")
    web("api.nbp.pl", nbp)
    for now, last in (("2025-06-12", "2025-06-12"), ("2025-06-10", "2025-06-05")):
        clock(f"{now}T15:00+02:00")
        rdnset("fetch", "fx", "--start", "2025-06-01", "--end", last, "--refetch")
    assert held("pln_eur")["end"] == "2025-06-10"


@pytest.mark.parametrize(
    ("others", "status", "expected"),
    [(["tge"], 410, [("datahub", True)]), (["tge"], 503, [("datahub", False)]), ([], 410, [])],
)
def test_a_failing_provider_is_covered_only_if_another_keeps_its_series_current(web, others, status, expected):
    only("datahub", *others)
    web("tge.pl", tge)
    web("datahub.gkpge.pl", lambda request: httpx.Response(status))
    result = for_release(600, "tge", start=date(2025, 4, 1))
    assert ([(each.provider, each.refuses) for each in result.covered], len(result.failures)) == (expected, 1)
