"""Each check, on the synthetic market with one thing made wrong."""

from pathlib import Path

import pytest

import formats as f
from support import findings_of, rdnset

AUGUST = slice("2024-08-01", "2024-08-31")
PRICES = ["fixing_i_price", "fixing_ii_price"]
FLOWS = [f"net_import_{border}" for border in ("de", "cz", "sk", "lt", "se", "ua")]
FUELS = ["hard_coal", "lignite", "gas", "wind", "solar"]


def scaled(columns, factor, rows=AUGUST):
    def change(hourly, daily):
        table = daily if columns[0] in daily else hourly
        table.loc[rows, columns] *= factor

    return change


def shifted(columns, by, rows=slice("2024-08-01", "2024-09-30")):
    def change(hourly, daily):
        hourly.loc[rows, columns] = hourly[columns].shift(by).loc[rows]

    return change


def copied(hourly, daily):
    hourly.loc["2024-08-21", "load"] = hourly.loc["2024-08-07", "load"].to_numpy()


def stuck(hourly, daily):
    hourly.loc["2024-08-20":"2024-08-21", "temp_waw"] = 20.0


FAULTS = {
    "load in GW": (scaled(["load"], 0.001), "range", "load", "pse"),
    "a month of prices in euros": (scaled(PRICES, 1 / 4.3), "scale", "fixing_i_price", "instrat"),
    "a day of one fixing in euros": (
        scaled(PRICES[:1], 1 / 4.3, slice("2024-08-10", "2024-08-10")),
        "scale",
        "fixing_i_price",
        "instrat",
    ),
    "all volumes in GWh": (scaled(["fixing_i_volume"], 0.001, slice(None)), "scale", "fixing_i_volume", "instrat"),
    "gas in euros": (scaled(["gas_price"], 1 / 4.3), "scale", "gas_price", "instrat"),
    "negated prices": (scaled(PRICES, -1), "sign", "fixing_i_price", "instrat"),
    "halved coal": (scaled(["hard_coal"], 0.5), "balance", "load", "entsoe"),
    "negated flows": (scaled(FLOWS, -2), "balance", "load", "pse"),
    "prices an hour early": (shifted(PRICES, -1), "shift", "fixing_i_price", "instrat"),
    "load an hour late": (shifted(["load"], 1), "shift", "load", "pse"),
    "generation in UTC": (shifted(FUELS, -2), "shift", "hard_coal", "entsoe"),
    "flows an hour late": (shifted(FLOWS, 1), "shift", "net_import_de", "pse"),
    "weather in local time": (shifted(["solar_radiation_krk"], 1), "shift", "solar_radiation_krk", "open-meteo"),
    "prices a day early": (shifted(PRICES, -24), "shift", "fixing_i_price", "instrat"),
    "load three hours late": (shifted(["load"], 3), "shift", "load", "pse"),
    "temperature three hours late": (shifted(["temp_bab"], 3), "shift", "temp_bab", "open-meteo"),
    "weather from an American zone": (
        shifted(["solar_radiation_waw"], -6),
        "shift",
        "solar_radiation_waw",
        "open-meteo",
    ),
    "load six hours late": (shifted(["load"], 6), "shift", "load", "pse"),
    "wind in mph": (scaled(["wind_speed_bab"], 2.24, slice(None)), "scale", "wind_speed_bab", "open-meteo"),
    "negated temperature": (scaled(["temp_ksz"], -1), "scale", "temp_ksz", "open-meteo"),
    "biomass in GW": (scaled(["biomass"], 0.001), "scale", "biomass", "entsoe"),
    "a copied day": (copied, "copy", "load", "pse"),
}


def build(market, change, *options, status=4):
    change(*market)
    rdnset("import", f.write_market(Path("in"), *market))
    return rdnset("build", "--json", *options, status=status)


def test_the_sample_has_nothing_but_its_one_hole(demo):
    assert [(f["check"], f["column"], f["start"]) for f in demo.json["findings"]] == [
        ("hole", "fixing_i_price", "2024-10-27")
    ]


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_fails_the_release_and_is_named(market, fault):
    change, check, column, provider = FAULTS[fault]
    run = build(market, change)
    hits = [finding for finding in findings_of(run, check) if finding["column"] == column]
    assert any(
        hit["start"] <= "2024-09-03" and hit["end"] >= "2024-07-28" and provider in hit["providers"] for hit in hits
    ), run.err
    assert run.path.is_dir()
    assert not Path("rdnset-data/releases/latest").exists()
    assert findings_of(rdnset("check", "--json", status=4), check) == findings_of(run, check)


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_the_way_out_that_a_failed_build_prints_works(market, fault):
    failed = build(market, FAULTS[fault][0])
    Path("rdnset.toml").write_text(failed.err.partition("add this to rdnset.toml:")[2])
    assert rdnset("build", "--json").json["latest"]


