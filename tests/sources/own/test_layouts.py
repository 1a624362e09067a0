"""Own tables in other shapes and spellings than a row for each time under one row of headings."""

import shlex
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import formats as f
from rdnset.basics.errors import ReadError
from rdnset.tabular import pieces
from resaving import workbook
from support import rdnset

STARTS = {"timezone": f.WARSAW, "labels": "start"}
ENDS = {"timezone": f.WARSAW, "labels": "end"}
TWO_HOURS = {"load": {"2024-01-12T01": 15000, "2024-01-12T02": 16000}}


def by_hour(index, values):
    return {f"{hour:%Y-%m-%dT%H}": value for hour, value in zip(index, values, strict=True)}


@pytest.mark.parametrize(
    "form",
    [
        "20240112T{}00",
        "20240112T{}0000Z",
        "20240112{}",
        "20240112{}00",
        "20240112{}0000",
        "20240112:{}10",
        "2024-01-12_{}",
        "2024-01-12 {}",
        "2024-01-12T{}:00+00:00Z",
        "2024-01-12 {}:00:00.004",
    ],
)
def test_spellings_of_times(form):
    table = f"t,load\n{form.format('01')},15000\n{form.format('02')},16000\n"
    assert f.values(f.own(table, timezone="UTC", labels="start")) == TWO_HOURS


def test_times_that_are_a_few_milliseconds_off():
    hair = timedelta(milliseconds=3)
    rows = [["t", "load"], [datetime(2024, 1, 12, 1) + hair, 15000], [datetime(2024, 1, 12, 2) - hair, 16000]]
    as_text = "".join(f"{time},{load}\n" for time, load in rows)
    for content in (workbook(rows), as_text, pd.DataFrame(rows[1:], columns=rows[0]).to_parquet()):
        assert f.values(f.own(content, timezone="UTC", labels="start")) == TWO_HOURS


def test_the_last_second_of_an_hour_is_its_end():
    table = "t,load\n2024-01-12T01:59:59Z,15000\n2024-01-12T02:59:59Z,16000\n"
    with pytest.raises(ReadError, match="Give --labels end"):
        f.own(table)
    assert f.values(f.own(table, labels="end")) == TWO_HOURS


@pytest.mark.parametrize("title", ["", "Zapotrzebowanie\n\n"])
def test_no_header(title):
    table = f"{title}2024-01-12;2;15000,0\n2024-01-12;3;16000,0\n"
    assert f.values(f.own(table, "3=load", time="1,2", **STARTS)) == TWO_HOURS


@pytest.mark.parametrize("heading", ["Popyt [GW]", "[GW]", "3"])
def test_one_heading_over_two_units(heading):
    table = "Czas;Popyt;\n;[%];[GW]\n2024-01-12T01:00Z;55;15\n2024-01-12T02:00Z;60;16\n"
    assert f.values(f.own(table, f"{heading}=load")) == TWO_HOURS


def test_subheadings_that_repeat_under_two_names():
    table = ";Plan;;Wykonanie;\nCzas;moc;cena;moc;cena\n2024-01-12T01:00Z;1;2;15000;3\n2024-01-12T02:00Z;1;2;16000;3\n"
    assert f.values(f.own(table, "Wykonanie moc=load")) == TWO_HOURS
    with pytest.raises(ReadError, match="the number of one: 2 or 4"):
        f.own(table, "moc=load")


def test_a_day_in_a_merged_cell():
    table = "Doba;Godzina;load\n2024-01-12;3;15000\n;4;16000\n"
    assert f.values(f.own(table, **ENDS)) == TWO_HOURS


def wide(index, values, labels):
    """A row for each day, whose cells follow each other from the left."""
    days = pd.Series(values, f.wall(index).date).groupby(level=0)
    rows = [";".join([str(day), *map(str, cells)]) for day, cells in days]
    return "\n".join([";".join(["Doba", *map(str, labels)]), *rows, ""])


@pytest.mark.parametrize("days", [("2024-03-30", "2024-04-01"), ("2024-10-26", "2024-10-28")])
@pytest.mark.parametrize(("step", "count"), [("h", 1), ("15min", 4)])
def test_hours_or_quarters_across_the_columns(days, step, count):
    hours, labels = f.hours(*days), [f"H{n}" if count == 1 else n for n in range(1, 25 * count + 1)]
    load = 15000 + np.arange(len(hours)) ** 2
    table = wide(f.hours(*days, step), np.repeat(load, count), labels)
    assert f.values(f.own(table, "values=load", **ENDS)) == {"load": by_hour(hours, load)}


