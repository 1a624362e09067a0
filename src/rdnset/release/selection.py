"""A part of a release's table: some days, some columns, or only those that may be passed on."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches
from typing import TYPE_CHECKING

from rdnset.basics.errors import UsageError
from rdnset.catalog.columns import KEYS
from rdnset.release.reader import Release

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Selection:
    start: date | None = None
    end: date | None = None
    columns: Sequence[str] | None = None  # the two keys always come first
    open_only: bool = False

    def frame(self, release: Release, table: str) -> "pd.DataFrame":
        frame = release.frame(table, self._names(release, table))
        chosen, days = self.days_of(frame), frame["delivery_date"]
        if chosen.empty and not frame.empty:
            raise UsageError(
                f"{table} of {release.version} runs from {days.min()} to {days.max()}, and has no row from "
                f"{self.start or 'its start'} to {self.end or 'its end'}. Check the start and the end."
            )
        return chosen

    def days_of(self, frame: "pd.DataFrame") -> "pd.DataFrame":
        if self.start is None and self.end is None:
            return frame
        is_chosen = frame["delivery_date"].between(self.start or date.min, self.end or date.max)
        return frame[is_chosen].reset_index(drop=True)

    def _names(self, release: Release, table: str) -> list[str]:
        fields = {field["name"]: field for field in release.fields(table)}
        names = list(dict.fromkeys([*KEYS, *(fields if self.columns is None else self.columns)]))
        if unknown := [name for name in names if name not in fields]:
            near = get_close_matches(unknown[0], fields, 3)
            step = f"Did you mean {' or '.join(near)}?" if near else f"`rdnset columns --table {table}` lists them."
            raise UsageError(f"{table} of {release.version} has no column {unknown[0]!r}. {step}")
        if not self.open_only:
            return names
        restricted = [name for name in release.restricted_in(table) if name in names]
        if restricted and self.columns is not None:
            raise UsageError(f"{restricted[0]} may not be passed on. Leave it out of --columns, or drop --open-only.")
        return [name for name in names if name not in restricted]
