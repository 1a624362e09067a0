"""PGE DataHub's quotes: their auction, and their labels around a clock change."""

import json

import pandas as pd
import pytest

from rdnset.basics.errors import ReadError
from rdnset.sources.common.reading import Hints
from rdnset.sources.common.tracks import to_tracks
from rdnset.sources.datahub import parser as datahub


def quotes(day, hours, contract="Fix_1"):
    """Each price is its row's number."""
    found = []
    for number, hour in enumerate(hours):
        pairs = {"quotationDate": f"{day}T{hour:02}:00:00+00:00", "price": str(number), "volume": "10"}
        pairs |= {"contract": contract} if contract else {}
        found.append({"attributes": [{"name": name, "value": value} for name, value in pairs.items()]})
    return found


@pytest.mark.parametrize(
    ("day", "hours", "price_at_noon", "count"),
    [
        ("2026-03-29", [0, 1, *range(3, 24)], 11, 23),
        ("2026-03-29", range(24), 12, 23),
        ("2026-03-29", [0, 2, *range(3, 24)], 11, 23),
        ("2025-10-26", range(24), 12, 23),
    ],
)
def test_a_day_of_clock_change(day, hours, price_at_noon, count):
    track = to_tracks(datahub.read_saved(quotes(day, hours), Hints())).tracks["fixing_i_price", "datahub"]
    noon = pd.Timestamp(f"{day} 12:00", tz="Europe/Warsaw").timestamp() // 3600
    assert (track.value[track.slot == noon].tolist(), len(track.slot)) == ([price_at_noon], count)


@pytest.mark.parametrize(("contract", "words"), [("Fix_2", "not of Fix_1"), (None, "do not name their auction")])
def test_a_saved_reply_must_say_that_it_is_fixing_i(contract, words):
    with pytest.raises(ReadError, match=words):
        datahub.read_saved({"data": quotes("2026-01-15", range(24), contract)}, Hints())


def test_an_archived_reply_of_another_auction_gives_nothing_and_does_not_fail():
    reading = datahub.read_pages([json.dumps(quotes("2026-01-15", range(24), "Fix_2")).encode()], Hints())
    assert (reading.samples, len(reading.warnings)) == ([], 1)


@pytest.mark.parametrize(("hours_early", "is_read"), [(0, True), (1, False), (24, False)])
def test_labels_in_true_utc_or_dated_by_the_auction_are_refused(hours_early, is_read):
    reply = quotes("2026-01-15", range(24))
    for quote in reply:
        label = quote["attributes"][0]
        label["value"] = (pd.Timestamp(label["value"]) - pd.Timedelta(hours=hours_early)).isoformat()
        quote["attributes"].append({"name": "tradingDate", "value": "2026-01-14"})
    pages = [json.dumps(reply).encode()]
    if is_read:
        assert len(datahub.read_pages(pages, Hints()).samples[0].start) == 24
    else:
        with pytest.raises(ReadError, match="not the day after its tradingDate, 2026-01-14"):
            datahub.read_pages(pages, Hints())
