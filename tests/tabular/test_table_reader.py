"""The same data give the same result however they were saved, or a message that names what is unclear."""

import io
from datetime import datetime

import openpyxl
import pytest

import formats as f
from fixture_values import EXPECTED
from rdnset.basics.errors import ReadError
from resaving import WAYS, rows_of

TABLES = [name for name in EXPECTED if name.endswith(".csv")]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", TABLES)
def test_the_same_result(name, way):
    assert f.values(f.parse(WAYS[way](rows_of(name)), name=name)) == EXPECTED[name]


def brent(*rows, **hints):
    return f.values(f.parse("\n".join(["DATE;DCOILBRENTEU", *rows]), **hints))["brent_usd"]


@pytest.mark.parametrize(
    "spelling",
    [
        "2021/2/15",
        "15/02/2021",
        "2/15/21",
        "15-02-2021",
        "Feb 15, 2021",
        "15 lutego 2021",
        "44242",
        "20,210,215",
        "2021-02-15 12:00 AM",
    ],
)
def test_date_spellings(spelling):
    assert brent(f"{spelling};61.5") == {"2021-02-15": 61.5}


def test_day_and_month_are_never_guessed():
    with pytest.raises(ReadError, match=r"'03/02/2021'.*--date-order"):
        brent("03/02/2021;1", "04/02/2021;2")
    assert list(brent("03/02/2021;1", date_order="mdy")) == ["2021-03-02"]
    assert list(brent("03/02/2021;1", "13/02/2021;2")) == ["2021-02-03", "2021-02-13"]


def test_monthly_dates_settle_their_own_order():
    assert list(f.values(f.parse("date,pscmi1_pln_per_gj\n2/1/2021,11\n3/1/2021,12"))["coal_price"]) == [
        "2021-02-01",
        "2021-03-01",
    ]


def test_a_mark_that_may_be_either_is_never_guessed():
    with pytest.raises(ReadError, match=r"row 2.*'61,250'.*--decimal"):
        brent("2021-02-15;61,250")
    assert brent("2021-02-15;61,250", decimal="comma") == {"2021-02-15": 61.25}
    assert brent("2021-02-15;61,250", "2021-02-16;1,5")["2021-02-15"] == 61.25
    assert brent("2021-02-15;61,250", "2021-02-16;1.5")["2021-02-15"] == 61250


@pytest.mark.parametrize("mark", ".,")
def test_whole_numbers_with_thousands_marks_are_not_read_as_fractions(mark):
    with pytest.raises(ReadError, match="--decimal"):
        brent("2021-02-15;306", f"2021-02-16;1{mark}079")
    assert list(brent("2021-02-15;306", f"2021-02-16;1{mark}079", f"2021-02-17;1{mark}070").values()) == [
        306,
        1079,
        1070,
    ]


@pytest.mark.parametrize(
    ("cell", "value"), [("(1.5)", -1.5), ("1.5-", -1.5), ("6.15E1", 61.5), ("６１", 61), ("+,5", 0.5)]
)
def test_number_spellings(cell, value):
    assert brent(f"2021-02-15;{cell}") == {"2021-02-15": value}


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2021-02-16;about 61", "row 3, column 'DCOILBRENTEU': 'about 61' is not a number"),
        ("2021-02-16;6 1", "row 3.*not a number"),
        ("2021-02-30;61\n2021-02-31;61", "row 3.*not a date"),
        ("Tuesday;61\nWednesday;61", "row 3.*not a date"),
        ("2021-02-16", "row 3 has 1 cell under"),
        ("2021-02-16;61;25", "row 3 has 3 cells"),
        ('2021-02-16;"61', "broken"),
    ],
)
def test_a_bad_row_is_named(row, words):
    with pytest.raises(ReadError, match=words):
        brent("2021-02-15;60", row, "2021-02-17;62")


def test_a_row_of_totals_is_left_out_with_a_note():
    parsed = f.parse("DATE,DCOILBRENTEU\n,USD\n2021-02-15,60\nTotal,60\n")
    assert f.values(parsed) == {"brent_usd": {"2021-02-15": 60}}
    assert parsed.notes == ["these rows have no date and were left out: 2, 4"]


@pytest.mark.parametrize("row", ["17", "17;", ";17", "44243", "44243;"])
def test_a_stray_number_is_left_out(row):
    assert brent("2021-02-15;60", row, "2021-02-17;62", "") == {"2021-02-15": 60, "2021-02-17": 62}