@pytest.mark.parametrize(("form", "hints"), [("{0:02}:00", STARTS), ("{0}-{1}", STARTS), ("godz. {1}", ENDS)])
def test_other_headings_of_hours(form, hints):
    hours = f.hours("2024-01-12", "2024-01-13")
    table = wide(hours, range(15000, 15048), [form.format(n, n + 1) for n in range(24)])
    assert f.values(f.own(table, "values=load", **hints)) == {"load": by_hour(hours, range(15000, 15048))}


def test_zeros_in_the_column_of_the_extra_hour_and_a_column_of_sums():
    cells = ";".join(map(str, range(15000, 15024)))
    table = f"Doba;1;2;2A;{';'.join(map(str, range(3, 25)))};Suma\n2024-01-12;{cells.replace(';15002', ';0;15002')};9\n"
    expected = by_hour(f.hours("2024-01-12", "2024-01-12"), range(15000, 15024))
    assert f.values(f.own(table, "values=load", **ENDS)) == {"load": expected}


METER = "Data;Wartość kWh;Rodzaj\n" + "".join(
    f"2024-01-12 {hour}:00;{value};{kind}\n"
    for hour, kind, value in [
        (3, "pobór", "15 000 000"),
        (3, "oddanie", "1,5"),
        (4, "pobór", "16 000 000"),
        (4, "oddanie", "2"),
    ]
)


def test_a_long_table():
    assert f.values(f.own(METER, "pobór=load", "oddanie=solar", **ENDS)) == TWO_HOURS | {
        "solar": {"2024-01-12T01": 0.0015, "2024-01-12T02": 0.002}
    }


def test_names_that_differ_only_in_a_sign():
    table = "PPE;" + METER.replace("pobór", "A+").replace("oddanie", "A-").replace("\n2", "\n15903224001;2")
    assert f.values(f.own(table, "a+=load", **ENDS)) == TWO_HOURS


def test_the_values_of_a_long_table_are_not_one_series():
    with pytest.raises(ReadError, match=r"'Rodzaj' tells apart several series.*--column 'pobór=load'"):
        f.own(METER, "Wartość kWh=load", **ENDS)


def test_a_long_table_with_the_names_and_units_of_series():
    table = "t,series,value,unit\n2024-01-12T01:00Z,load,15,GW\n2024-01-12T01:00Z,wind,900,MW\n"
    assert f.values(f.own(table)) == {"load": {"2024-01-12T01": 15000}, "wind": {"2024-01-12T01": 900}}


def test_a_long_table_with_two_columns_of_numbers():
    table = "t,series,a,b\n2024-01-12T01:00Z,load,1,15000\n2024-01-12T02:00Z,load,1,16000\n"
    with pytest.raises(ReadError, match="--value-column"):
        f.own(table)
    assert f.values(f.own(table, value_column="b")) == TWO_HOURS


WIDE_AND_LONG = "Doba;Kierunek;" + ";".join(map(str, range(1, 25))) + "\n"
WIDE_AND_LONG += "".join(
    f"13.01.2024;{kind};{';'.join(str(base + n * n) for n in range(24))}\n"
    for kind, base in (("in", 15000), ("out", 0))
)


@pytest.mark.parametrize(
    ("table", "most"),
    [
        (METER, 16000),
        (WIDE_AND_LONG, 15529),
        ("d;n;x\n01/02/2024;1;15,125\n01/02/2024;2;16,125\n", 16125),
        ("20240112T0100Z,15000\n20240112T0200Z,16000\n", 16000),
    ],
    ids=["long", "wide and long", "ambiguous", "no header"],
)
def test_the_suggested_command_works_when_its_blanks_are_filled(table, most):
    Path("mine.csv").write_text(table, "utf-8")
    command = rdnset("import", "mine.csv", "--json", status=3).json["files"][0]["error"].splitlines()[-1]
    blanks = {"ZONE": f.WARSAW, "START_OR_END": "end", "SERIES": "load", "DMY_OR_MDY": "dmy", "POINT_OR_COMMA": "point"}
    for blank, word in blanks.items():
        command = command.replace(blank, word)
    (contents,) = rdnset(*shlex.split(command)[1:], "--json").json["files"][0]["contents"]
    assert (contents["series"], contents["most"]) == ("load", most)


def test_a_large_file_gives_the_same_in_pieces(monkeypatch):
    hours = f.hours("2024-10-20", "2024-11-03")
    table = f.csv({"t": f.wall(hours + pd.Timedelta(hours=1)), "load": 15000 + np.arange(len(hours))})
    monkeypatch.setattr(pieces, "LARGE_BYTES", 0)
    monkeypatch.setattr(pieces, "_PIECE", 100)
    assert len(list(pieces.pieces_of(table.decode()))) > 10
    assert f.values(f.own(table, **ENDS)) == {"load": by_hour(hours, 15000 + np.arange(len(hours)))}
    with pytest.raises(ReadError, match="row 302, column 'load'"):
        f.own(table.replace(b"15300", b"15300x"), **ENDS)
