"""datapackage.json: a Frictionless data package, with what is rdnset's own under the key `rdnset`."""

import hashlib
import json
from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from rdnset.catalog.columns import SCHEMA_VERSION, VINTAGE, VINTAGES, Column, role_to_field, step_of, stored_flag_names
from rdnset.catalog.providers import PROVIDERS
from rdnset.catalog.series import SEAMS
from rdnset.checks.findings import Finding
from rdnset.clock import timegrid
from rdnset.dataset.provenance import Provenance, coverage
from rdnset.dataset.readiness import Readiness
from rdnset.dataset.tables import Dataset, Table

Files = Mapping[str, dict[str, Any]]  # by table, the `file_entry` of its Parquet file
RELEASE_VERSION = 1
FILE_NAME = "datapackage.json"
VINTAGE_MEANING = (
    "as_it_stood if all that the row holds was in the archive by its cut-off, "
    "and rebuilt if it was made afterwards, from values that may have been revised"
)


def facts_of(
    dataset: Dataset,
    origin: Provenance,
    findings: Sequence[Finding],
    newest_auction: int,
    next_day: Readiness | None,
    *,
    synthetic: bool,
    mended: bool,
) -> dict[str, Any]:
    """What the release says of itself. It holds no time of building or retrieval, so it can enter the version."""
    first, last = timegrid.to_date(dataset.days.first), timegrid.to_date(dataset.days.last)
    facts: dict[str, Any] = {
        "release_format": RELEASE_VERSION,
        "schema_version": SCHEMA_VERSION,
        "synthetic": synthetic,
        "mended": mended,
        "target": dataset.target,
        "start": str(first),
        "end": str(last),
        "newest_auction": str(timegrid.to_date(newest_auction)),
        "rows": {name: len(table.slots) for name, table in (dataset.tables | dataset.flagged).items()},
        "ranges": {name: [_iso(day) for day in table.day[[0, -1]]] for name, table in dataset.tables.items()},
        "restricted": origin.restricted,
        "coverage": coverage(dataset),
        "providers": origin.spans,
        "mends": origin.mends,
        "seams": {str(day): text for day, text in SEAMS.items() if first < day <= last},
        "findings": [finding.to_json() for finding in findings],
    }
    if "ex_ante" in dataset.tables:
        facts["ex_ante"] = {
            "cut_off": dataset.shape.cut_off,
            "end": str(timegrid.to_date(dataset.inputs.days.last)),
            "point_in_time_from": str(timegrid.to_date(dataset.some_in_time[0])) if len(dataset.some_in_time) else None,
            "days_wholly_point_in_time": len(dataset.all_in_time),
            "next_day": next_day and next_day.to_json(),
        }
    return facts


def _iso(day: int) -> str:
    return str(timegrid.to_date(day))


def version_of(dataset: Dataset, facts: dict[str, Any]) -> str:
    """From the values themselves, not from Parquet's bytes, which change with pyarrow's version."""

    def digest(array: Any) -> bytes:
        canonical = array.astype(array.dtype.newbyteorder("<"), order="C")
        if array.dtype.kind == "f":
            canonical[np.isnan(canonical)] = np.nan  # NaN has many forms
        return hashlib.sha256(canonical.data).digest()

    arrays: dict[tuple[str, str], Any] = {}
    for name, table in dataset.tables.items():
        arrays[name, ""] = table.slots.astype(np.int64)
        arrays |= {(name, column): cells.value for column, cells in table.cells.items()}
    for name, table in dataset.flagged.items():
        arrays |= {(name, column): cells.flag for column, cells in table.cells.items()}
        if table.as_it_stood is not None:
            arrays[name, VINTAGE] = table.as_it_stood
    distinct = {id(array): array for array in arrays.values()}
    with ThreadPoolExecutor(2) as pool:
        digests = dict(zip(distinct, pool.map(digest, distinct.values()), strict=True))
    whole = json.dumps([facts, list(arrays)]).encode() + b"".join(digests[id(array)] for array in arrays.values())
    return f"{facts['end']}-{hashlib.sha256(whole).hexdigest()[:8]}"


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return f"sha256:{hashlib.file_digest(file, 'sha256').hexdigest()}"


