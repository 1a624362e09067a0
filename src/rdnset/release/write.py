"""Write a release whole or not at all."""

import shutil
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from rdnset.basics.files import scratch_beside, sync, write_whole
from rdnset.checks.findings import Finding
from rdnset.dataset.provenance import Provenance
from rdnset.dataset.tables import Dataset
from rdnset.release import descriptor, parquet
from rdnset.release.card import data_card
from rdnset.release.reader import Release

_BUFFER_BYTES = 2**20  # Arrow hands over each small page by itself


def write_release(
    path: Path, dataset: Dataset, facts: dict[str, Any], origin: Provenance, failing: Sequence[Finding] = ()
) -> None:
    """`path` is named after the version. Whatever stands there is a damaged copy, and is replaced."""
    scratch, damaged = scratch_beside(path), scratch_beside(path)
    scratch.mkdir(parents=True)
    try:
        footer = {"version": path.name, "target": dataset.target, "synthetic": facts["synthetic"]}

        def write_table(name: str) -> dict[str, Any]:
            if name in dataset.tables:
                table = parquet.values_table(dataset.tables[name], footer | {"table": name})
            else:
                table = parquet.flags_table(dataset.flagged[name], footer | {"table": name})
            written = scratch / f"{name}.parquet"
            with written.open("wb", buffering=_BUFFER_BYTES) as file:
                parquet.write(table, file)
            sync(written)
            return descriptor.file_entry(written)

        names = [*dataset.tables, *dataset.flagged]
        with ThreadPoolExecutor(2) as pool:
            files = dict(zip(names, pool.map(write_table, names), strict=True))
        package = descriptor.describe(files, path.name, dataset, facts, origin)
        card = scratch / "README.md"
        card.write_bytes(data_card(package, {name: table.columns for name, table in dataset.tables.items()}).encode())
        (scratch / descriptor.FILE_NAME).write_bytes(descriptor.sealed(descriptor.with_card(package, card), failing))
        for finished in (card, scratch / descriptor.FILE_NAME, scratch):
            sync(finished)
        if path.exists():
            path.rename(damaged)
        scratch.rename(path)
        sync(path.parent)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        shutil.rmtree(damaged, ignore_errors=True)


def record_verdict(path: Path, failing: Sequence[Finding]) -> None:
    """For a release that was built again: the verdict of its last build holds."""
    file = path / descriptor.FILE_NAME
    content = descriptor.sealed(Release.open(path).package, failing)
    if content != file.read_bytes():
        write_whole(file, content)
