"""In a table, one odd time costs its row, and never moves another. test_odd_terms.py has the replies in JSON."""

from datetime import date

import pandas as pd
import pytest

import formats as f
from rdnset.basics.errors import ReadError
from rdnset.catalog.marks import DOUBTED_FILE
from rdnset.sources.common.reading import Hints
from rdnset.sources.common.tracks import to_tracks
from rdnset.sources.feeds import FEEDS, read_reply
from resaving import workbook

ODD_DAYS = ["b.d.", "", "2021-02-31", "9999-12-31", "1900-01-01"]
ODD_HOURS = ["b.d.", "", "0", "99", "3.4e38", "-1"]
PLAIN, SPRING, AUTUMN = "2021-02-03", "2021-03-28", "2021-10-31"


def reply(feed, body, **hints):
    return to_tracks(read_reply(FEEDS[feed], [body], Hints(**hints)))


def numbered(index, first=0):
    return {f"{hour:%Y-%m-%dT%H}": first + number for number, hour in enumerate(index)}


def without(values, *places):
    return {key: value for place, (key, value) in enumerate(values.items()) if place not in places}


def with_cell(table, row, column, text):
    header, *rows = (line.split(";") for line in table.decode().splitlines())
    rows[row][column] = text
    return "".join(";".join(cells) + "\n" for cells in [header, *rows]).encode()


def old_load(first, last):
    index = f.hours(first, last)
    return f.pse_old_load(index, range(15_000, 15_000 + len(index))), numbered(index, 15_000)


@pytest.mark.parametrize("row", [0, 7, 47])
@pytest.mark.parametrize(("column", "odd"), [*((0, day) for day in ODD_DAYS), *((1, hour) for hour in ODD_HOURS)])
def test_pses_old_site(row, column, odd):
    table, expected = old_load(PLAIN, "2021-02-04")
    table = with_cell(table, row, column, odd)
    if (row, odd) == (47, "0"):
        with pytest.raises(ReadError, match="is not an hour from 1 to 24"):  # that day may count from 0
            f.parse(table)
        return
    for parsed in (reply("pse-old-load", table), f.parse(table)):
        assert f.values(parsed)["load"] == without(expected, row)
        assert str(row + 2) in " ".join(parsed.warnings + parsed.notes)


def test_a_reply_whose_autumn_day_counts_24_hours_has_only_that_day_doubted():
    days = ("2021-10-30", AUTUMN, "2021-11-01")
    rows = [f"{day};{hour};{15_000 + hour}" for day in days for hour in range(1, 25)]
    table = "\n".join(["Data;Godzina;Krajowe zapotrzebowanie na moc", *rows, ""]).encode()
    (load,) = read_reply(FEEDS["pse-old-load"], [table], Hints()).samples
    day_of_row = pd.to_datetime(load.start, unit="m", utc=True).tz_convert("Europe/Warsaw").strftime("%Y-%m-%d")
    assert list(load.marks & DOUBTED_FILE != 0) == list(day_of_row == AUTUMN)


def test_hours_that_count_from_0_are_not_taken_for_a_few_odd_ones():
    rows = [f"2021-02-{day:02};{hour};15000" for day in range(1, 28) for hour in range(24)]
    with pytest.raises(ReadError, match="is not an hour from 1 to 24"):
        f.parse("\n".join(["Data;Godzina;Krajowe zapotrzebowanie na moc", *rows, ""]))


@pytest.mark.parametrize("column", [0, 1])
def test_a_miscounted_spring_day_does_not_pass_for_a_sound_one_once_a_row_is_gone(column):
    table, expected = old_load("2021-03-27", SPRING)
    for hour in range(23):
        table = with_cell(table, 24 + hour, 1, str(hour + 1))
    parsed = reply("pse-old-load", with_cell(table, 24 + 1, column, "b.d."))
    assert f.values(parsed)["load"] == without(expected, *range(24, 47))
    assert f"{SPRING} had to be left out" in parsed.warnings[1]


def test_a_reply_whose_only_day_is_lost_gives_nothing():
    table, _ = old_load(AUTUMN, AUTUMN)
    assert reply("pse-old-load", with_cell(table, 2, 1, "b.d.")).tracks == {}


@pytest.mark.parametrize("column", [0, 1])
def test_old_losses_lose_the_whole_sum(column):
    header = "Data;Godzina;Kod JW;Wielkość ubytku elektrownianego"
    rows = [f"20210203;{hour};PR {unit};{hour}0,000" for hour in (1, 2, 3) for unit in range(4)]
    table = with_cell("\n".join([header, *rows]).encode(), 5, column, "b.d.")
    assert f.values(reply("pse-old-losses", table))["power_loss"] == {"2021-02-02T23": 40, "2021-02-03T01": 120}
    with pytest.raises(ReadError, match=r"'b\.d\.' is not"):
        reply("pse-old-losses", table.replace(b"Kod JW", b"Elektrownia"))


@pytest.mark.parametrize("odd", ODD_DAYS)
@pytest.mark.parametrize("feed", ["fred", "eia"])
def test_brent(feed, odd):
    prices = {f"{day:%Y-%m-%d}": 60.5 + day.day for day in pd.bdate_range("2021-02-01", "2021-02-12")}
    rows = [[day, price] for day, price in prices.items()]
    rows[3][0] = odd
    if feed == "fred":
        body = "".join(f"{day},{price}\n" for day, price in [("observation_date", "DCOILBRENTEU"), *rows]).encode()
    else:
        body = workbook([["Date", "Europe Brent Spot Price FOB (Dollars per Barrel)"], *rows, ["Source: made up"]])
    parsed = reply(feed, body)
    assert f.values(parsed)["brent_usd"] == without(prices, 3)
    assert "5" in " ".join(parsed.warnings + parsed.notes)


@pytest.mark.parametrize("day", [PLAIN, SPRING, AUTUMN])
@pytest.mark.parametrize(("label", "place"), [("H01", 0), ("H23", -2)])
@pytest.mark.parametrize("odd", ["b.d.", "", "{day}_H99", "9999-12-31_{label}", "2021-02-31_{label}"])
def test_tges_page(day, label, place, odd):
    page = f.tge_page(day).replace(f"{day}_{label}".encode(), odd.format(day=day, label=label).encode())
    parsed, expected = reply("tge", page, first=date.fromisoformat(day)), numbered(f.hours(day, day), 1000)
    assert f.values(parsed)["fixing_i_price"] == without(expected, place % len(expected))
    assert "1 row had no usable time" in parsed.warnings[0]


def test_tges_report_keeps_the_hour_of_an_odd_quarter_and_leaves_out_its_total():
    rows = [*f.tge_report("2025-10-26"), [*[None] * 4, "Suma", None, 24276, 60012]]
    rows[4 + 11][4] = "b.d."
    parsed = f.parse(workbook(rows))
    assert list(f.values(parsed)["fixing_ii_price"].values()) == list(range(500, 525))
    quarters = parsed.quarters["fixing_ii_price", "tge"]
    assert list(quarters.slot - quarters.slot[0]) == [*range(8), *range(9, 100)]
    assert "1 row had no usable time" in parsed.warnings[0]


def test_an_odd_row_does_not_make_up_for_a_missing_hour_of_tge():
    rows = f.tge_report("2025-10-01")
    hours = rows[4::5]
    del hours[4]
    hours.insert(20, [*hours[0][:4], "b.d.", *hours[0][5:]])
    with pytest.raises(ReadError, match="is not a label"):
        f.parse(workbook([*rows[:4], *hours]))
