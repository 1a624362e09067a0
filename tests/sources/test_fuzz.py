"""Whatever is done to a file, the only outcomes are observations or a named error."""

import json
import os
import random
import re
from datetime import date

import numpy as np
import pandas as pd
import pytest

import formats as f
from fixture_values import EXPECTED
from formats import prices_of
from rdnset.basics.errors import ReadError
from rdnset.sources.common.reading import Hints
from rdnset.sources.common.tracks import to_tracks
from rdnset.sources.feeds import FEEDS, read_reply
from rdnset.sources.formats import read_file
from resaving import each, ods, rows_of, saved, typed, workbook

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "60"))
DAY = f.hours("2025-02-13", "2025-02-13")
WEATHER = {
    "latitude": 52.2,
    "longitude": 21.0,
    "utc_offset_seconds": 0,
    "hourly_units": {"time": "unixtime", "cloud_cover": "%"},
    "hourly": {"time": [1739404800, 1739408400], "cloud_cover": [10, None]},
}
SEEDS = {name: (f.FIXTURES / name).read_bytes() for name in EXPECTED} | {
    "tge": f.tge_page("2025-02-13", quarters=True),
    "datahub": f.datahub_reply(DAY[:3], [1, 2, 3]),
    "weather": json.dumps([WEATHER]).encode(),
    "price": prices_of(50).encode(),
    "nbp": b'{"code": "USD", "rates": [{"effectiveDate": "2025-02-13", "mid": 4.01}]}',
    "workbook": workbook(each(rows_of("nbp-footer.csv"), typed)),
    "ods": ods(each(rows_of("nbp-footer.csv"), typed)),
    "parquet": pd.read_csv(f.FIXTURES / "entsoe-new-load-day-first.csv").to_parquet(),
    "tge report": saved([["" if cell is None else cell for cell in row] for row in f.tge_report("2025-10-26")]),
}
AUTUMN = f.hours("2024-10-27", "2024-10-27")
LOCAL = {"timezone": f.WARSAW, "labels": "end"}
OWN_SEEDS = {
    "offsets": (f.csv({"t": AUTUMN.astype(str), "load": 1.5, "gas_price": 2}), {"shift_days": 1}),
    "wall": (f.csv({"t": f.iso(f.wall(AUTUMN)), "load [GWh]": 1.5}), LOCAL),
    "numbers": (f.csv({"d": "2024-03-31", "h": range(1, 24), "load": 1.5}), LOCAL | {"time": "d,h"}),
    "ranges": (f.csv({"d": "2024-10-27", "h": ["1-2", "2-3", "2a-3a"], "load": 1.5}), LOCAL | {"time": "d,h"}),
    "days": (b"day,coal_price,pln_eur\n2024-01-01,11.5,\n2024-01-02,,4.5\n", {}),
    "records": (b'[{"t": "2024-01-01T01:00Z", "load": 1.5}, {"t": "2024-01-01T02:00Z", "load": null}]', {}),
}
TWINS = re.compile(r"^(entsoe|ecmwf|energy-charts-price)-.*")  # feeds that share one parser
DISTINCT_FEEDS = {TWINS.sub(r"\1", name): feed for name, feed in FEEDS.items()}.values()
TOKENS = [
    b"",
    b"\n",
    b";",
    b",",
    b'"',
    b"-",
    b"\0",
    b"\xff",
    b"1e999",
    b"9" * 25,
    b"0001",
    b"a",
    b":",
    b"\r",
    b"24:00",
    b"<",
    "²".encode(),
]
ODDITIES = [None, True, [], {}, "", "x", -1, 1e300, 10**30, float("nan"), [None], {"a": 1}, "\ud800", "9999-12-31"]


def mutated_bytes(content, dice):
    for _ in range(dice.randint(1, 3)):
        at, lines = dice.randrange(len(content) + 1), content.split(b"\n")
        content = dice.choice(
            [
                content[:at] + dice.choice(TOKENS) + content[at + dice.randint(0, 6) :],
                content[:at] + str(dice.randrange(10)).encode() + content[at + 1 :],
                content[:at],
                b"\n".join(dice.choices(lines, k=len(lines))),
            ]
        )
    return content


def mutated_json(value, dice):
    if not (value and isinstance(value, dict | list)) or dice.random() < 0.15:
        return dice.choice(ODDITIES)
    copy, key = value.copy(), dice.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if dice.random() < 0.2:
        del copy[key]
    else:
        copy[key] = mutated_json(value[key], dice)
    return copy


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SEEDS)
def test_saved_files(name):
    fuzz(name, SEEDS[name], [lambda body: read_file(body, Hints(area="PL"))])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", OWN_SEEDS)
def test_own_tables(name):
    seed, options = OWN_SEEDS[name]
    fuzz(name, seed, [lambda body: read_file(body, Hints(own=True, **options))])


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SEEDS)
def test_replies(name):
    asked = Hints(first=date(2025, 2, 13), last=date(2025, 2, 13))
    readers = [lambda body: read_file(body, Hints(area="PL"))]
    readers += [
        lambda body, feed=feed: feed.next_page("page=1", body) or read_reply(feed, [body], asked)
        for feed in DISTINCT_FEEDS
    ]
    fuzz(name, SEEDS[name], readers)


def fuzz(name, seed, readers):
    dice, outcomes = random.Random(name), set()
    for attempt in range(ROUNDS):
        by_structure = seed[:1] in b"[{" and dice.random() < 0.6
        content = (
            json.dumps(mutated_json(json.loads(seed), dice)).encode() if by_structure else mutated_bytes(seed, dice)
        )
        content = content if attempt else seed
        for read in readers:
            try:
                result = read(content)
                tracks = {} if isinstance(result, str) else to_tracks(result).tracks
            except ReadError:
                outcomes.add("refused")
                continue
            outcomes.add("read")
            for track in tracks.values():
                assert np.isfinite(track.value).all(), content
                assert (np.diff(track.slot) > 0).all(), content
    assert "refused" in outcomes
    assert "read" in outcomes or name == "datahub"
