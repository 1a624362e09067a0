"""How each known defect of Instrat's hourly prices is found and mended. provider.toml describes them.

Instrat may repair them, and users bring part files, so a date alone never triggers a mend. A day is recognised by its
fingerprint: a short checksum of the order of its prices, which no change of unit alters and which holds no price.
"""

import zlib
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from importlib.resources import files

import numpy as np

from rdnset.basics.arrays import Floats, Marks, Mask, Rows, next_true, previous_true, take
from rdnset.basics.errors import ReadError
from rdnset.basics.wording import counted
from rdnset.catalog.corrections import PLACED_BY_ORDER, Correction, correction_named
from rdnset.catalog.marks import MARKS_DTYPE
from rdnset.clock import timegrid
from rdnset.clock.timegrid import MINUTES_A_DAY, day_number
from rdnset.clock.timetypes import WallMinutes
from rdnset.sources.labels import placing
from rdnset.tabular.table import day_on_clock

INSTRAT_EARLY = correction_named("early-labels")
INSTRAT_COPIES = correction_named("copied-days")
INSTRAT_DAY_EARLY = correction_named("early-days")
INSTRAT_AUTUMN_SECOND = correction_named("autumn-second-hour")
INSTRAT_AUTUMN_HALF_PAST = correction_named("autumn-half-past")
INSTRAT_AUTUMN_FIRST = correction_named("autumn-first-hour")
INSTRAT_AUTUMN_MIDNIGHT = correction_named("autumn-midnight")

_LEAST_EQUAL_HOURS = 4
_FINGERPRINT_HOURS = np.arange(5, 22)  # clear of midnight and of the clock changes, shifted or not


# A defect makes these days equal.
_TWINS = {
    INSTRAT_COPIES: [
        (date(2020, 5, 8), date(2020, 5, 9)),
        (date(2020, 5, 8), date(2020, 5, 22)),
        (date(2020, 5, 9), date(2020, 5, 22)),
    ],
    INSTRAT_DAY_EARLY: [(date(2022, 11, 14), date(2022, 11, 15))],
}
# One row has no order of prices, so it is known by a checksum of each price.
_MIDNIGHT_CHECKSUMS = {"fixing_i_price": "b955f1", "fixing_ii_price": "d5ef75"}


@dataclass
class Placement:
    """Where each row of a price table belongs."""

    wall: WallMinutes
    keep: Mask
    second_pass: Mask
    marks: Marks
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def record(self, mend: Correction, rows: Mask) -> None:
        if rows.any():
            self.marks[rows] |= mend.mark
            self.notes.append(
                f"the correction {mend.name} was made to {counted(int(rows.sum()), 'row')}. "
                f"{mend.defect}. {mend.remedy}"
            )


