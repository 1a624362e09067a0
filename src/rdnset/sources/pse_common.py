"""What PSE's three formats share: the sign of flows, and the sum of losses over units."""

from dataclasses import replace

import numpy as np

from rdnset.arrays import Floats, Ints, Mask
from rdnset.sources.reading import POSITIVE_EXPORT, Reading, Samples, part_of
from rdnset.tabular.table import Table

NET_HOW = "net import is the sum of import and the negative export"
LOSS_HOW = "summed over units"


def export_marks(values: Floats, is_export: Mask | bool, reading: Reading) -> Ints:
    """A positive export would turn the net upside down. It is marked, so that the checks stop the release."""
    wrong = is_export & (values > 1)
    if wrong.any():
        reading.warnings.append("some exports are positive, though PSE writes them negative; the checks will object")
    return np.where(wrong, POSITIVE_EXPORT, 0)


def add_flows(reading: Reading, table: Table, start: Ints, minutes: Ints | int, patterns: dict[str, tuple[str, str]],
              usual_mark: str) -> None:  # fmt: skip
    """Net import for each border, from its columns of export and import."""
    for border, (export_pattern, import_pattern) in patterns.items():
        export, import_ = table.find(export_pattern), table.find(import_pattern)
        if export is None or import_ is None:
            reading.warnings.append(f"net_import_{border} was left out: its export or import column is missing")
            continue
        out = table.numbers(export, usual_mark)
        if border == "ua":
            out = np.nan_to_num(out)  # for years nothing could be exported, and PSE wrote "-"
        exports = Samples(
            f"net_import_{border}", "pse", start, minutes, out, table.rows, table.names[export], how=NET_HOW
        )
        reading.samples += [
            replace(exports, part=part_of("export"), marks=export_marks(out, True, reading)),
            replace(
                exports, part=part_of("import"), raw=table.numbers(import_, usual_mark), column=table.names[import_]
            ),
        ]


def cut_interval(start: Ints, end: int) -> Mask:
    """The rows of the first (0) or last (-1) interval, if it has fewer units than its neighbour.

    A sum over units that was cut off looks like any other number, so such an interval must not be used.
    """
    distinct, counts = np.unique(start, return_counts=True)
    is_cut = len(distinct) > 1 and counts[end] < counts[1 if end == 0 else -2]
    return np.asarray((start == distinct[end]) & is_cut)
