"""A series that `import` doubts is not used until one of the two commands that it gives has been run."""

import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import formats as f
from rdnset.archive.store import Archive
from rdnset.checks.screened import screened_history
from rdnset.config.settings import load_settings
from support import rdnset

HOURS = f.hours("2023-06-12", "2023-06-18")
RANDOM = np.random.default_rng(1)
PRICES = RANDOM.uniform(300, 600, 5000).round(2)
WARSAW_ENDS = ("--timezone", f.WARSAW, "--labels", "end")


def used(series="fixing_i_price", provider="own"):
    settings = load_settings()
    versions = screened_history(Archive(settings.data_dir), settings).versions.get((series, provider))
    return pd.Series(versions.value, pd.to_datetime(versions.slot, unit="h", utc=True)) if versions else pd.Series()


def doubted(content, *options):
    Path("my file.csv").write_bytes(content)
    run = rdnset("import", "my file.csv", "--json", *options, status=3)
    doubt = run.json["files"][0]["doubts"][0]
    assert doubt["read_again"] in run.err
    assert doubt["accept"] in run.err
    return doubt


def run_command(command):
    rdnset(*shlex.split(command)[1:])


def prices(times, values=PRICES, heading="t"):
    return f.csv({heading: times, "fixing_i_price": values[: len(times)]})


def import_provider(hours=HOURS[:96]):
    Path("instrat.csv").write_bytes(f.instrat_prices(f.wall(hours), PRICES[: len(hours)]))
    rdnset("import", "instrat.csv")


AUTUMN_COUNTED = f.csv({"d": "2023-10-29", "h": range(1, 25), "fixing_i_price": PRICES[:24]})


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (prices(f.wall(f.hours("2023-03-26", "2023-03-26")).strftime("%Y-%m-%dT%H:%MZ")), (), "may be false"),
        (prices(HOURS.astype(str), heading="Time CET"), (), "names local time"),
        (prices(HOURS.astype(str), heading="hour_ending"), (), "each interval's end"),
        (AUTUMN_COUNTED, WARSAW_ENDS, "simply counted"),
        (prices(HOURS.astype(str))[:-5], (), "cut short"),
        (prices(HOURS.astype(str), PRICES / 1000), (), "never passes"),
        (prices(HOURS.astype(str), PRICES / np.where(np.arange(5000) < 72, 4.4, 1)), (), "jumps by a factor"),
    ],
    ids=["false Z", "heading", "side", "counted", "cut", "unit", "jump"],
)
def test_what_a_file_shows_itself(content, options, words):
    doubt = doubted(content, "--own", *options)
    assert words in doubt["reason"]
    assert used().empty
    run_command(doubt["accept"])
    assert len(used()) >= 20


def test_the_other_options_settle_a_false_offset():
    doubt = doubted(prices(f.wall(HOURS).strftime("%Y-%m-%dT%H:%MZ"), heading="Time CET"), "--own")
    run_command(doubt["read_again"])
    assert used().to_dict() == dict(zip(HOURS, PRICES, strict=False))


def test_a_file_that_is_a_day_off_fills_no_hole_until_it_is_moved():
    import_provider()
    doubt = doubted(prices((HOURS - pd.Timedelta(days=1)).astype(str)), "--own")
    assert used().empty
    run_command(doubt["read_again"])
    assert used()[HOURS[-1]] == PRICES[len(HOURS) - 1]


def test_the_provider_may_come_after_the_file():
    Path("own.csv").write_bytes(prices(HOURS.astype(str), PRICES * 1.23))
    rdnset("import", "--own", "own.csv")
    import_provider()
    assert used().empty


@pytest.mark.parametrize("provider_comes_first", [True, False])
def test_quarters_that_are_one_off(provider_comes_first, clock):
    """Prices leap within each hour, so the hourly means alone do not show the shift."""
    clock("2026-07-01T08:00Z")
    hours, quarters = f.hours("2026-06-15", "2026-06-16"), f.hours("2026-06-15", "2026-06-16", "15min")
    sawtooth = np.repeat(PRICES[:48], 4) + np.repeat(RANDOM.uniform(-280, 280, 48), 4) * np.tile([1, 0, 0, -1], 48)
    content = prices((quarters + pd.Timedelta(minutes=15)).astype(str), sawtooth)
    if not provider_comes_first:
        Path("my file.csv").write_bytes(content)
        rdnset("import", "--own", "my file.csv")
    import_provider(hours[:24])
    assert used().empty
    doubt = doubted(content, "--own")
    assert used().empty
    run_command(doubt["read_again"])
    np.testing.assert_allclose(used(), PRICES[:48])


