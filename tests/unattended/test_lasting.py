"""`daily` means one thing."""

import shutil
from pathlib import Path

import pytest

import rdnset as api
from refresh_support import (
    FIRST,
    prices,
    series,
    silent_providers,  # noqa: F401
    switch_on,
)
from support import rdnset, with_own

SECOND_AUCTION = ("--target", "fixing_ii_price", "--cut-off", "11:30")


@pytest.fixture(autouse=True)
def _both_prices(providers):
    prices()
    with_own(series(410, FIRST, "2026-01-20"), "fixing_ii_price")


def shape(run):
    return run.json["target"], run.json["ex_ante"]["cut_off"], "reduced" in run.json["rows"]


@pytest.mark.parametrize("records_are_lost", [False, True])
def test_a_refresh_keeps_what_is_not_named(records_are_lost):
    rdnset("refresh", "--reduced", *SECOND_AUCTION)
    rdnset("build")
    if records_are_lost:
        shutil.rmtree("rdnset-data/builds")
    run = rdnset("refresh", "--json")
    assert (shape(run), run.err) == (("fixing_ii_price", "11:30", True), "")


def test_a_change_is_said_once():
    rdnset("refresh", "--reduced", *SECOND_AUCTION)
    call = ("refresh", "--target", "fixing_i_price", "--no-reduced", "--json")
    run = rdnset(*call)
    assert shape(run) == ("fixing_i_price", "10:00", False)
    (line,) = run.err.splitlines()
    assert "fixing_i_price, not fixing_ii_price" in line
    assert "loses the table reduced" in line
    assert rdnset(*call).err == ""


def test_ex_ante_is_written_unless_it_is_turned_off():
    assert "ex_ante" in rdnset("build", "--json").json["rows"]
    assert "ex_ante" in rdnset("build", "--ex-ante", "--json").json["rows"]
    assert "ex_ante" not in rdnset("build", "--no-ex-ante", "--json").json["rows"]
    assert Path(api.build().path, "ex_ante.parquet").exists()
    assert not Path(api.build(ex_ante=False).path, "ex_ante.parquet").exists()


def test_options_override_the_settings_for_one_run():
    switch_on(extra='[build]\ntarget = "fixing_ii_price"\ncut_off = "11:30"\nreduced = true')
    assert shape(rdnset("build", "--json")) == ("fixing_ii_price", "11:30", True)
    assert shape(rdnset("refresh", "--target", "fixing_i_price", "--json")) == ("fixing_i_price", "10:00", True)
    assert shape(rdnset("refresh", "--json")) == ("fixing_ii_price", "11:30", True)
