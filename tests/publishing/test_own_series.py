"""A release with an own series, in the hands of someone whose settings do not declare it."""

import html
import shutil
from pathlib import Path

import openpyxl
import pandas as pd

from support import ROOT, rdnset


def test_it_is_exported_with_its_description_and_is_restricted(releases):
    call = ("export", "--release", releases.second.path, "--start", "2024-10-28", "--json")
    book = openpyxl.load_workbook(rdnset(*call, "--table", "extras", "--format", "xlsx").path)
    name, unit, meaning, *_, restricted = next(row for row in book["dictionary"] if row[0].value == "farm")
    assert (unit.value[:3], unit.data_type, meaning.value[:10], restricted.value) == ("=MW", "s", "<b>Our</b>", "yes")
    assert list(pd.read_csv(rdnset(*call, "--table", "extras").path)[name.value].dropna()) == list(range(24))
    for table in ("extras", "ex_ante", "ex_ante_flags"):
        assert "farm" not in rdnset(*call, "--table", table, "--open-only").path.read_text()


def test_its_words_stay_text_in_the_card_and_the_report(releases):
    card = (releases.second.path / "README.md").read_text("utf-8")
    assert r"\<b\>Our\</b\> farm \| 100%" in card
    assert "`farm`" in card.partition("## Loading")[0]
    page = rdnset("report", "--release", releases.second.path, "--json").path.read_text("utf-8")
    own = page.partition("<summary>Own series")[2].partition("</details>")[0]
    assert "<h2>farm</h2>" in own
    assert "MW');" not in own
    assert "DROP TABLE" in html.unescape(own)


def test_open_only_follows_todays_terms_in_a_release_of_version_1(monkeypatch):
    old = shutil.copytree(ROOT / "tests/fixtures/data-folder-v1/releases/2025-02-13-472883d4", Path("old"))
    call = ("export", "--release", old, "--open-only", "--json")
    assert "pln_usd" in pd.read_csv(rdnset(*call).path)
    monkeypatch.setattr("rdnset.release.reader.is_restricted", lambda series, provider: provider == "nbp")
    assert "pln_usd" not in pd.read_csv(rdnset(*call).path)
