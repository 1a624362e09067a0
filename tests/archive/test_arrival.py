"""What the time and the provider of an entry say about its values."""

from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import formats as f
from fetch_support import held, lifelike
from rdnset.archive import arrival
from rdnset.catalog.marks import FUTURE, MARKS_DTYPE, RESTRICTED
from rdnset.catalog.series import SERIES
from rdnset.sources.common.tracks import Parsed, Track
from support import rdnset


def marks_of(series, provider, when, arrived):
    slot = pd.Timestamp(when, tz="UTC" if SERIES[series].daily else f.WARSAW).timestamp() // (60 * SERIES[series].step)
    track = Track(np.array([slot], np.int32), np.ones(1), np.zeros(1, MARKS_DTYPE))
    parsed = arrival.marked(Parsed(tracks={(series, provider): track}), datetime.fromisoformat(arrived))
    return int(parsed.tracks[series, provider].marks[0])


@pytest.mark.parametrize(
    ("series", "clock", "last_possible", "impossible"),
    [
        ("fixing_i_price", "09:30", "2026-03-10 23:00", "2026-03-11 00:00"),
        ("fixing_i_price", "10:35", "2026-03-11 23:00", "2026-03-12 00:00"),
        ("fixing_ii_price", "10:35", "2026-03-10 23:00", "2026-03-11 00:00"),
        ("fixing_ii_price", "13:00", "2026-03-11 23:00", "2026-03-12 00:00"),
        ("load", "09:30", "2026-03-10 09:00", "2026-03-10 11:00"),
        ("temp_waw", "09:30", "2026-03-11 00:00", "2026-03-11 12:00"),
        ("load_forecast", "09:30", "2026-03-17 12:00", "2026-04-10 12:00"),
        ("pln_eur", "13:00", "2026-03-10", "2026-03-11"),
        ("gas_price", "16:00", "2026-03-11", "2026-03-12"),
    ],
)
def test_how_far_ahead_a_series_can_be_known(series, clock, last_possible, impossible):
    marks = [marks_of(series, "own", when, f"2026-03-10T{clock}+01:00") for when in (last_possible, impossible)]
    assert marks == [0, FUTURE]


def test_a_price_from_the_future_stays_out_when_its_day_comes_until_it_is_given_again(clock):
    def import_days(name, last):
        index = f.hours("2026-03-08", last)
        Path(name).write_bytes(f.csv({"start": index.astype(str), "fixing_i_price": lifelike(index)}))
        rdnset("import", "--own", name, status=None)

    clock("2026-03-10T09:00+01:00")
    import_days("early.csv", "2026-03-13")
    clock("2026-03-20T09:00+01:00")
    assert held("fixing_i_price")["end"] == "2026-03-10"
    import_days("later.csv", "2026-03-12")
    assert held("fixing_i_price")["end"] == "2026-03-12"


@pytest.mark.parametrize(
    ("series", "provider", "marks"),
    [
        ("brent_usd", "fred", RESTRICTED),
        ("brent_usd", "eia", 0),
        ("wind", "entsoe", RESTRICTED),
        ("solar_forecast_late", "entsoe", RESTRICTED),
        ("price_de", "entsoe", RESTRICTED),
        ("load_forecast", "entsoe", 0),
        ("wind", "pse", 0),
    ],
)
def test_a_providers_terms_mark_its_values(series, provider, marks):
    assert marks_of(series, provider, "2025-01-10", "2026-03-10T09:00+01:00") == marks
