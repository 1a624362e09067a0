"""The study's preparation of inputs. It needs pandas alone, so `export --prepared` works without the extra."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from rdnset.arrays import Mask
from rdnset.release.reader import Release
from rdnset.study.origin import origin_of
from rdnset.study.panel import Panel, load_panel
from rdnset.study.split import Split, choose_split

CYCLES = {"hour": 24, "day_of_week": 7, "month": 12}
LEAD_IN_DAYS = 70  # more than any model looks back
_NAMED = 8
_FEWEST_VALUES = 0.5  # with less than this share, most of a column would be made up


@dataclass(frozen=True)
class Selection:
    panel: Panel  # the usable inputs alone, and nothing after the test
    train: Mask  # the hours that have a target
    test: Mask
    notes: tuple[str, ...]


def select(panel: Panel, split: Split) -> Selection:
    """Of the test part this looks at which cells are empty, never at a value."""
    panel = panel.between(split.train.first - LEAD_IN_DAYS, split.test.last)
    spans = {"training": split.train.rows(panel.grid), "test": split.test.rows(panel.grid)}
    parts = {part: rows & panel.known for part, rows in spans.items()}
    inputs, notes = panel.inputs, [*panel.notes, *split.notes]

    def leave_out(unfit: "pd.Series[bool]", why: str) -> pd.DataFrame:
        if unfit.any():
            notes.append(f"Left out, as {why}: {', '.join(unfit.index[unfit])}.")
        return inputs.loc[:, ~unfit]

    for part, rows in parts.items():
        if lacking := int((spans[part] & ~rows).sum()):
            notes.append(f"Left out, for lack of {panel.target}: {lacking:,} of {spans[part].sum():,} {part} hours.")
        inputs = leave_out(inputs[rows].isna().all(), f"empty in the {part} range")
        inputs = leave_out(inputs[rows].notna().mean() < _FEWEST_VALUES, f"empty in most {part} hours")
    inputs = leave_out(inputs[parts["training"]].nunique() < 2, "constant in the training range")
    for part, rows in parts.items():
        gaps = inputs[rows].isna().sum().sort_values(ascending=False, kind="stable")
        if counts := [f"{name} ({count:,})" for name, count in gaps.items() if count]:
            more = f", and no more than that in each of {len(counts) - _NAMED} others" if len(counts) > _NAMED else ""
            notes.append(f"Empty {part} cells take the column's training mean: {', '.join(counts[:_NAMED])}{more}.")
    return Selection(replace(panel, inputs=inputs), parts["training"], parts["test"], tuple(notes))


def encode(inputs: pd.DataFrame, train: Mask) -> pd.DataFrame:
    """Every row, encoded with figures from the rows `train` alone."""
    columns: dict[str, Any] = {}
    for name in inputs:
        values, seen = inputs[name], inputs[name][train].dropna()
        if name in CYCLES:
            # The study's encoding has no cosine, so 03:00 and 09:00 get the same value.
            columns[f"{name}_sin"] = np.sin(2 * np.pi * values / CYCLES[str(name)])
        elif seen.isin((0, 1)).all():
            columns[str(name)] = values.fillna(float(seen.mean() > 0.5))
        else:
            centred = (values - seen.mean()).fillna(0)
            columns[str(name)] = centred / (centred[train].std(ddof=0) or 1)
    return pd.DataFrame(columns, index=inputs.index)


def prepared_frames(
    release: Release, table: str, *, target: str | None, train: str | None, test: str | None, period: str | None
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """The training and the test frame, and what the user must be told about them. The target keeps its unit."""
    whole = load_panel(release, table, target)
    chosen = select(whole, choose_split(whole, train, test, period))
    panel, encoded = chosen.panel, encode(chosen.panel.inputs, chosen.train)

    def frame(rows: Mask) -> pd.DataFrame:
        keys = panel.keys(rows).assign(**{panel.target: panel.values[rows]})
        return pd.concat([keys, encoded[rows].reset_index(drop=True)], axis="columns")

    return frame(chosen.train), frame(chosen.test), [*chosen.notes, *origin_of(release, panel).cautions]