def test_exports_without_their_minus_fail_even_with_no_generation_to_compare(market):
    folder = f.write_market(Path("in"), *market)
    flows = folder / "pse-old-flows.csv"
    flows.write_bytes(flows.read_bytes().replace(b";-", b";"))
    rdnset("import", flows, folder / "instrat-prices.csv")
    assert "net_import_cz" in {
        finding["column"] for finding in findings_of(rdnset("build", "--json", status=4), "sign")
    }
    rdnset("check", status=4)


def test_warnings_fail_only_under_strict(market):
    run = build(market, stuck, status=0)
    assert [(f["column"], f["start"], f["end"]) for f in findings_of(run, "frozen")] == [
        ("temp_waw", "2024-08-20", "2024-08-21")
    ]
    rdnset("build", "--strict", status=4)
    rdnset("check", "--strict", status=4)


def test_providers_that_disagree_are_a_warning(market):
    folder = f.write_market(Path("in"), *market)
    (folder / "other.csv").write_text("date_utc,lignite\n2024-08-10 10:00,11000\n")
    rdnset("import", folder)
    (finding,) = findings_of(rdnset("build", "--json"), "disagreement")
    assert (finding["column"], finding["start"], finding["providers"]) == (
        "lignite",
        "2024-08-10",
        ["entsoe", "instrat"],
    )


def test_latest_stays_until_the_finding_is_accepted_for_its_whole_period(market):
    good = build(market, lambda *_: None, status=0)
    bad = build(market, copied)
    pointer, settings = Path("rdnset-data/releases/latest.txt"), Path("rdnset-data/rdnset.toml")
    assert pointer.read_text().strip() == good.json["version"]
    assert "not published" in rdnset("publish", "out", "--release", bad.json["version"], status=4).err
    accept = '[[accept]]\ncheck = "copy"\ncolumn = "load"\nstart = {}\nreason = "PSE confirmed it"\n'
    settings.write_text(accept.format("2024-08-08"))
    rdnset("build", status=4)
    settings.write_text(accept.format("2024-08-07"))
    assert {finding["accepted"] for finding in findings_of(rdnset("build", "--json"), "copy")} == {"PSE confirmed it"}
    assert pointer.read_text().strip() == bad.json["version"]


def test_lost_coverage_is_judged_against_the_same_options_and_does_not_wear_off(market):
    build(market, lambda *_: None, status=0)
    rdnset("import", "--withdraw", "in/pse-old-losses.csv")
    for _ in range(2):
        lost = findings_of(rdnset("build", "--json", status=4), "coverage")
        assert [(f["column"], f["start"], f["end"]) for f in lost] == [
            (name, "2024-05-20", "2024-06-13") for name in ("power_loss", "network_loss")
        ]
    rdnset("build", "--as-of", "2059-01-01")
    rdnset("check", status=4)
    rdnset("build", "--start", "2024-07-01")
    rdnset("prune", "--keep", "1")
    rdnset("build", status=4)


def test_days_asked_for_after_the_last_price_are_a_hole(demo_copy):
    run = rdnset("build", "--start", "2024-11-01", "--end", "2024-11-20", "--strict", "--json", status=4)
    holes = [(f["start"], f["end"]) for f in findings_of(run, "hole") if f["column"] == "fixing_i_price"]
    assert holes == [("2024-11-10", "2024-11-20")]


def test_entsoes_price_is_called_approximate_for_the_days_before_it_was_the_auctions():
    rows = [
        f'"{day} 10:00 - {day} 11:00","160.50","PLN"'
        for day in ("28.02.2017", "01.03.2017", "02.03.2017", "03.03.2017")
    ]
    Path("prices.csv").write_text(
        "\n".join(['"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|PL"', *rows])
    )
    rdnset("import", "prices.csv")
    (finding,) = findings_of(rdnset("build", "--target", "fixing_ii_price", "--json"), "approximate")
    assert (finding["start"], finding["end"], finding["providers"]) == ("2017-02-28", "2017-03-01", ["entsoe"])