def place(
    wall: WallMinutes,
    offset: Floats,
    judged: placing.Placement,
    prices: dict[str, Floats],
    labels: str | None,
    *,
    mends: bool = True,
) -> Placement:
    """Mend what is found in these rows. `labels` is the user's word on early days that are not recognised."""
    wall = wall.copy()
    wall[judged.by_order] = timegrid.to_wall(judged.start[judged.by_order])
    rows = Placement(
        wall=wall.copy(),
        keep=~(judged.untrusted | judged.spare),
        second_pass=offset == 60,
        marks=np.where(judged.by_order, PLACED_BY_ORDER.mark, 0).astype(MARKS_DTYPE),
        notes=judged.notes,
        warnings=judged.warnings,
    )
    days = day_on_clock(wall)
    early = _early_rows(wall, prices.get("fixing_i_price"), labels) if mends else np.zeros(len(wall), bool)
    rows.wall += 60 * early
    rows.wall += 60 * (early & timegrid.is_skipped(rows.wall))
    rows.record(INSTRAT_EARLY, early)

    # Where autumn's repeated hour comes twice, the instant of each row of that day is known.
    has_both_passes = np.isin(days, days[judged.placed & timegrid.is_repeated(wall)]) & judged.placed
    instant = judged.start[has_both_passes] + 60 * early[has_both_passes]
    rows.wall[has_both_passes] = timegrid.to_wall(instant)
    rows.second_pass[has_both_passes] = timegrid.from_wall(rows.wall[has_both_passes]) != instant
    placed = has_both_passes | (timegrid.is_repeated(wall) & (offset > 0))  # an offset says which pass it is
    if mends:
        copies = _defective(INSTRAT_COPIES, wall, prices, rows)
        moved = _defective(INSTRAT_DAY_EARLY, wall, prices, rows)
        rows.wall += MINUTES_A_DAY * moved
        rows.keep &= ~copies & ~(moved & (days == day_number(INSTRAT_DAY_EARLY.last)))
        rows.record(INSTRAT_COPIES, copies)
        rows.record(INSTRAT_DAY_EARLY, moved)
        placed = placed | _place_autumn(rows, rows.keep & ~placed)

        misplaced = _misplaced_midnight(wall, prices)
        rows.wall += 2 * 60 * misplaced
        rows.record(INSTRAT_AUTUMN_MIDNIGHT, misplaced)
        placed = placed | misplaced
    unclear = rows.keep & ((timegrid.is_repeated(rows.wall) & ~placed) | timegrid.is_skipped(rows.wall))
    if unclear.any():
        day = timegrid.to_date(rows.wall[unclear][0] // MINUTES_A_DAY)
        rows.warnings.append(
            f"{counted(int(unclear.sum()), 'row')} at 02:00 on a day of clock change (first {day}) may belong to "
            "either of two hours, and had to be left out"
        )
        rows.keep &= ~unclear
    return rows


def _place_autumn(rows: Placement, open_: Mask) -> Mask:
    repeated, days = timegrid.is_repeated(rows.wall) & open_, day_on_clock(rows.wall)
    half_past = repeated & (rows.wall % 60 == 30)
    paired = repeated & np.isin(days, days[half_past]) & INSTRAT_AUTUMN_HALF_PAST.covers(days)
    distinct, counts = np.unique(days[repeated], return_counts=True)
    alone = repeated & ~half_past & np.isin(days, distinct[counts == 1])
    second, first = alone & INSTRAT_AUTUMN_SECOND.covers(days), alone & INSTRAT_AUTUMN_FIRST.covers(days)
    rows.wall -= 30 * (paired & half_past)
    rows.second_pass |= second | (paired & ~half_past)
    for mend, found in (
        (INSTRAT_AUTUMN_SECOND, second),
        (INSTRAT_AUTUMN_HALF_PAST, paired),
        (INSTRAT_AUTUMN_FIRST, first),
    ):
        rows.record(mend, found)
    return paired | first | second


def _misplaced_midnight(wall: WallMinutes, prices: dict[str, Floats]) -> Mask:
    misplaced = np.zeros(len(wall), bool)
    for row in np.flatnonzero(wall == day_number(INSTRAT_AUTUMN_MIDNIGHT.first) * MINUTES_A_DAY):
        checksums = {series: _checksum(b"%.2f" % values[row]) for series, values in prices.items()}
        misplaced[row] = any(checksum == _MIDNIGHT_CHECKSUMS[series] for series, checksum in checksums.items())
    return misplaced


def _checksum(content: bytes) -> str:
    return f"{zlib.crc32(content) >> 8:06x}"


def by_clock(wall: WallMinutes, values: Floats, first: date, last: date) -> Floats:
    """Values as labelled, days × 24."""
    grid = np.full(((last - first).days + 1) * 24, np.nan)
    cell = wall // 60 - day_number(first) * 24
    inside = (cell >= 0) & (cell < len(grid)) & (wall % 60 == 0)
    grid[cell[inside]] = values[inside]
    return grid.reshape(-1, 24)


def fingerprints(days: Floats, hours_early: int = 0) -> list[str]:
    """One for each row of a days × 24 grid; empty where the day is not whole."""
    prices = days[:, _FINGERPRINT_HOURS - hours_early]
    orders = np.argsort(prices, kind="stable").astype(np.uint8)
    whole = np.isnan(prices).sum(axis=1) == 0
    return [_checksum(order.tobytes()) if ok else "" for order, ok in zip(orders, whole, strict=True)]


@cache
def known_fingerprints() -> dict[tuple[str, str], list[str]]:
    """By mend and series, one a day, from the file that tools/instrat_fingerprints.py writes."""
    known: dict[tuple[str, str], list[str]] = {}
    for line in files(__package__).joinpath("fingerprints.txt").read_text("ascii").splitlines():
        if not line.startswith("#"):
            mend, series, *prints = line.split()
            known.setdefault((mend, series), []).extend(prints)
    return known


def _matches(mend: Correction, series: str, grid: Floats, hours_early: int = 0) -> Mask:
    return np.asarray(np.array(fingerprints(grid, hours_early)) == np.array(known_fingerprints()[mend.name, series]))


def _defective(mend: Correction, wall: WallMinutes, prices: dict[str, Floats], rows: Placement) -> Mask:
    """The rows that have this defect. Where too few hours are there to tell, they are left out."""

    def equal(values: Floats, *twins: date) -> bool:
        first, second = (by_clock(wall, values, day, day) for day in twins)
        both = ~np.isnan(first + second)
        return bool((first == second)[both].all() and len(np.unique(first[both])) >= _LEAST_EQUAL_HOURS)

    inside = mend.covers(day_on_clock(wall))
    if not inside.any():
        return inside
    grids = {series: by_clock(wall, values, mend.first, mend.last) for series, values in prices.items()}
    if any(_matches(mend, series, grid).any() for series, grid in grids.items()):
        return inside
    if any(equal(values, *twins) for values in prices.values() for twins in _TWINS[mend]):
        return inside
    if not any(any(fingerprints(grid)) for grid in grids.values()):
        rows.keep &= ~inside
        rows.warnings.append(
            f"{counted(int(inside.sum()), 'row')} between {mend.first} and {mend.last} had to be left out: "
            "Instrat has a defect there, and it takes a whole day to tell whether they have it"
        )
    return np.zeros(len(wall), bool)


def _early_rows(wall: WallMinutes, price: Floats | None, labels: str | None) -> Mask:
    """Each day is early or true by its own fingerprint. One that is not recognised follows the nearest that are."""
    days = day_on_clock(wall)
    inside = INSTRAT_EARLY.covers(days)
    if not inside.any():
        return inside
    if price is None:
        price = np.full(len(wall), np.nan)
    grid = by_clock(wall, price, INSTRAT_EARLY.first, INSTRAT_EARLY.last)
    is_early = _matches(INSTRAT_EARLY, "fixing_i_price", grid, hours_early=1)
    is_true = _matches(INSTRAT_EARLY, "fixing_i_price", grid)
    verdict = is_early.astype(int) - is_true  # 1 for early, -1 for true, 0 for unknown
    before = take(verdict, previous_true(verdict != 0), 0)
    after = take(verdict, next_true(verdict != 0), 0)
    day_in_grid: Rows = np.asarray(days - day_number(INSTRAT_EARLY.first))
    by_row = take(np.sign(before + after), day_in_grid, -1)
    if labels:
        by_row[by_row == 0] = 1 if labels == "early" else -1
    if (by_row == 0).any():
        raise ReadError(
            f"Instrat labels its prices one hour early through {INSTRAT_EARLY.last}, and the rows from "
            f"{timegrid.to_date(days[by_row == 0].min())} match neither that history nor a repaired one. "
            "Import a file with whole days of Fixing I, or settle it with --instrat-labels early or true."
        )
    return np.asarray(by_row > 0)
