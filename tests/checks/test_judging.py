"""Each check that withholds, on the synthetic market with one thing made wrong."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from planting import flat, late, on_days, planted, revised, spans, times, with_provider
from rdnset.archive.store import Archive
from rdnset.catalog.series import SERIES
from rdnset.checks.findings import Finding
from rdnset.checks.registry import CHECKS
from rdnset.checks.screened import judged
from rdnset.clock import timegrid
from rdnset.config.rules import Acceptance
from support import ROOT

DAY, WEEK, MONTH = ("2024-08-21",) * 2, ("2024-08-19", "2024-08-25"), ("2024-08-01", "2024-08-31")
ALWAYS, AUTUMN = ("2024-05-20", "2024-11-10"), ("2024-10-27",) * 2
LAST_FORECAST, LAST_PRICE = ("2024-11-10",) * 2, ("2024-11-09",) * 2
PRICES = "fixing_i_price fixing_ii_price"
FLOWS = " ".join(f"net_import_{border}" for border in ("de", "cz", "sk", "lt", "se", "ua"))

# The series that are made wrong, their days, the change, and the check that must withhold them and nothing else.
FAULTS = {
    "tomorrow's load forecast at 60 %": ("load_forecast", LAST_FORECAST, times(0.6), "scale"),
    "tomorrow's load forecast copied": ("load_forecast", LAST_FORECAST, late(24), "copy"),
    "tomorrow's load forecast flat": ("load_forecast", LAST_FORECAST, flat(20_000), "frozen"),
    "tomorrow's load forecast three hours late": ("load_forecast", LAST_FORECAST, late(3), "shift"),
    "tomorrow's wind plan in GW": ("wind_forecast", LAST_FORECAST, times(0.001), "scale"),
    "today's price stuck": ("fixing_i_price", LAST_PRICE, flat(500), "frozen"),
    "today's price in euros": ("fixing_i_price", LAST_PRICE, times(1 / 4.3), "scale"),
    "a neighbour's price in PLN": ("price_de", WEEK, times(4.3), "scale"),
    "a balancing price stuck": ("cen", ("2024-11-01",) * 2, flat(431), "frozen"),
    "a month of both prices in euros": (PRICES, MONTH, times(1 / 4.3), "scale"),
    "a month of negated prices": (PRICES, MONTH, times(-1), "sign"),
    "all volumes in GWh": ("fixing_i_volume", ("2024-05-20", "2024-11-09"), times(0.001), "scale"),
    "gas in euros": ("gas_price", MONTH, times(1 / 4.3), "scale"),
    "load three hours late": ("load", WEEK, late(3), "shift"),
    "load and its forecast three hours late": ("load load_forecast", WEEK, late(3), "shift"),
    "one fixing two hours early": ("fixing_i_price", WEEK, late(-2), "shift"),
    "radiation an hour late": ("solar_radiation_waw", WEEK, late(1), "shift"),
    "tomorrow's wind plan three hours late": ("wind_forecast", LAST_FORECAST, late(3), "shift"),
    "a week of one fixing a day late": ("fixing_i_price", WEEK, late(24), "copy"),
    "a week of load a day late": ("load", WEEK, late(24), "copy"),
    "a week of load forecasts from the week before": ("load_forecast", WEEK, late(7 * 24), "copy"),
    "radiation in local time": ("solar_radiation_krk", WEEK, late(2), "shift"),
    "a copied day of load": ("load", DAY, late(24), "copy"),
    "a temperature stuck": ("temp_waw", DAY, flat(20), "frozen"),
    "a temperature in Fahrenheit": ("temp_ksz", ("2024-11-05",) * 2, lambda values: values + 24, "scale"),
    "biomass in GW": ("biomass", MONTH, times(0.001), "scale"),
    "a doubled and negated flow": ("net_import_cz", WEEK, times(-2), "balance"),
    "a negated flow": ("net_import_de", ("2024-08-19", "2024-08-24"), times(-1), "sign"),
    "a negated temperature": ("temp_waw", ("2024-11-04", "2024-11-06"), times(-1), "sign"),
    "a link stuck on a measured value": ("net_import_se", WEEK, flat(431.27), "frozen"),
    "no cloud on a dull day": ("cloud_cover_waw", ("2024-10-20",) * 2, flat(0), "placeholder"),
    "a plan for sun at a quarter": ("solar_forecast", DAY, times(0.25), "scale"),
    "flows an hour late": (FLOWS, MONTH, late(1), "balance"),
}


@pytest.fixture(scope="module")
def true(demo):
    return Archive(demo.path.parent.parent).history()


def test_nothing_true_is_withheld(true):
    assert judged(true).withheld == []


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_withheld_and_the_right_series_is_blamed(true, fault):
    names, days, change, check = FAULTS[fault]
    screened = judged(planted(true, names, *days, change))
    assert {(span.check, span.series) for span in screened.withheld} == {(check, name) for name in names.split()}
    for (name, provider), rows in true.versions.items():
        if name in names.split():
            is_wrong = on_days(name, rows, *days)
            is_withheld = np.isin(rows.slot, screened.set_aside.get((name, provider), rows[:0]).slot)
            assert is_withheld[is_wrong].all()
            assert is_withheld[~is_wrong].sum() <= (48 if days in (WEEK, MONTH) else check == "frozen")


@pytest.mark.parametrize("fault", FAULTS)
def test_accepting_the_check_releases_the_values(true, fault):
    names, days, change, check = FAULTS[fault]
    screened = judged(planted(true, names, *days, change), accepted=[Acceptance(check, "*", "They are right")])
    assert {name for name, _ in screened.set_aside}.isdisjoint(names.split())
    assert {span.accepted for span in screened.withheld if span.series in names.split()} == {"They are right"}


def test_an_acceptance_releases_only_its_check_column_and_days(true):
    wrong = planted(true, "load", *WEEK, flat(20_000))
    others = [Acceptance("scale", "load", "x"), Acceptance("frozen", "wind", "x")]
    screened = judged(wrong, accepted=[*others, Acceptance("frozen", "load", "x", end=date(2024, 8, 20))])
    assert [(str(span.start), span.is_released) for span in screened.withheld] == [(WEEK[0], True), (DAY[0], False)]


def test_settings_that_accept_the_balance_of_load_still_release_generation(true):
    screened = judged(planted(true, "hard_coal", *WEEK, times(0.5)), accepted=[Acceptance("balance", "load", "x")])
    assert screened.set_aside == {}


def test_a_few_wrong_hours_cost_only_those(true):
    rows = true.versions["load_forecast", "pse"]
    is_wrong = np.isin(np.arange(len(rows)), np.flatnonzero(on_days("load", rows, *DAY))[8:14])
    screened = judged(planted(true, "load_forecast", *DAY, lambda values: np.where(is_wrong, 0.6, 1) * values))
    assert screened.set_aside["load_forecast", "pse"].slot.tolist() == rows.slot[is_wrong].tolist()


@pytest.mark.parametrize(("change", "check"), [(times(1 / 4.3), "scale"), (lambda values: values + 40, "outvoted")])
def test_two_providers_overrule_a_better_one(true, change, check):
    three = with_provider(with_provider(true, "fixing_i_price", "tge"), "fixing_i_price", "datahub")
    screened = judged(planted(three, "fixing_i_price", *DAY, change, "tge"))
    assert [(span.check, span.provider, len(span.slots)) for span in screened.withheld] == [(check, "tge", 24)]


def test_of_two_providers_the_one_that_the_other_fixing_contradicts_is_withheld(true):
    for provider in ("tge", "instrat"):
        two = planted(with_provider(true, "fixing_i_price", "tge"), "fixing_i_price", *DAY, late(2), provider)
        assert [span.provider for span in judged(two).withheld] == [provider]


@pytest.mark.parametrize(("name", "other", "factor"), [("fixing_i_price", "tge", 3), ("load", "entsoe", 1.25)])
def test_of_two_providers_far_apart_in_one_hour_the_one_that_a_third_contradicts_is_withheld(true, name, other, factor):
    def spike(values):
        return np.where(np.arange(len(values)) % 24 == 12, values * factor, values)

    two = with_provider(true, name, other)
    for provider in (provider for series, provider in two.versions if series == name):
        withheld = judged(planted(two, name, *DAY, spike, provider)).withheld
        assert [(span.check, span.provider, len(span.slots)) for span in withheld] == [("outvoted", provider, 1)]


@pytest.mark.parametrize("factor", [4, 0.25])
def test_with_nothing_measured_the_weather_shows_the_level_of_a_plan(true, factor):
    kept = {key: rows for key, rows in true.versions.items() if SERIES[key[0]].city or key[0] == "wind_forecast"}
    screened = judged(planted(replace(true, versions=kept), "wind_forecast", *LAST_FORECAST, times(factor)))
    assert spans(screened) == {("scale", "wind_forecast", *LAST_FORECAST)}


def test_a_series_in_which_no_shift_shows_goes_with_the_others_of_its_file(true):
    names = {"temp_waw", "wind_speed_waw", "cloud_cover_waw", "solar_radiation_waw"}
    withheld = spans(judged(planted(true, " ".join(names), *WEEK, late(2))))
    assert withheld >= {("shift", name, *WEEK) for name in names}
    assert {SERIES[name].city for _, name, _, _ in withheld} == {"waw"}


def test_a_file_that_is_mostly_shifted_goes_whole(true):
    screened = judged(planted(true, "solar_radiation_waw", ALWAYS[0], "2024-10-15", late(2)))
    assert ("solar_radiation_waw", "open-meteo") not in screened.versions


@pytest.mark.parametrize("hours", [0, 1, -1, 2])
def test_a_lone_load_on_the_wrong_clock_from_end_to_end_is_shown_by_its_mornings(true, hours):
    key, june = ("load", "pse"), ("2024-06-03", "2024-06-07")
    rows = true.versions[key][on_days("load", true.versions[key], *june)]
    working_day = [151, 145, 142, 142, 144, 152, 179, 197, 206, 208, 207, 209]  # in 100 MW, from 00:00
    working_day += [209, 208, 204, 202, 200, 199, 200, 203, 204, 197, 181, 165]
    load = np.outer([100, 101, 102, 103, 99], working_day).ravel().astype(float)
    screened = judged(replace(true, versions={key: replace(rows, value=np.roll(load, hours))}))
    assert spans(screened) == ({("shift", "load", *june)} if hours else set())


@pytest.mark.parametrize("hours", [9, 24])
def test_prices_that_two_providers_confirm_go_out(true, hours):
    def crash(values):
        place = np.arange(len(values)) % 24
        return np.where(place < hours, -2150.0 - place * (hours == 24), values)

    assert judged(planted(with_provider(true, "fixing_i_price", "tge"), "fixing_i_price", *DAY, crash)).withheld == []


@pytest.mark.parametrize("name", ["wind_forecast_late", "load"])
def test_an_autumn_day_that_starts_with_a_zero_is_withheld_with_all_its_25_hours(true, name):
    key = next(key for key in true.versions if key[0] == name)
    is_first = np.diff(on_days(name, true.versions[key], *AUTUMN).astype(int), prepend=0) == 1
    screened = judged(planted(true, name, *AUTUMN, lambda values: np.where(is_first, 0, np.roll(values, 1))))
    assert ("placeholder", name, *AUTUMN) in spans(screened)
    assert len(screened.set_aside[key]) == 25


def test_of_two_equal_days_in_one_file_both_go_where_no_witness_tells_the_copy(true):
    screened = judged(planted(true, "power_loss", *DAY, late(14 * 24)))
    assert spans(screened) == {("copy", "power_loss", day, day) for day in ("2024-08-07", DAY[0])}


@pytest.mark.parametrize("day", ["2024-03-31", "2024-04-01", "2024-10-27", "2024-10-28"])
def test_a_copy_of_the_24_hours_before_is_withheld_whole_although_the_clocks_changed(true, day):
    key = ("power_loss", "pse")
    first = timegrid.midnight(timegrid.day_number(date.fromisoformat(day)) - 5)
    rows = true.versions[key][:240]
    rows = replace(rows, slot=rows.slot - rows.slot[0] + first, value=np.random.default_rng(1).uniform(900, 999, 240))
    copied = planted(replace(true, versions={key: rows}), key[0], day, day, late(24))
    screened = judged(planted(copied, key[0], day, day, late(24)))  # once more, for a 25th hour
    assert screened.set_aside[key].slot.tolist() == rows.slot[on_days(key[0], rows, day, day)].tolist()


def test_a_row_of_nines_is_a_placeholder(true):
    screened = judged(
        planted(true, "price_de", *DAY, lambda values: np.where(np.arange(len(values)) % 24, values, -999))
    )
    assert [(span.check, len(span.slots)) for span in screened.withheld] == [("placeholder", 1)]


def test_both_fixings_in_euros_after_a_dear_day_are_withheld_by_their_break_at_midnight(true):
    dear = planted(true, PRICES, "2024-08-20", DAY[0], times(1.8))
    screened = judged(planted(dear, PRICES, *DAY, times(1 / 4.3)))
    assert spans(screened) == {("scale", name, *DAY) for name in PRICES.split()}


def test_a_day_that_the_range_cuts_through_goes_whole(true):
    rows = true.versions["load", "pse"]
    middle = np.median(rows.value[on_days("load", rows, *DAY)])
    screened = judged(planted(true, "load", *DAY, times(SERIES["load"].valid[0] / middle)))
    assert not on_days("load", screened.versions["load", "pse"], *DAY).any()


def test_the_possible_values_among_impossible_ones_go_too(true):
    screened = judged(planted(true, "wind_speed_waw", *WEEK, times(9)))
    assert not on_days("wind_speed_waw", screened.versions["wind_speed_waw", "open-meteo"], *WEEK).any()
    assert "range" in {span.check for span in screened.withheld}


@pytest.mark.parametrize(("name", "value"), [("biomass", 0), ("cloud_cover_waw", 8), ("net_import_se", 598)])
def test_what_really_rests_for_days_is_left_in(true, name, value):
    assert name not in {span.series for span in judged(planted(true, name, *WEEK, flat(value))).withheld}


@pytest.mark.parametrize("change", [times(0.6), flat(20_000), late(3), late(72)])
def test_a_wrong_version_is_withheld_although_it_was_corrected(true, change):
    screened = judged(revised(planted(true, "load_forecast", *DAY, change), true))
    assert (
        screened.versions["load_forecast", "pse"].value.tolist() == true.versions["load_forecast", "pse"].value.tolist()
    )
    assert {span.is_replaced for span in screened.withheld} == {True}


def test_a_wrong_revision_gives_way_to_the_version_before(true):
    screened = judged(revised(true, planted(true, "load_forecast", *DAY, times(0.6))))
    assert (
        screened.versions["load_forecast", "pse"].value.tolist() == true.versions["load_forecast", "pse"].value.tolist()
    )


def test_a_level_that_stays_wrong_does_not_become_the_usual_one(true):
    screened = judged(planted(true, "gas_price", "2024-09-15", "2024-11-10", times(4.3)))
    assert [(str(span.start), span.series) for span in screened.withheld] == [("2024-09-15", "gas_price")]


def test_an_archive_of_one_hour_can_be_judged(true):
    assert judged(replace(true, versions={key: rows[-1:] for key, rows in true.versions.items()})).withheld == []


@pytest.mark.parametrize("check", CHECKS.values(), ids=CHECKS)
def test_every_registered_check_is_in_the_manual_and_has_its_severity(check):
    finding = Finding(check.name, "load", date.min, date.max, (), "")
    assert finding.fails(strict=False) == (check.name in ("stale", "coverage"))
    assert f"| `{check.name}` |" in (ROOT / "docs" / "quality.md").read_text("utf-8")


def test_every_check_that_judges_has_a_case():
    elsewhere = {"outvoted", "range", "file"}  # in tests of their own, here and in test_checks.py
    assert {name for name, check in CHECKS.items() if check.judges} == {case[3] for case in FAULTS.values()} | elsewhere


def test_a_finding_of_an_unknown_check_is_refused():
    with pytest.raises(ValueError, match="not registered"):
        Finding("scael", "load", date.min, date.max, (), "")
