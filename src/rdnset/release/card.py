"""The release's README: a data card for someone who has neither the archive nor rdnset."""

from typing import Any

from rdnset.catalog.columns import TABLES
from rdnset.catalog.corrections import CORRECTIONS
from rdnset.catalog.providers import PROVIDERS
from rdnset.checks.findings import Finding
from rdnset.release.markdown import dictionary, shares, table

_SYNTHETIC = "**SYNTHETIC.** Every value here was made up by a generator, and no provider named below supplied any."
_UNMENDED = "**NOT FOR USE.** It was built with `--no-mends`, so prices may stand in the wrong hour or day."
_LOADING = """\
```python
import pandas as pd
table = pd.read_parquet("full.parquet")
```

```python
import polars as pl
table = pl.read_parquet("full.parquet")
```

```sql
-- DuckDB
SELECT * FROM 'full.parquet';
```

```python
# Spark
spark.conf.set("spark.sql.session.timeZone", "UTC")
table = spark.read.parquet("full.parquet")
```

```r
# R
table <- arrow::read_parquet("full.parquet")
```

`datapackage.json` has each file's SHA-256, which `sha256sum` or `Get-FileHash` can confirm. So can `rdnset verify .`"""


def data_card(package: dict[str, Any]) -> str:
    facts = package["rdnset"]
    sections = [
        f"# rdnset {package['version']}",
        *([_SYNTHETIC] if facts["synthetic"] else []),
        *([] if facts["mended"] else [_UNMENDED]),
        f"Hourly data for forecasting prices on Poland's day-ahead market, delivery days {facts['start']} to "
        f"{facts['end']}. The target is `{facts['target']}`, in PLN/MWh.",
        table(("File", "Rows"), [(f"`{name}.parquet`", f"{rows:,}") for name, rows in facts["rows"].items()]),
        *_point_in_time(facts),
        "## Credits and terms",
        *_terms(package),
        "## Loading",
        _LOADING,
        "## Coverage",
        table(
            ("Group", "Columns", "Published", "Filled", "Missing"),
            [(row["group"], row["columns"], *shares(row)) for row in facts["coverage"]],
        ),
        "## Findings of the checks",
        _findings([Finding.from_json(finding) for finding in facts["findings"]]),
        "## Mends",
        "Some providers' data have known defects. Each is mended only where it is found.",
        _corrections(facts["mends"]),
        "## Seams",
        table(("From", "What changes"), facts["seams"].items()) if facts["seams"] else "None in this range.",
        "## Dictionary",
        dictionary([name for name in TABLES if name in facts["rows"]], facts["target"], "###"),
    ]
    return "\n\n".join(sections) + "\n"


def _point_in_time(facts: dict[str, Any]) -> list[str]:
    if "ex_ante" not in facts:
        return []
    since, whole = facts["ex_ante"]["point_in_time_from"], facts["ex_ante"]["days_wholly_point_in_time"]
    revised = "the newest version of each value, which may be a revision, or a reissue of the load forecast"
    text = (
        f"From delivery day {since}, it holds the version of a value that was fetched before the cut-off, wherever the "
        f"archive has one; on {whole} days that is so for every input. Elsewhere it holds {revised}."
        if since
        else f"None of its values was fetched before its cut-off, so it holds {revised}."
    )
    return [f"`ex_ante` runs through {facts['ex_ante']['end']}. {text}"]


def _terms(package: dict[str, Any]) -> list[str]:
    fields = [field for resource in package["resources"] for field in resource["schema"]["fields"]]
    restricted = dict.fromkeys(f"`{field['name']}`" for field in fields if field.get("restricted"))
    rows = [
        (s["title"], s["credit"], s["licence"], " to ".join(dict.fromkeys([s["retrieved_first"], s["retrieved_last"]])))
        for s in package["sources"]
    ]
    return [
        "The data were processed: put on one clock, converted, mended and filled. The terms are a summary.",
        table(("Provider", "Credit", "Terms", "Retrieved"), rows),
        "**These columns may not be passed outside your organisation** without a licence from TGE, whose prices and "
        f"volumes they hold or are computed from: {', '.join(restricted)}.",
    ]


def _findings(findings: list[Finding]) -> str:
    rows = [(f.severity, f.check, f"`{f.column}`", f.period, ", ".join(f.providers), f.message) for f in findings]
    return table(("Severity", "Check", "Column", "Period", "Provider", "Finding"), rows) if rows else "None."


def _corrections(hours_moved: dict[str, int]) -> str:
    rows = []
    for correction in CORRECTIONS:
        providers = ", ".join(PROVIDERS[name].title for name in correction.providers)
        rows.append((providers, correction.period, correction.defect, correction.remedy, hours_moved[correction.name]))
    return table(("Provider", "As labelled", "Defect", "Mend", "Hours of the target moved"), rows)
