"""What `status --check` and the gauges tell a monitor."""

from pathlib import Path

import pytest

from refresh_support import (
    FIRST,
    gauges,
    grid_data,
    logged,
    pointer,
    prices,
    series,
    silent_providers,  # noqa: F401
    switch_on,
)
from support import rdnset, with_own


def test_a_failed_publishing_fails_the_check_until_a_run_mends_it():
    prices()
    Path("out").write_text("a file, where a folder should be")
    rdnset("refresh", "--publish", "out/rdn", status=3)
    assert "out/rdn" in rdnset("status", "--check", status=1).out
    Path("out").unlink()
    rdnset("refresh", "--publish", "out/rdn")
    rdnset("status", "--check")


def test_a_failed_forecast_fails_the_check():
    prices(first="2026-01-19")
    rdnset("refresh", "--forecast", status=3)
    assert "No forecast was made" in rdnset("status", "--check", status=1).out


def test_a_missing_input_fails_the_check_once_it_is_due_even_if_no_run_looked_for_it(clock):
    clock("2026-01-20T08:00+01:00")
    switch_on("pse")
    prices()
    grid_data("2026-01-19")
    with_own(series(19_000, FIRST, "2026-01-20"), "load_forecast")
    rdnset("refresh")
    rdnset("status", "--check")
    clock("2026-01-20T10:05+01:00")
    assert "load_forecast" in rdnset("status", "--check", status=1).out
    clock("2026-01-20T09:30+01:00")
    rdnset("refresh", status=3)
    assert "load_forecast" in rdnset("status", "--check", status=1).out


def test_a_link_that_leads_elsewhere_fails_the_check_and_prune_spares_both():
    prices()
    daily = rdnset("refresh", "--json").json["version"]
    other, _, latest = (rdnset("build", "--end", f"2026-01-0{day}", "--json").json["version"] for day in (4, 5, 6))
    link = Path("rdnset-data/releases/daily")
    link.unlink()
    link.symlink_to(other)
    assert f"leads to {other}, but daily.txt names {daily}" in rdnset("status", "--check", status=1).out
    assert set(rdnset("prune", "--keep", "1", "--json").json["kept"]) == {daily, other, latest}
    rdnset("refresh")
    rdnset("status", "--check")


def test_readiness_does_not_drop_at_midnight_but_at_the_cut_off(demo_copy, clock):
    """The sample's last inputs are those for 2024-11-10."""
    Path("rdnset.toml").unlink()
    ready = {}
    for moment in ("09T15:00", "10T00:30", "10T10:01"):
        clock(f"2024-11-{moment}+01:00")
        ready[moment] = gauges()["tomorrow_ready"]
    assert list(ready.values()) == ["1", "1", "0"]


@pytest.mark.parametrize("typo", ["[publsh]", "[publish", '[[accept]]\ncheck = "cpy"\ncolumn = "load"\nreason = "x"'])
def test_a_typo_in_the_settings_reaches_the_log_and_the_gauges(typo):
    prices()
    version = rdnset("refresh", "--json").json["version"]
    assert gauges()["settings_ok"] == "1"
    switch_on(extra=typo)
    rdnset("refresh", status=2)
    assert (logged()[-1]["status"], logged()[-1]["problems"][0]["step"], pointer("daily")) == (2, "settings", version)
    shown = gauges()
    assert (shown["settings_ok"], shown["daily_current"], shown["last_refresh_status"]) == ("0", "0", "2")


def test_a_release_for_the_second_auction_is_not_late_before_its_own_cut_off(clock):
    clock("2026-01-19T15:00+01:00")
    with_own(series(410, FIRST, "2026-01-20"), "fixing_ii_price")
    rdnset("refresh", "--target", "fixing_ii_price", "--cut-off", "11:30")
    clock("2026-01-20T11:05+01:00")
    rdnset("status", "--check")
    clock("2026-01-20T11:31+01:00")
    assert "rows for 2026-01-21 are due" in rdnset("status", "--check", status=1).out