@pytest.mark.parametrize("offset", ["Z", "+01:00"])
def test_an_offset_that_the_given_zone_contradicts(offset):
    doubt = doubted(prices(f.wall(HOURS).strftime(f"%Y-%m-%dT%H:%M{offset}")), "--own", "--timezone", f.WARSAW)
    assert used().empty
    run_command(doubt["read_again"])
    assert used().to_dict() == dict(zip(HOURS, PRICES, strict=False))


@pytest.mark.parametrize(
    "hours", [HOURS, pd.date_range("2023-03-25", periods=72, freq="h", tz="UTC")], ids=["Warsaw's days", "spring"]
)
def test_an_offset_that_the_file_bears_out_goes_before_the_given_zone(hours):
    Path("own.csv").write_bytes(prices(hours.astype(str)))
    rdnset("import", "--own", "own.csv", "--timezone", f.WARSAW)
    assert used().to_dict() == dict(zip(hours, PRICES, strict=False))


def test_a_doubt_in_a_providers_saved_json():
    times = f.wall(f.hours("2023-03-26", "2023-03-26")).strftime("%Y-%m-%dT%H:%M")
    reply = {
        "latitude": 52.23,
        "longitude": 21.01,
        "utc_offset_seconds": 0,
        "hourly_units": {"time": "iso8601", "temperature_2m": "°C"},
        "hourly": {"time": list(times), "temperature_2m": list(PRICES[: len(times)] / 100)},
    }
    assert "may be false" in doubted(json.dumps(reply).encode())["reason"]
    assert used("temp_waw", "open-meteo").empty


def test_unrelated_prices_at_another_level_are_not_said_to_be_shifted():
    import_provider()
    assert "moved" not in doubted(prices(HOURS.astype(str), 2 * PRICES[::-1]), "--own")["reason"]


def test_a_sum_of_events_may_rest():
    Path("outages.csv").write_text("from,to,MW\n2023-06-14T10:00Z,2023-06-18T13:00Z,200\n")
    rdnset("import", "outages.csv", "--column", "MW=outage_forecast", "--events", "from,to")
    assert used("outage_forecast").value_counts().to_dict() == {200: 99, 0: 21}


def test_one_day_on_which_the_provider_is_off_does_not_cost_the_file():
    Path("instrat.csv").write_bytes(f.instrat_prices(f.wall(HOURS), [*PRICES[1:25], *PRICES[24:168]]))
    Path("own.csv").write_bytes(prices(HOURS.astype(str)))
    rdnset("import", "instrat.csv")
    run = rdnset("import", "--own", "own.csv", "--json", status=None)
    assert run.json["files"][0]["agreement"][0]["better_shift"] is None
    assert len(used()) >= 6 * 24


def test_one_impossible_column_puts_the_others_in_doubt():
    output = {"Wind Onshore": 3000 * 0.011, "Fossil Gas": 1500 * 0.49, "Fossil Hard coal": 9000 * 0.82}
    table = {"": HOURS.astype(str)} | {
        fuel: mean * RANDOM.uniform(0.8, 1.2, len(HOURS)) for fuel, mean in output.items()
    }
    assert sorted(doubted(f.csv(table), "--area", "PL")["series"]) == ["gas", "hard_coal", "wind"]
    assert used("hard_coal", "entsoe").empty


def test_the_settings_can_accept_a_file_too():
    Path("rdnset.toml").write_text('[[accept]]\ncheck = "file"\ncolumn = "fixing_i_price"\nreason = "It is UTC."\n')
    Path("own.csv").write_bytes(prices(HOURS.astype(str), heading="Time CET"))
    rdnset("import", "--own", "own.csv")
    assert len(used()) == len(HOURS)


def test_a_value_from_the_future_is_named_and_not_used(clock):
    clock("2023-06-19T08:00Z")
    Path("own.csv").write_bytes(prices([*HOURS.astype(str), "2024-06-19 10:00:00+00:00"]))
    assert "from 2024-06-19 on, could not be known" in rdnset("import", "--own", "own.csv").err
    assert used().index[-1] == HOURS[-1]
