"""The check `file`, as far as it needs a provider to compare with. `import` marks what a file shows by itself."""

from collections.abc import Iterator

import numpy as np

from rdnset.checks.day_table import Doubt
from rdnset.checks.evidence import Evidence
from rdnset.dataset.own_files import disagreeing_files


def doubted_files(evidence: Evidence) -> Iterator[Doubt]:
    for doubt in disagreeing_files(evidence.history):
        for table in evidence.of(doubt.series):
            if table.provider == doubt.provider:
                versions = evidence.history.versions[table.key]
                is_doubted = (versions.entry == doubt.entry) & np.isin(versions.slot, doubt.slots)
                yield Doubt(table, np.flatnonzero(is_doubted[table.version] & (table.version >= 0)), doubt.reason)
