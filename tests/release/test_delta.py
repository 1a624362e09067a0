from pathlib import Path
from types import SimpleNamespace

import pyarrow as pa
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from rdnset.release import parquet
from rdnset.release.delta import delta

ROW = st.tuples(st.sampled_from([None, 0.0, 1.5]), st.sampled_from(["observed", "missing"]))
ROWS = st.dictionaries(st.integers(0, 15), ROW)


def release_with(name, rows):
    hours = sorted(rows)
    flags = pa.array([int(rows[hour][1] == "missing") for hour in hours], pa.int8())
    columns = {
        "timestamp": pa.array(hours, pa.timestamp("us", "UTC")),
        "value": pa.array([rows[hour][0] for hour in hours], pa.float64()),
        "flag": pa.DictionaryArray.from_arrays(flags, ["observed", "missing"]),
    }
    with Path(name).open("wb") as file:
        parquet.write(pa.table(columns), file)
    return SimpleNamespace(tables=["full"], checked_file=lambda table: Path(name))


@pytest.fixture(autouse=True)
def _small_groups(monkeypatch):
    monkeypatch.setattr(parquet, "_ROWS_IN_A_GROUP", 3)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(ROWS, st.dictionaries(st.integers(0, 15), ROW, max_size=2), st.sets(st.integers(0, 15), max_size=1))
def test_it_finds_just_the_changed_rows_however_they_fall_into_groups(old, revised, dropped):
    new = {hour: row for hour, row in (old | revised).items() if hour not in dropped}
    found = delta(release_with("old", old), release_with("new", new), "full")
    rows = {row["timestamp"].microsecond: (row["value"], row["flag"]) for row in found.rows.to_pylist()}
    assert rows == {hour: row for hour, row in new.items() if old.get(hour) != row}
    assert {moment.microsecond for moment in found.removed_rows["timestamp"].to_pylist()} == old.keys() - new.keys()
