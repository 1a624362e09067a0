"""Tables at a terminal's width."""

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


def test_nothing_wraps_in_a_pipe():
    assert grid(("name", "n"), [("word " * 30 + "end", 1)]).splitlines()[1] == "word " * 30 + "end  1"
