from pathlib import Path

import pytest

from support import ROOT, rdnset


@pytest.fixture
def folder(demo, monkeypatch, clock):
    monkeypatch.setenv("COLUMNS", "80")
    clock("2059-01-01T10:00+01:00")
    return demo.path.parent.parent


@pytest.mark.parametrize("call", [("status",), ("status", "--series"), ("columns",)])
def test_it_fits_80_columns_and_keeps_names_whole(folder, call):
    lines = [line for line in rdnset(*call, "--data-dir", folder).out.splitlines() if str(folder) not in line]
    assert max(map(len, lines)) <= 80
    assert any(line.startswith("solar_radiation_forecast_waw ") for line in lines) == (call != ("status",))


def test_a_group_takes_one_line_and_made_up_data_get_no_advice_to_fetch(folder):
    text = rdnset("status", "--data-dir", folder).out
    (weather,) = [line.split() for line in text.splitlines() if line.startswith("weather  ")]
    assert weather == ["weather", "16/16", "2024-05-20", "2024-11-10", "100.0", "%", "stale"]
    assert len(text.splitlines()) < 40
    assert "rdnset fetch" not in text


def test_the_demo_gives_no_advice_to_fetch(demo):
    assert "hole" in demo.err
    assert "rdnset fetch" not in demo.err


def neighbours(folder, *options):
    lines = rdnset("status", *options, "--data-dir", folder).out.splitlines()
    return [" ".join(line.split()) for line in lines if line.startswith(("neighbours ", "price_sk "))]


def test_a_series_that_is_switched_off_does_not_count_as_absent(tmp_path):
    folder = tmp_path / "data"
    rdnset("import", *(ROOT / "sample_data").glob("*instrat-prices*"), "--data-dir", folder)
    assert neighbours(folder) == ["neighbours 0/3 none"]  # Slovakia and Lithuania are off by default
    assert neighbours(folder, "--series") == ["price_sk off"]
    Path("rdnset.toml").write_text("[providers]\nenergy-charts = false\n")  # and ENTSO-E has no token
    assert neighbours(folder) == ["neighbours switched off"]
