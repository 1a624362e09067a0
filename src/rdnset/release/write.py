"""Write a release whole or not at all."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from rdnset.dataset.provenance import Provenance
from rdnset.dataset.tables import Dataset
from rdnset.files import scratch_beside, sync
from rdnset.release import descriptor, parquet
from rdnset.release.card import data_card


def write_release(path: Path, dataset: Dataset, facts: dict[str, Any], origin: Provenance) -> None:
    """`path` is named after the version. Whatever stands there is a damaged copy, and is replaced."""
    scratch, damaged = scratch_beside(path), scratch_beside(path)
    scratch.mkdir(parents=True)
    try:
        footer = {"version": path.name, "target": dataset.target, "synthetic": facts["synthetic"]}
        tables = {name: parquet.values_table(t, footer | {"table": name}) for name, t in dataset.tables.items()}
        tables |= {name: parquet.flags_table(t, footer | {"table": name}) for name, t in dataset.flagged.items()}
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(lambda name: parquet.write(tables[name], scratch / f"{name}.parquet"), tables))
        package = descriptor.describe(scratch, path.name, dataset, facts, origin)
        card = scratch / "README.md"
        card.write_bytes(data_card(package, {name: table.columns for name, table in dataset.tables.items()}).encode())
        (scratch / descriptor.FILE_NAME).write_bytes(descriptor.sealed(package, card))
        for file in scratch.iterdir():
            sync(file)
        if path.exists():
            path.rename(damaged)
        scratch.rename(path)
        sync(path.parent)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        shutil.rmtree(damaged, ignore_errors=True)