@pytest.mark.parametrize(
    "legend", ["1) dane wstępne", "A;estimate;as of week 7", "Units;1000", "2 - forecast; or not;"]
)
def test_a_legend_below_the_table_is_left_out(legend):
    assert brent("2021-02-15;60", "2021-02-16;61", "", "Legenda:", legend, "") == {"2021-02-15": 60, "2021-02-16": 61}


def test_a_first_row_that_lost_its_date_is_not_dropped_from_a_sum():
    with pytest.raises(ReadError, match=r"row 2.*not a date"):
        f.parse("Data;Godzina;Kod JW;Wielkość ubytku sieciowego\n;1;A;5\n20240102;1;B;7\n")


def test_error_cells_are_gaps_with_one_note():
    errors = ["#N/D", "#N/D!", "#ARG!", "#DZIEL/0!", "#DIV/0!", "#N/A", "#NAZWA?", "#ADR!", "Err:502"]
    rows = [f"2024-01-{day + 3:02};{cell};{cell}" for day, cell in enumerate(errors)]
    parsed = f.own("\n".join(["day;gas_price;co2_eur", "2024-01-02;150;70", *rows, ""]))
    assert f.values(parsed) == {"gas_price": {"2024-01-02": 150}, "co2_eur": {"2024-01-02": 70}}
    assert (parsed.notes, parsed.warnings) == (["its error cells, such as '#N/D' in row 3, were taken as gaps"], [])


@pytest.mark.parametrize("cell", ["b.d.", "-nan", "inf", "3.4e38", "unknown"])
def test_an_odd_cell_costs_only_itself(cell):
    parsed = f.parse(f"DATE;DCOILBRENTEU\n2021-02-15;60\n2021-02-16;{cell}\n2021-02-17;62\n")
    assert f.values(parsed) == {"brent_usd": {"2021-02-15": 60, "2021-02-17": 62}}
    assert f"{cell!r} in row 3" in parsed.warnings[0]


def test_a_column_of_words_is_refused():
    with pytest.raises(ReadError, match="'high' is not a number"):
        brent("2021-02-15;high", "2021-02-16;low", "2021-02-17;62")


def test_dots_may_have_the_month_first():
    assert list(brent("1.12.2021;1", "1.13.2021;2")) == ["2021-01-12", "2021-01-13"]
    assert list(brent("2.3.2021;1", "2.4.2021;2", date_order="mdy")) == ["2021-02-03", "2021-02-04"]
    assert list(brent("2.3.2021;1", "3.3.2021;2")) == ["2021-03-02", "2021-03-03"]


def test_every_sheet_of_a_workbook_is_read():
    book, out = openpyxl.Workbook(), io.BytesIO()
    for year in (2021, 2022):
        sheet = book.create_sheet(str(year))
        sheet.append(["Date", "Europe Brent Spot Price FOB (Dollars per Barrel)"])
        sheet.append([datetime(year, 2, 15), 61.125])
    book.save(out)
    assert f.values(f.parse(out.getvalue())) == {"brent_usd": {"2021-02-15": 61.125, "2022-02-15": 61.125}}


def test_a_file_cut_inside_its_last_number():
    whole = "DATE,DCOILBRENTEU\n" + "\n".join(f"2021-02-{day},77.24" for day in range(15, 22))
    assert (len(f.values(f.parse(whole))["brent_usd"]), f.parse(whole).notes) == (7, [])
    for cut in (1, 3, 4):
        parsed = f.parse(whole[:-cut])
        assert (set(f.values(parsed)["brent_usd"].values()), "cut short" in parsed.warnings[0]) == ({77.24}, True)
    assert "if the download broke off" in f.parse("DATE,DCOILBRENTEU\n2021-02-15,7").notes[0]
    with pytest.raises(ReadError, match="broken"):
        f.parse('DATE,DCOILBRENTEU\n2021-02-15,"7')


def test_an_option_meant_for_another_file_does_not_override_proof():
    assert brent("2021-02-15;61,250", "2021-02-16;0,500", decimal="point")["2021-02-15"] == 61.25
    assert list(brent("03/02/2021;1", "13/02/2021;2", date_order="mdy")) == ["2021-02-03", "2021-02-13"]
    with pytest.raises(ReadError, match="day first by convention"):
        brent("03.02.2021;1", date_order="mdy")


def test_a_short_year_in_front_is_not_taken_for_a_day():
    with pytest.raises(ReadError, match="start with the year"):
        brent("19/01/05;1", "19/01/06;2")
