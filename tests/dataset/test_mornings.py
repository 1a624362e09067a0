"""A row of `ex_ante` stays as its morning saw it."""

from dataclasses import replace
from datetime import date

import httpx
import numpy as np
import pandas as pd
import pytest
import respx

import formats as f
from fetch_support import MIRROR, nbp
from rdnset.archive.history import Ask, History
from rdnset.archive.index import Entry
from rdnset.catalog.columns import FLAG_NAMES
from rdnset.catalog.marks import IN_TIME, MARKS_DTYPE, RESTRICTED
from rdnset.catalog.series import CITIES, SERIES
from rdnset.clock.timegrid import Grid, day_number
from rdnset.dataset.provenance import provenance
from rdnset.dataset.readiness import readiness
from rdnset.dataset.tables import Shape, assemble
from rdnset.sources.common.tracks import Parsed, Track
from support import rdnset, with_own

DAY = date(2026, 1, 20)
ROWS = Grid.between(DAY, DAY)


def at(clock, day=19):
    return pd.Timestamp(f"2026-01-{day} {clock}", tz=f.WARSAW).to_pydatetime()


def reply(name, first, last, value, marks=0):
    """The same values on each of these days of January."""
    days = Grid.between(date(2026, 1, first), date(2026, 1, last))
    slots = (days.days if SERIES[name].daily else days.slots).astype(np.int32)
    track = Track(slots, np.resize(np.asarray(value, float), len(slots)), np.full(len(slots), marks, MARKS_DTYPE))
    return Parsed(tracks={(name, SERIES[name].providers[0]): track})


def history_of(*arrivals, asks=()):
    entries = [(Entry(number, time, "reply"), parsed) for number, (time, parsed) in enumerate(arrivals, 1)]
    return replace(History().extended(entries), asks=asks)


def tables(*arrivals, asks=()):
    return assemble(history_of(*arrivals, asks=asks), ROWS, Shape("fixing_i_price", ex_ante_last=ROWS.last)).tables


def cell(table, name, hour=12):
    cells = table.cells[name]
    return None if np.isnan(cells.value[hour]) else cells.value[hour], FLAG_NAMES[cells.flag[hour]]


@pytest.mark.parametrize(
    ("asked", "came", "expected", "stood"),
    [
        ("09:30", "09:50", 20_000, True),
        ("09:30", "10:05", None, True),
        ("09:30", "15:00", None, True),
        ("10:05", "10:05", 20_000, False),
        ("10:05", "15:00", None, True),
        ("14:00", "15:00", 20_000, False),
    ],
)
def test_a_value_that_the_morning_asked_for_in_vain_stays_out(asked, came, expected, stood):
    made = tables(
        (at("08:00"), reply("load_forecast", 10, 19, 19_000)),
        (at(came), reply("load_forecast", 20, 20, 20_000)),
        asks=[Ask(at(asked), ("load", "load_forecast"), date(2026, 1, 18), DAY)],
    )
    assert cell(made["ex_ante"], "load_forecast")[0] == expected
    assert set(made["ex_ante"].as_it_stood) == {stood}
    assert cell(made["extras"], "load_forecast") == (20_000, "observed")


@pytest.mark.parametrize(
    "ask",
    [
        Ask(at("09:30"), ("wind",), DAY, DAY),
        Ask(at("09:30"), ("load_forecast",), date(2026, 1, 18), date(2026, 1, 19)),
        Ask(at("09:30", day=18), ("load_forecast",), DAY, DAY),
    ],
)
def test_a_request_for_something_else_keeps_nothing_out(ask):
    made = tables((at("08:00"), Parsed()), (at("15:00"), reply("load_forecast", 20, 20, 20_000)), asks=[ask])
    assert cell(made["ex_ante"], "load_forecast") == (20_000, "observed")


def test_the_providers_own_stamp_is_proof_enough():
    late = (at("15:00"), reply("load_forecast", 20, 20, 20_000, IN_TIME))
    made = tables((at("08:00"), Parsed()), late, asks=[Ask(at("09:30"), ("load_forecast",), DAY, DAY)])
    assert cell(made["ex_ante"], "load_forecast") == (20_000, "observed")


def test_what_the_morning_filled_or_carried_stays_so():
    morning = [(at("09:30"), reply("load", 1, 17, 17_000)), (at("09:30"), reply("gas_price", 10, 18, 150))]
    later = [(at("15:00"), reply("load", 18, 18, 25_000)), (at("15:00"), reply("gas_price", 19, 19, 190))]
    asks = [Ask(at("09:30"), ("load", "gas_price"), date(2026, 1, 1), DAY)]
    for arrivals in (morning, morning + later):
        table = tables(*arrivals, asks=asks)["ex_ante"]
        assert cell(table, "load_lag48") == (17_000, "derived_from_filled")
        assert cell(table, "gas_price_last") == (150, "carried")


