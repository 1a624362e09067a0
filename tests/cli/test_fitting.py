"""Tables at a terminal's width."""

import pytest

from rdnset.cli.common import grid


def test_sentences_wrap_and_numbers_keep_their_unit(monkeypatch):
    monkeypatch.setenv("COLUMNS", "36")
    assert grid(("name", "share", "providers"), [("price_de", "99.9 %", "entsoe energy-charts")]).splitlines() == [
        "name       share  providers",
        "price_de  99.9 %  entsoe",
        "                  energy-charts",
    ]


def test_long_names_in_different_rows_stay_whole_and_fit(monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    rows = [("entsoe-fixing-ii-price", "a.eu", "off"), ("runs", "previous-runs.example.com", "yes")]
    lines = grid(("feed", "host", "answered"), rows).splitlines()
    assert [tuple(line.split()) for line in lines] == [("feed", "host", "answered"), *rows]
    assert max(map(len, lines)) <= 40


def test_a_word_wider_than_the_terminal_is_not_cut(monkeypatch):
    monkeypatch.setenv("COLUMNS", "20")
    monkeypatch.setenv("TERM", "dumb")
    monkeypatch.setenv("FORCE_COLOR", "1")
    assert grid(("name", "n"), [("x" * 90, 1)]).splitlines()[1] == "x" * 90 + "  1"


def test_markup_and_emoji_codes_stay_text(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    assert grid(("[/file]",), [("[bold]a[/bold] :zap:",)]).splitlines() == ["[/file]", "[bold]a[/bold] :zap:"]


def test_wide_characters_take_two_places(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    assert grid(("file", "n"), [("価格表", 1)]).splitlines() == ["file    n", "価格表  1"]


@pytest.mark.parametrize("width", range(10, 70, 7))
def test_no_word_is_lost_or_broken_at_any_width(monkeypatch, width):
    monkeypatch.setenv("COLUMNS", str(width))
    rows = [("solar_radiation_waw", "-1.5", "mean over the hour"), ("gas", "", "a price of day-ahead-contracts")]
    shown = grid(("column", "least value", "meaning"), rows)
    assert sorted(shown.split()) == sorted(" ".join(["column least value meaning", *rows[0], *rows[1]]).split())


def test_nothing_wraps_in_a_pipe():
    assert grid(("name", "n"), [("word " * 30 + "end", 1)]).splitlines()[1] == "word " * 30 + "end  1"
