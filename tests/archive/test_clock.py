from datetime import UTC, datetime, timedelta

import pytest

from rdnset.archive.clock import in_order_of_time
from rdnset.archive.index import Entry

START = datetime(2026, 1, 1, tzinfo=UTC)


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        ([0, 1, 2], [0, 1, 2]),
        ([0, 1, 366, 366, 2, 3], [0, 1, 2, 2, 2, 3]),
        ([366, 1], [1, 1]),
        ([0, 1, 2, -363, -363, 3], [0, 1, 2, 2, 2, 3]),
        ([0, 366, 1, 2, 400], [0, 1, 1, 2, 400]),
        ([0, 11, 12, 3], [0, 3, 3, 3]),
        ([0, 11, 12, 3, 4, 13], [0, 3, 3, 3, 4, 13]),
        ([0, 1, 2, 3, 4, 1], [0, 1, 2, 3, 4, 4]),
    ],
    ids=[
        "right",
        "a year ahead",
        "ahead from the start",
        "a year behind",
        "long after",
        "ahead twice",
        "ahead twice, and overtaken",
        "behind now",
    ],
)
def test_the_run_with_the_wrong_clock_takes_its_neighbours_time(days, expected):
    entries = [Entry(number, START + timedelta(days=day), "reply") for number, day in enumerate(days)]
    ordered = in_order_of_time(entries)
    assert [(entry.id, (entry.time - START).days) for entry in ordered] == list(enumerate(expected))
