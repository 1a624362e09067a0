"""The study's preparation of inputs. It needs pandas alone, so `export --prepared` works without the extra."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from rdnset.basics.arrays import Mask
from rdnset.forecast.inputs import choose_inputs
from rdnset.forecast.origin import origin_of
from rdnset.forecast.panel import Panel, load_panel
from rdnset.forecast.split import Split, choose_split
from rdnset.release.reader import Release

CYCLES = {"hour": 24, "day_of_week": 7, "month": 12}
LEAD_IN_DAYS = 70  # more than any model looks back
_NAMED = 8


@dataclass(frozen=True)
class Selection:
    panel: Panel  # nothing after the test
    train: Mask  # the hours that have a target
    test: Mask
    notes: tuple[str, ...]


def split_rows(panel: Panel, split: Split) -> Selection:
    """The training and the test rows, with all of the inputs."""
    panel = panel.between(split.train.first - LEAD_IN_DAYS, split.test.last)
    train, test = split.train.rows(panel.grid), split.test.rows(panel.grid)
    notes = [*panel.notes, *split.notes]
    for part, rows in (("training", train), ("test", test)):
        if lacking := int((rows & ~panel.known).sum()):
            notes.append(f"Left out, for lack of {panel.target}: {lacking:,} of {rows.sum():,} {part} hours.")
    return Selection(panel=panel, train=train & panel.known, test=test & panel.known, notes=tuple(notes))


def gap_notes(inputs: pd.DataFrame, train: Mask, test: Mask) -> list[str]:
    notes = []
    for part, rows in (("training", train), ("test", test)):
        gaps = inputs[rows].isna().sum().sort_values(ascending=False, kind="stable")
        if counts := [f"{name} ({count:,})" for name, count in gaps.items() if count]:
            more = f", and no more than that in each of {len(counts) - _NAMED} others" if len(counts) > _NAMED else ""
            notes.append(f"Empty {part} cells take the column's training mean: {', '.join(counts[:_NAMED])}{more}.")
    return notes


def select(panel: Panel, split: Split) -> Selection:
    """As `split_rows`, with only the inputs that one fit for the whole test range would use."""
    rows = split_rows(panel, split)
    inputs, day = rows.panel.inputs, rows.panel.grid.day
    first_day = int(day[rows.test][0])
    choice = choose_inputs(inputs[rows.train], inputs[day == first_day], first_day, own=rows.panel.own_series)
    inputs = inputs[list(choice.names)]
    left_out = [f"Left out, as {reason}: {', '.join(names)}." for reason, names in choice.left_out.items()]
    notes = (*rows.notes, *left_out, *gap_notes(inputs, rows.train, rows.test))
    return replace(rows, panel=replace(rows.panel, inputs=inputs), notes=notes)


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
