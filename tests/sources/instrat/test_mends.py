"""Instrat's defects are mended where they are found, and nowhere else."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import formats as f
import instrat_fingerprints
from rdnset.basics.errors import ReadError
from rdnset.sources.instrat import mends
from support import DOWNLOADS, SHARED

DOWNLOAD = DOWNLOADS / "instrat" / "electricity_prices_day_ahead_hourly_all.csv"


def made_up(first, last):
    index = f.hours(first, last)
    return pd.Series(np.random.default_rng(1).uniform(100, 300, len(index)).round(2), index)


def prices(content, **hints):
    track = f.parse(content, **hints).tracks["fixing_i_price", "instrat"]
    return pd.Series(track.value, pd.to_datetime(track.slot.astype(np.int64), unit="h", utc=True))


def assert_true(got, truth, lacking=0):
    assert len(got) == len(truth) - lacking
    np.testing.assert_array_equal(got, truth.reindex(got.index))


def labelled_early(truth):
    labels = f.wall(truth.index) - pd.Timedelta(hours=1)
    skipped = labels.tz_localize(f.WARSAW, ambiguous=np.zeros(len(labels), bool), nonexistent="NaT").isna()
    labels = labels.where(~skipped, labels - pd.Timedelta(hours=1))
    keep = ~labels.duplicated(keep="last")
    return f.instrat_prices(labels[keep], truth[keep])


@pytest.fixture
def known(monkeypatch):
    """A made-up history, whose fingerprints stand in for the real ones."""
    truth = made_up("2016-01-01", "2020-05-07")
    minutes = np.asarray(f.wall(truth.index)).astype("datetime64[m]").astype(int)
    days = mends.by_clock(minutes, truth.to_numpy(), mends.INSTRAT_EARLY.first, mends.INSTRAT_EARLY.last)
    table = mends.known_fingerprints() | {("early-labels", "fixing_i_price"): mends.fingerprints(days)}
    monkeypatch.setattr(mends, "known_fingerprints", lambda: table)
    return truth.tz_convert(f.WARSAW)


@pytest.mark.parametrize(
    ("first", "last", "lacking"),
    [("2019-01-01", "2019-12-31", 1), ("2018-03-25", "2018-03-26", 0), ("2017-07-09", "2017-07-09", 0)],
)
def test_any_part_of_the_early_years_is_moved(known, first, last, lacking):
    assert_true(prices(labelled_early(known[first:last])), known[first:last], lacking)


def test_a_repaired_part_is_not_moved_again_even_beside_an_early_one(known):
    early, repaired = known["2017-05-01":"2017-05-31"], known["2017-06-01":"2017-06-30"]
    content = labelled_early(early) + f.instrat_prices(f.wall(repaired.index), repaired)
    assert_true(prices(content), pd.concat([early, repaired]))


def test_days_that_are_not_recognised_need_the_users_word():
    truth = made_up("2018-05-01", "2018-05-31")
    with pytest.raises(ReadError, match="--instrat-labels"):
        prices(labelled_early(truth))
    assert_true(prices(labelled_early(truth), instrat_labels="early"), truth)
    assert_true(prices(f.instrat_prices(f.wall(truth.index), truth), instrat_labels="true"), truth)


def test_copied_days_are_dropped_only_if_they_are_copies():
    truth = made_up("2020-05-08", "2020-05-23")
    assert_true(prices(f.instrat_prices(f.wall(truth.index), truth)), truth)
    copied = truth.copy()
    copied.iloc[:48] = np.tile(truth.iloc[14 * 24 : 15 * 24], 2)
    assert_true(prices(f.instrat_prices(f.wall(truth.index), copied)), truth.iloc[48:])


def test_days_a_day_early_are_moved_only_if_they_are_early():
    truth = made_up("2022-11-01", "2022-11-16")
    assert_true(prices(f.instrat_prices(f.wall(truth.index), truth)), truth)
    early = np.concatenate([truth.iloc[24 : 15 * 24], truth.iloc[14 * 24 :]])
    assert_true(prices(f.instrat_prices(f.wall(truth.index), early)), truth.iloc[24:])


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ({"2021-10-31 02:00": 5}, {"2021-10-31T01": 5}),
        ({"2022-10-30 02:00": 5, "2022-10-30 02:30": 6}, {"2022-10-30T00": 6, "2022-10-30T01": 5}),
        ({"2024-10-27 02:00": 5}, {"2024-10-27T00": 5}),
        ({"2023-10-29 02:00": 5}, None),
        ({"2025-10-26 02:00": 5}, None),
    ],
)
def test_autumn(rows, expected):
    parsed = f.parse(f.instrat_prices(pd.to_datetime(list(rows)), list(rows.values())))
    assert f.values(parsed).get("fixing_i_price") == expected
    assert bool(parsed.warnings) == (expected is None)


@pytest.mark.parametrize(("price", "hour"), [(251.23, "2021-10-31T00"), (260.0, "2021-10-30T22")])
def test_the_midnight_row_of_autumn_2021_moves_only_if_it_is_the_misplaced_one(price, hour):
    labels = pd.to_datetime(["2021-10-31 00:00", "2021-10-31 01:00", "2021-10-31 02:00"])
    parsed = f.parse(f.instrat_prices(labels, [price, 5, 6]))
    assert f.values(parsed)["fixing_i_price"] == {hour: price, "2021-10-30T23": 5, "2021-10-31T01": 6}


def test_a_few_hours_of_a_doubtful_day_are_not_taken_on_trust():
    truth = made_up("2022-10-31", "2022-11-01").iloc[:25]
    parsed = f.parse(f.instrat_prices(f.wall(truth.index), truth))
    assert (len(f.values(parsed)["fixing_i_price"]), "takes a whole day" in parsed.warnings[0]) == (24, True)


def test_zones_in_labels():
    truth = made_up("2023-10-29", "2023-10-29")
    by_offset = f.csv({"date": truth.index.tz_convert(f.WARSAW).astype(str), "fixing_i_price": truth})
    assert_true(prices(by_offset), truth)
    in_utc = f.csv({"date": truth.index.astype(str), "fixing_i_price": truth})
    with pytest.raises(ReadError, match="--timezone"):
        prices(in_utc)
    assert_true(prices(in_utc, timezone="UTC"), truth)
    with pytest.raises(ReadError, match="not in Warsaw time"):
        prices(in_utc.replace(b"+00:00", b"-04:00"))


@pytest.fixture(scope="module")
def real_rows():
    rows = pd.read_csv(DOWNLOAD)
    table = pd.read_csv(SHARED / "standin" / "hours.csv.gz", usecols=["unix", "fixing_i_price"])
    truth = pd.Series(table["fixing_i_price"].to_numpy(), pd.to_datetime(table["unix"], unit="s", utc=True))
    return rows.set_index(pd.to_datetime(rows["date"], format="%d.%m.%Y %H:%M").rename(None)), truth


@pytest.mark.shared
@given(
    first=st.dates(pd.Timestamp("2016-01-01").date(), pd.Timestamp("2020-05-06").date()),
    days=st.sampled_from([1, 2, 7, 31, 365]),
)
@pytest.mark.slow
def test_real_parts_defective_or_repaired(real_rows, first, days):
    rows, truth = real_rows
    part = rows[str(first) : str(first + pd.Timedelta(days=days - 1))]
    mended = prices(part.to_csv(index=False))
    assert len(mended) >= len(part) - 48
    assert_true(mended, truth[mended.index])
    assert_true(prices(f.instrat_prices(f.wall(mended.index), mended)), mended)


@pytest.mark.shared
@pytest.mark.parametrize(
    ("first", "last", "count"),
    [
        ("2020-05-07", "2020-05-08", 23),
        ("2022-11-03", "2022-11-03", 24),
        ("2022-11-14 10:00", "2022-11-16", 48),
        ("2022-10-31", "2022-11-09", 240),
    ],
)
def test_real_parts_that_lack_the_twin_day(real_rows, first, last, count):
    rows, truth = real_rows
    mended = prices(rows[first:last].to_csv(index=False))
    assert len(mended) == count
    assert_true(mended, truth[mended.index])


@pytest.mark.shared
def test_the_fingerprints_are_those_of_the_real_download():
    assert instrat_fingerprints.OUTPUT.read_text() == instrat_fingerprints.render(DOWNLOAD)
