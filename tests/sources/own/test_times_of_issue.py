"""Forecasts with times of issue, and lists of events."""

import pandas as pd
import pytest

import formats as f
from rdnset.basics.errors import ReadError
from rdnset.catalog.own import declare, own_record

STARTS = {"timezone": f.WARSAW, "labels": "start"}


def versions(parsed):
    """As {(UTC hour, UTC time of issue): value}."""
    (track,) = parsed.tracks.values()
    hours, issued = track.slot.astype("datetime64[h]").astype(str), track.issued.astype("datetime64[m]").astype(str)
    return dict(zip(zip(hours, issued, strict=True), track.value, strict=True))


@pytest.mark.parametrize("day", ["2024-03-31", "2024-10-27"])
@pytest.mark.parametrize("has_offsets", [False, True])
def test_each_issue_is_placed_by_itself_across_a_clock_change(day, has_offsets):
    hours, issues = f.hours(day, day), ["2024-03-01T07:00", "2024-03-02T07:00"]
    rows = [(hour, issue, 1000 * n + hour.hour * 7 + hour.day) for hour in hours for n, issue in enumerate(issues, 1)]
    times = pd.DatetimeIndex([row[0] for row in rows])
    table = {"issued": [f"{row[1]}Z" for row in rows], "t": times.astype(str) if has_offsets else f.wall(times)}
    parsed = f.own(f.csv(table | {"wind_forecast": [row[2] for row in rows]}), issued_at="issued", **STARTS)
    assert versions(parsed) == {(f"{hour:%Y-%m-%dT%H}", issue): value for hour, issue, value in rows}


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("2024-10-25 10:00:20", "2024-10-25T08:01"),
        ("2024-10-27 02:30", "2024-10-27T01:30"),
        ("2024-10-25", "2024-10-25T22:00"),
        ("2024-10-25T00:00Z", "2024-10-25T00:00"),
    ],
)
def test_an_unsure_time_of_issue_is_taken_at_its_latest(cell, expected):
    parsed = f.own(f"t,issued,wind_forecast\n2024-10-28T10:00Z,{cell},900\n", issued_at="issued", timezone=f.WARSAW)
    assert versions(parsed) == {("2024-10-28T10", expected): 900}


@pytest.mark.parametrize(
    ("series", "hints", "words"),
    [
        ("farm", {}, "Name the column that gives the time of issue"),
        ("load", {"issued_at": "issued"}, "has no time of issue"),
        ("farm", {"issued_at": "issued"}, "Give its zone"),
    ],
)
def test_refusals(series, hints, words):
    declare([own_record("farm", "MW")])
    with pytest.raises(ReadError, match=words):
        f.own(f"t,issued,{series}\n2024-10-28T10:00Z,2024-10-27 08:00,900\n", **hints)


EVENTS = """id,from,to,MW,issued
A,2024-05-02T10:00Z,2024-05-02T13:00Z,200,2024-05-01T06:00Z
B,2024-05-02T12:00Z,2024-05-02T14:30Z,100,2024-05-01T07:00Z
A,2024-05-02T10:00Z,2024-05-02T11:00Z,200,2024-05-01T12:00Z
"""


def known_at(parsed, moment):
    in_time = {hour: value for (hour, issued), value in versions(parsed).items() if issued <= moment}
    return [in_time[f"2024-05-02T{hour:02}"] for hour in range(9, 16)]


def test_events_are_summed_as_they_were_known():
    declare([own_record("outages", "MW")])
    parsed = f.own(EVENTS, "MW=outages", events="from,to", issued_at="issued", event_id="id")
    assert known_at(parsed, "2024-05-01T06:30") == [0, 200, 200, 200, 0, 0, 0]
    assert known_at(parsed, "2024-05-01T08:00") == [0, 200, 200, 300, 100, 50, 0]
    assert known_at(parsed, "2024-05-01T12:00") == [0, 200, 0, 100, 100, 50, 0]
    without_ids = f.own(EVENTS, "MW=outages", events="from,to", issued_at="issued")
    assert known_at(without_ids, "2024-05-01T12:00") == [0, 400, 200, 300, 100, 50, 0]


def test_an_event_in_whole_days_includes_its_last():
    parsed = f.own("od;do;x\n2024-10-26;2024-10-27;150\n", "x=network_loss", events="od,do", timezone=f.WARSAW)
    assert f.values(parsed)["network_loss"] == {f"{h:%Y-%m-%dT%H}": 150 for h in f.hours("2024-10-26", "2024-10-27")}


def test_an_event_that_ends_before_it_starts():
    with pytest.raises(ReadError, match=r"row 2.*before the event's start"):
        f.own(EVENTS, "MW=network_loss", events="to,from")
