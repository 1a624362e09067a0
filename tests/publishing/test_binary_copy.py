"""Every kind of value comes back from a real server as it was sent."""

from datetime import UTC, date, datetime

import pyarrow as pa

from rdnset.publishing.sql_table import SqlTable


def test_each_type_survives_with_its_nulls_and_in_a_slice(postgres):
    moments = [datetime(year, 10, 27, 1, 15, tzinfo=UTC) for year in (1998, 1999, 2024, 2059)]
    rows = pa.table(
        {
            "timestamp": pa.array(moments, pa.timestamp("ms", "UTC")),
            "local": pa.array([None, None, datetime(2024, 10, 27, 2, 15), datetime(1999, 1, 1)], pa.timestamp("ns")),
            "day": [None, date(1999, 12, 31), None, date(2024, 2, 29)],
            "price": [0.0, -0.1, None, 1e-300],
            "single": pa.array([0, 1.5, None, -2.25], pa.float32()),
            "hour": pa.array([0, -1, None, 23], pa.int8()),
            "late": [True, False, None, True],
            "text": ["x", 'Kraków\t"\\N', None, ""],
            "flag": pa.array(["x", "observed", None, "observed"]).dictionary_encode(),
            "nothing": [None] * 4,
        }
    ).slice(1)
    with postgres.connect() as connection:
        SqlTable(connection, "public", "kinds").put(rows, "Kinds", {})
    assert postgres.rows("SELECT * FROM kinds ORDER BY 1") == [tuple(row.values()) for row in rows.to_pylist()]
