import pytest

import formats as f
from rdnset.basics.errors import ReadError
from resaving import each, ods, saved, workbook


def as_text(rows):
    return each(rows, lambda cell: "" if cell is None else str(cell))


@pytest.mark.parametrize("empty", [None, 0])
@pytest.mark.parametrize("day", ["2025-10-01", "2025-10-26", "2026-03-29"])
@pytest.mark.parametrize("save", [workbook, lambda rows: ods(as_text(rows)), lambda rows: saved(as_text(rows))])
def test_tge_report(day, empty, save):
    got = f.values(f.parse(save(f.tge_report(day, empty))))
    hours = list(f.hours(day, day).strftime("%Y-%m-%dT%H"))
    assert got["fixing_i_price"] == {hour: 1000 + n for n, hour in enumerate(hours)}
    assert got["fixing_ii_price"] == {hour: 500 + n for n, hour in enumerate(hours)}
    assert (set(got["fixing_i_volume"].values()), set(got["fixing_ii_volume"].values())) == ({2500.5}, {950})


@pytest.mark.parametrize(("volume", "price"), [(0, None), (2500.5, 0)])
def test_a_price_of_zero_is_real_only_with_a_volume(volume, price):
    rows = f.tge_report("2025-10-01", empty=0)
    rows[4][6:8] = 0, volume
    assert f.values(f.parse(workbook(rows)))["fixing_i_price"].get("2025-09-30T22") == price


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda rows: each(rows, lambda c: c.replace("jednolity [PLN", "jednolity [EUR")), "headings.*have changed"),
        (lambda rows: rows[:-5], "it has 23 hours"),
        (lambda rows: rows[3:], "layout from October 2025"),
    ],
)
def test_tge_report_refusals(change, words):
    with pytest.raises(ReadError, match=words):
        f.parse(workbook(change(as_text(f.tge_report("2025-10-01")))))


def test_a_row_of_totals_below_the_exchanges_report():
    rows = [*f.tge_report("2025-10-27"), [*[None] * 4, "Suma", None, 24276, 60012]]
    parsed = f.parse(workbook(rows))
    assert list(f.values(parsed)["fixing_i_price"].values()) == list(range(1000, 1024))
    assert "were left out: 125" in " ".join(parsed.notes)


def test_tge_volume_in_quarters_is_their_mean_and_comments_are_not_read():
    got = f.values(f.parse(f.tge_page("2026-10-13", quarters=True)))
    assert set(got["fixing_i_volume"].values()) == {2150}
    assert set(got["fixing_ii_price"].values()) == {7.5}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda page: page.replace(b"Fixing II<", b"Fixing I<"), "headings"),
        (lambda page: page.replace(b"jednolity [PLN", b"jednolity [EUR"), "headings"),
        (lambda page: page.replace(b"2026-10-13", b"2026-10-25"), "has 25 in order"),
        (lambda page: page.replace(b"13_H0", b"14_H0"), "another day"),
        (lambda page: page.replace(b":15", b":30"), "out of order"),
        (lambda page: page[: len(page) // 2], "breaks off"),
    ],
)
def test_tge_refusals(change, words):
    with pytest.raises(ReadError, match=words):
        f.parse(change(f.tge_page("2026-10-13")))
