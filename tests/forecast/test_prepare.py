from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rdnset.basics.errors import UsageError
from rdnset.catalog.columns import Flag
from rdnset.forecast.prepare import encode, prepared_frames, select
from rdnset.forecast.split import choose_split
from rdnset.release import parquet
from rdnset.release.reader import Release
from study_support import day, demo_panel, market

SPLIT = {"train": "2024-06-01:2024-09-30", "test": "2024-10-01:2024-10-31", "period": None}


@pytest.fixture(scope="module")
def years():
    return market("2016-01-01", "2023-12-31")


@pytest.mark.parametrize(
    ("given", "train", "test"),
    [
        (("2017:2018", "2019", None), "2017-01-01 to 2018-12-31", "2019-01-01 to 2019-12-31"),
        (("2017:2017-03-05", "2017-04-01", None), "2017-01-01 to 2017-03-05", "2017-04-01 to 2017-04-01"),
        ((None, None, "calm"), "2016-01-01 to 2018-12-31", "2019-01-01 to 2019-12-31"),
        ((None, None, "turbulent"), "2020-01-01 to 2022-12-31", "2023-01-01 to 2023-12-31"),
    ],
)
def test_splits(years, given, train, test):
    split = choose_split(years, *given)
    assert (str(split.train), str(split.test), split.notes) == (train, test, ())


def test_a_split_that_was_chosen_or_cut_says_so(years):
    assert "2023-01-01 to 2023-12-31 tests" in choose_split(years, None, None, None).notes[0]
    assert "covers only 2016-01-01 to 2017-12-31" in choose_split(years, "2010:2017", "2018", None).notes[0]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (("2017:2019", "2019", None), "overlap"),
        (("2017:2018", "2018-12-31:2019", None), "overlap"),
        (("2019", "2017", None), "come before"),
        (("2018:2017", "2019", None), "ends before it starts"),
        (("2017:", "2019", None), "--train: '2017:' is not a range"),
        (("2017", "0000", None), "--test: '0000' is not a range"),
        (("2017", "2030", None), "--test: ex_ante has no fixing_i_price"),
        (("2017-01-01:2017-01-05", "2019", None), "5 of the 21 days"),
        (("2017", None, None), "go together"),
        (("2017", "2018", "calm"), "not both"),
        ((None, None, "stormy"), "calm, turbulent"),
    ],
)
def test_wrong_splits_are_refused(years, given, words):
    with pytest.raises(UsageError, match=words):
        choose_split(years, *given)


def test_encoding_of_a_worked_example():
    inputs = pd.DataFrame({"hour": [0, 6, 18, 3], "flag": [1, 1, 0, np.nan], "mw": [10, np.nan, 40, 1000.0]})
    found = encode(inputs, np.array([True, True, True, False]))
    assert list(found["hour_sin"]) == pytest.approx([0, 1, -1, 0.5**0.5])
    assert list(found["flag"]) == [1, 1, 0, 1]
    assert list(found["mw"]) == pytest.approx(np.array([-15, 0, 15, 975]) / 150**0.5)


def test_unusable_columns_are_left_out_by_name():
    panel = market()
    days, wind = panel.grid.day, panel.inputs["wind_lag48"]
    inputs = panel.inputs.assign(
        never=np.nan,
        ended=wind.where(days < day("2021-03-01")),
        late=wind.where(days > day("2021-02-25")),
        flat=3.0,
        holed=wind.where(days != day("2021-02-10")),
    )
    panel = replace(panel, inputs=inputs)
    panel = replace(panel, groups=dict.fromkeys(panel.inputs, "weather") | panel.groups)
    chosen = select(panel, choose_split(panel, "2021-02-01:2021-02-28", "2021-03-01:2021-03-31", None))
    assert list(chosen.panel.inputs) == ["hour", "is_weekend", "load_forecast", "wind_lag48", "holed"]
    assert chosen.notes == (
        "Left out, as empty in the training range: never.",
        "Left out, as known on under 14 training days: late.",
        "Left out, as empty on 2021-03-01, the first day to forecast: ended.",
        "Left out, as constant in the training range: flat.",
        "Empty training cells take the column's training mean: holed (24).",
    )


def test_prepared_frames_are_scaled_by_the_training_part(demo):
    train, test, messages = prepared_frames(Release.open(demo.path), "full", target=None, **SPLIT)
    full = demo.table()
    before, after = full.loc["2024-06-01":"2024-09-30"], full.loc["2024-10-01":"2024-10-31"]
    before, after = (part.dropna(subset="fixing_i_price").reset_index(drop=True) for part in (before, after))
    keys = ["timestamp", "delivery_date", "fixing_i_price"]
    pd.testing.assert_frame_equal(train.iloc[:, :3], before[keys])
    pd.testing.assert_frame_equal(test.iloc[:, :3], after[keys])
    expected = (after["temp_waw"] - before["temp_waw"].mean()) / before["temp_waw"].std(ddof=0)
    assert list(test["temp_waw"]) == pytest.approx(list(expected))
    assert set(train["is_holiday"]) == {0, 1}
    assert not pd.concat([train, test]).isna().any(axis=None)
    assert {"HINDSIGHT", "SYNTHETIC"} <= {message.partition(":")[0] for message in messages}


@pytest.mark.parametrize(
    ("table", "gone", "kept"),
    [
        ("full", {"load", "peak_hour", "lignite", "net_import_de"}, {"temp_waw", "fixing_i_price"}),
        ("reduced", {"load", "gas"}, {"avg_wind_speed"}),
        ("ex_ante", {"load", "fixing_i_price"}, {"load_forecast", "load_lag48", "peak_hour"}),
    ],
)
def test_load_as_the_target_loses_what_gives_it_away(demo, table, gone, kept):
    panel = demo_panel(demo, table, "load")
    assert not gone & set(panel.inputs)
    assert kept <= set(panel.inputs)
    published = demo.table()["load"].where(demo.table("flags")["load"].isin(["observed", "corrected"]))
    np.testing.assert_array_equal(panel.values[: len(published)], published)


def test_a_filled_load_is_no_target(demo, monkeypatch):
    monkeypatch.setattr(
        parquet,
        "flags_of",
        lambda table, name: np.where(np.arange(len(table)) == 100, Flag.INTERPOLATED, Flag.OBSERVED),
    )
    assert np.isnan(demo_panel(demo, "full", "load").values[99:102]).tolist() == [False, True, False]