def test_a_gap_in_one_fixing_follows_the_other():
    table = tables(
        (at("09:00"), reply("fixing_i_price", 5, 18, 320)),
        (at("09:00"), reply("fixing_ii_price", 5, 18, 320)),
        (at("09:00"), reply("fixing_ii_price", 19, 19, [320] * 6 + [0] * 18)),
    )["ex_ante"]
    assert cell(table, "fixing_i_price_lag24") == (0, "derived_from_filled")


@pytest.mark.parametrize(("last_day", "is_restricted"), [(20, False), (17, True)])
def test_a_series_that_follows_a_restricted_guide_in_a_gap_is_restricted(last_day, is_restricted):
    history = history_of(
        (at("09:00", day=22), reply("wind", 1, last_day, 3000)),
        (at("09:00", day=22), reply("wind_forecast_late", 1, 20, 2900, RESTRICTED)),
    )
    dataset = assemble(history, ROWS, Shape("fixing_i_price", ex_ante_last=ROWS.last))
    assert ("wind" in provenance(dataset).restricted) == is_restricted


def wind_of(first, last, factor=400):
    """Four cities' forecasts of wind speed, and the late forecast of output."""
    speed = np.random.default_rng(0).uniform(3, 12, 31 * 24)[(first - 1) * 24 :]
    replies = [reply(f"wind_speed_forecast_{city}", first, last, speed) for city in CITIES]
    replies.append(reply("wind_forecast_late", first, min(last, 19), factor * speed))
    return Parsed(tracks={key: track for each in replies for key, track in each.tracks.items()})


def test_a_revision_of_the_rows_that_an_estimate_learnt_from_does_not_move_it():
    morning = (at("09:00"), wind_of(3, 20))
    before = tables(morning)["ex_ante"]
    after = tables(morning, (at("09:00", day=21), wind_of(3, 12, factor=600)))["ex_ante"]
    assert cell(before, "wind_from_weather")[0] > 0
    assert cell(after, "wind_from_weather") == cell(before, "wind_from_weather")
    assert after.as_it_stood.all()


def test_a_row_is_rebuilt_once_its_estimate_learns_from_days_that_came_afterwards():
    morning = (at("09:00"), wind_of(6, 20))
    assert tables(morning)["ex_ante"].as_it_stood.all()
    assert not tables(morning, (at("09:00", day=21), wind_of(1, 5)))["ex_ante"].as_it_stood.any()


def test_weather_is_a_forecast_until_it_is_fetched_after_its_hour():
    early = (at("12:30", day=20), reply("temp_waw", 20, 20, 3))
    assert [cell(tables(early)["full"], "temp_waw", hour)[1] for hour in (11, 12, 23)] == [
        "observed",
        "forecast",
        "forecast",
    ]
    again = (at("08:00", day=21), reply("temp_waw", 20, 20, 3))
    assert cell(tables(early, again)["full"], "temp_waw", 23) == (3, "observed")


def test_a_series_that_has_ceased_to_exist_is_not_missed():
    days = Grid.between(date(2024, 6, 1), date(2024, 6, 13))
    track = Track(days.slots.astype(np.int32), np.full(len(days), 400.0), np.zeros(len(days), MARKS_DTYPE))
    history = history_of((at("09:00"), Parsed(tracks={("cros", "pse"): track})))
    day = day_number(date(2024, 6, 25))
    table = assemble(history, Grid(day, day), Shape("fixing_i_price", ex_ante_last=day)).tables["ex_ante"]
    missing = readiness(table, day, history).missing
    assert cell(table, "cros_lag144") == (None, "missing")
    assert "load_forecast" in missing and "cros_lag144" not in missing


@pytest.mark.usefixtures("_flat_values_pass")
@pytest.mark.parametrize("status", [404, 503])
def test_a_provider_that_had_nothing_or_was_down_in_the_morning_does_not_change_the_row_later(
    status, clock, monkeypatch
):
    monkeypatch.setenv("RDNSET_MIRROR", MIRROR)
    monkeypatch.setenv("RDNSET_PACE", "0")

    def fetch(moment, handler):
        clock(moment)
        with respx.mock() as router:
            router.get(url__startswith=f"{MIRROR}/api.nbp.pl").mock(side_effect=handler)
            rdnset("fetch", "fx", "--start", "2026-01-10", status=None)

    def rate_after(moment, handler):
        fetch(moment, handler)
        return rdnset("build", "--json", "--end", "2026-01-21", status=None).table("ex_ante")["pln_usd_last"]

    fetch("2026-01-17T15:00+01:00", nbp)
    clock("2026-01-19T11:00+01:00")
    index = f.hours("2026-01-12", "2026-01-20")
    with_own(pd.Series(np.random.default_rng(3).uniform(380, 420, len(index)).round(2), index), "fixing_i_price")
    morning = rate_after(
        "2026-01-20T09:30+01:00", lambda request: httpx.Response(status, text="404 NotFound - Not Found - Brak danych")
    )
    afternoon = rate_after("2026-01-20T15:00+01:00", lambda request: nbp(request, 4.1))
    assert set(morning["2026-01-21"]) == set(afternoon["2026-01-21"]) == {4.0}
    assert rdnset("build", "--json").table().loc["2026-01-19 12:00", "pln_usd"] == 4.1
