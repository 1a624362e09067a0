"""The data card's examples: one delivery day of one table, with Warsaw time, in each of the usual tools."""

from datetime import date


def loading(table: str, day: date) -> str:
    file, as_python = f"{table}.parquet", f"date({day.year}, {day.month}, {day.day})"
    return f"""\
```python
from datetime import date
import pandas as pd

table = pd.read_parquet("{file}")
table["warsaw_time"] = table["timestamp"].dt.tz_convert("Europe/Warsaw")
day = table[table["delivery_date"] == {as_python}]  # text such as "{day}" would match no row
```

```python
from datetime import date
import polars as pl

table = pl.read_parquet("{file}")
table = table.with_columns(warsaw_time=pl.col("timestamp").dt.convert_time_zone("Europe/Warsaw"))
day = table.filter(pl.col("delivery_date") == {as_python})
```

```sql
-- DuckDB
SELECT timezone('Europe/Warsaw', timestamp) AS warsaw_time, * FROM '{file}'
WHERE delivery_date = DATE '{day}';
```

```python
# Spark shows timestamps in the session's zone.
spark.conf.set("spark.sql.session.timeZone", "Europe/Warsaw")
day = spark.read.parquet("{file}").where("delivery_date = DATE '{day}'")
```

```r
# R
table <- arrow::read_parquet("{file}")
table$warsaw_time <- format(table$timestamp, tz = "Europe/Warsaw", usetz = TRUE)
day <- table[table$delivery_date == as.Date("{day}"), ]
```

`datapackage.json` has each file's SHA-256, which `sha256sum` or `Get-FileHash` can confirm. So can `rdnset verify .`"""