def field_of(column: Column, providers: Mapping[str, Sequence[str]], restricted: Collection[str]) -> dict[str, Any]:
    """`providers` and `restricted` are by series."""
    return {
        "name": column.name,
        "type": "integer" if column.whole else "number",
        "description": column.meaning,
        "unit": column.unit,
        "group": column.group,
        "role": role_to_field(column),
        "known": column.known,
        "known_too_late": column.too_late,
        "restricted": any(name in restricted for name in column.inputs),
        "providers": list(dict.fromkeys(provider for name in column.inputs for provider in providers[name])),
    }


def file_entry(path: Path) -> dict[str, Any]:
    """The size is not under `bytes`, since Frictionless's validator cannot count them in Parquet and would object."""
    return {"path": path.name, "size": path.stat().st_size, "hash": file_hash(path)}


def _key_fields(table: str) -> list[dict[str, Any]]:
    period = "hour" if step_of(table) == timegrid.HOUR else "quarter-hour"
    return [
        {"name": "timestamp", "type": "datetime", "description": f"The start of the delivery {period}, UTC"},
        {"name": "delivery_date", "type": "date", "description": "The delivery day in Warsaw"},
    ]


def _table_resource(files: Files, name: str, fields: list[dict[str, Any]]) -> dict[str, Any]:
    schema = {"fields": _key_fields(name) + fields, "primaryKey": ["timestamp"]}
    details = {"type": "table", "format": "parquet", "mediatype": "application/vnd.apache.parquet", "schema": schema}
    return {"name": name} | files[name] | details


def _flag_fields(table: Table) -> list[dict[str, Any]]:
    fields: list[dict[str, Any]] = [
        {"name": name, "type": "string", "constraints": {"enum": list(stored_flag_names(table.step))}}
        for name in table.cells
    ]
    if table.as_it_stood is not None:
        vintage = {"name": VINTAGE, "type": "string", "description": VINTAGE_MEANING}
        fields.append(vintage | {"constraints": {"enum": list(VINTAGES)}})
    return fields


def describe(files: Files, version: str, dataset: Dataset, facts: dict[str, Any], origin: Provenance) -> dict[str, Any]:
    providers = {name: PROVIDERS[name] for name in origin.retrieved}
    suppliers = {name: [span["provider"] for span in spans] for name, spans in origin.spans.items()}
    title = "Hourly data for forecasting prices on Poland's day-ahead market"
    return {
        "name": "rdnset",
        "title": f"SYNTHETIC sample: {title}" if facts["synthetic"] else title,
        "version": version,
        "licenses": [
            {"path": p.licence_url, "title": f"{p.title}: {p.licence}"} for p in providers.values() if p.licence_url
        ],
        "sources": [
            {"title": p.title, "path": p.url, "provider": name, "licence": p.licence, "credit": p.credit}
            | dict(zip(("retrieved_first", "retrieved_last"), origin.retrieved[name], strict=True))
            for name, p in providers.items()
        ],
        "resources": [
            *(
                _table_resource(files, name, [field_of(c, suppliers, origin.restricted) for c in t.columns])
                for name, t in dataset.tables.items()
            ),
            *(_table_resource(files, name, _flag_fields(table)) for name, table in dataset.flagged.items()),
        ],
        "rdnset": facts,
    }


def with_card(package: dict[str, Any], card: Path) -> dict[str, Any]:
    resource = {"name": "readme", **file_entry(card), "format": "md", "mediatype": "text/markdown", "encoding": "utf-8"}
    return package | {"resources": [*package["resources"], resource]}


def failure_text(finding: Finding) -> str:
    return f"{finding.check} of {finding.column}, {finding.period}: {finding.message}"


def sealed(package: dict[str, Any], failing: Sequence[Finding]) -> bytes:
    """The final file. It carries a hash of its own content, so an edited unit or verdict shows.

    The verdict does not enter the version, since the same content can fail one build and pass the next.
    """
    failures = [failure_text(finding) for finding in failing]
    package = package | {"verdict": {"passed": not failures, "failures": failures}}
    return json.dumps(package | {"seal": seal_of(package)}, indent=1).encode() + b"\n"


def seal_of(package: dict[str, Any]) -> str:
    content = json.dumps({key: value for key, value in package.items() if key != "seal"}, sort_keys=True)
    return f"sha256:{hashlib.sha256(content.encode()).hexdigest()}"
