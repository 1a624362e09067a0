"""Both auctions over one archive."""

from pathlib import Path

import pytest

import rdnset as api
from refresh_support import (
    FIRST,
    gauges,
    logged,
    prices,
    series,
    silent_providers,  # noqa: F401
    switch_on,
)
from support import rdnset, with_own

PROFILES = '[profiles.first]\n[profiles.second]\ntarget = "fixing_ii_price"\ncut_off = "11:30"'


@pytest.fixture(autouse=True)
def _two_profiles(providers):
    switch_on(extra=PROFILES)
    prices()


@pytest.fixture
def second_price():
    with_own(series(410, FIRST, "2026-01-20"), "fixing_ii_price")


def test_one_refresh_serves_each_profile(second_price):
    done = rdnset("refresh", "--publish", "out", "--json").json["profiles"]
    for name, target in (("first", "fixing_i_price"), ("second", "fixing_ii_price")):
        assert Path("out", name, "daily.txt").read_text().strip() == done[name]["version"]
        assert api.load("ex_ante", version="daily", profile=name).attrs["target"] == target
        assert rdnset("--profile", name, "verify", "daily", "--json").json["version"] == done[name]["version"]
    assert gauges()['daily_current{profile="second"}'] == "1"
    assert rdnset("status", "--prometheus").out.count("# TYPE rdnset_daily_current ") == 1


def test_one_profiles_failure_does_not_hold_the_other_back():
    for command in ("build", "refresh"):
        done = rdnset(command, "--json", status=1).json["profiles"]
        assert (done["first"]["passed"], "no fixing_ii_price" in done["second"]["error"]) == (True, True)
    rdnset("status", "--check", "--profile", "first")
    rdnset("status", "--check", status=1)


def test_no_profile_is_guessed(second_price):
    path = rdnset("build", "--profile", "second", "--json").path
    assert not Path("rdnset-data/profiles/first").exists()
    for call in ("export", "check", "build --target fixing_ii_price", "refresh --target fixing_ii_price"):
        assert "--profile" in rdnset(*call.split(), status=2).err
    with pytest.raises(api.RdnsetError, match="first, second"):
        api.load()
    assert "first, second" in rdnset("status", "--profile", "third", status=2).err
    assert rdnset("verify", path, "--json").json["ok"]


def test_a_typo_is_logged_for_each_profile(second_price):
    rdnset("refresh")
    switch_on(extra=PROFILES + "\nreduce = true")
    assert "[profiles.second]" in rdnset("refresh", status=2).err
    for name in ("first", "second"):
        assert logged(f"rdnset-data/profiles/{name}")[-1]["status"] == 2
        assert gauges()[f'settings_ok{{profile="{name}"}}'] == "0"


def test_a_folder_with_one_profile_keeps_the_usual_paths():
    switch_on(extra="[profiles.only]\nreduced = true")
    rdnset("refresh", "--profile", "only", "--publish", "out")
    assert Path("rdnset-data/releases/daily/reduced.parquet").exists()
    assert Path("out/daily/reduced.parquet").exists()


@pytest.mark.parametrize(
    ("text", "words"), [('[profiles."../up"]', "Rename it"), ('[profiles.a]\ncut_off = "11:30"', "after the auction")]
)
def test_a_wrong_profile_is_named(text, words):
    switch_on(extra=text)
    assert words in rdnset("build", status=2).err
