"""An estimate for the empty hours of a series. With and without hindsight, only what it may read differs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rdnset.basics.arrays import Counts, Flags, Floats, Mask, take
from rdnset.catalog.columns import Flag
from rdnset.catalog.filling import FOR_EVER, WEEK, FillRule
from rdnset.catalog.record import Series
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Slots
from rdnset.dataset.cells import Cells, flagged

SHORT_HOURS = 6
LONGEST_HOURS = 72
NO_SLOT = -(10**6)  # no series has a value there
_DECIMALS = 6  # so that no processor's last bit changes a release

# Gives a series' values, or NaN. The slots may have more axes, of which the last runs along the gaps.
Read = Callable[[str, Slots], Floats]


@dataclass(frozen=True)
class Side:
    """For each empty slot, the nearest value before it, or the nearest after it."""

    slot: Slots
    value: Floats
    distance: Floats  # infinite without one

    def only(self, rows: Mask) -> "Side":
        return Side(self.slot, np.where(rows, self.value, np.nan), np.where(rows, self.distance, np.inf))


@dataclass(frozen=True)
class Gaps:
    series: Series
    slots: Slots
    read: Read

    def side(self, held: Slots, direction: int, reach: Counts | int) -> Side:
        """Look back (-1) or ahead (1) as far as `reach`. `held` is rising, and has every slot that `read` may know."""
        nearest = held.searchsorted(self.slots, "right" if direction > 0 else "left") - (direction < 0)
        found, value = self.slots.copy(), np.full(len(self.slots), np.nan)
        # The nearest nearly always serves. Where it does not, all the others are read at once.
        for steps in (np.arange(1), np.arange(1, np.max(reach, initial=0))):
            slots = np.asarray(take(held, nearest + direction * steps[:, None], NO_SLOT))
            is_wanted = np.isnan(value) & (np.abs(slots - self.slots) <= reach)
            if not is_wanted.any():
                break
            values = self.read(self.series.name, np.where(is_wanted, slots, NO_SLOT))
            first = np.isnan(values).argmin(axis=0), np.arange(len(value))
            is_found = ~np.isnan(values[first])
            found[is_found], value[is_found] = slots[first][is_found], values[first][is_found]
        return Side(found, value, np.where(np.isnan(value), np.inf, np.abs(found - self.slots)))


@dataclass(frozen=True)
class Estimate:
    cells: Cells
    behind: list[tuple[str, Slots]]  # for explaining one gap: the series and slots that were drawn on


def estimate(gaps: Gaps, rule: FillRule, before: Side, after: Side) -> Estimate:
    """Each gap takes the first that it can: the guide's pattern, that of nearby days, or a straight line."""
    name, points = gaps.series.name, np.asarray(np.stack([gaps.slots, before.slot, after.slot]))
    is_short = before.distance + after.distance <= SHORT_HOURS + 1
    from_sides = np.where(np.isnan(after.value), Flag.CARRIED, Flag.INTERPOLATED)
    found = Estimate(flagged(np.full(len(gaps.slots), np.nan)), [(name, before.slot), (name, after.slot)])
    is_open = ~(np.isnan(before.value) & np.isnan(after.value))

    def offer(value: Floats, flag: Flags | int, *drawn_on: tuple[str, Slots]) -> None:
        is_taken = is_open & ~np.isnan(value)
        np.copyto(found.cells.value, value.clip(*gaps.series.valid).round(_DECIMALS) + 0.0, where=is_taken)
        np.copyto(found.cells.flag, np.asarray(flag, np.int8), where=is_taken)
        found.behind.extend(drawn_on if is_taken.any() else ())
        is_open[is_taken] = False

    if rule.guide and is_open.any():
        guided = _joined(gaps.read(rule.guide, points), before, after, rule.guide_memory, rule.follows_sun)
        offer(guided, Flag.RELATED, (rule.guide, gaps.slots))
    for days in dict.fromkeys((rule.days, WEEK) if rule.days else ()):
        if is_open.any():
            other_days = _same_clock(points, days)
            usual = _joined(_mean(gaps.read(name, other_days)), before, after, rule.memory, rule.follows_sun)
            offer(usual, np.where(is_short, from_sides, Flag.SIMILAR_DAY), (name, other_days[:, 0]))
    if is_open.any() and not rule.follows_sun:
        line = _joined(np.zeros(points.shape), before, after, FOR_EVER, follows_sun=False)
        offer(np.where(is_short | (before.distance == 1) | (not rule.days), line, np.nan), from_sides)
    return found


def _same_clock(hours: Slots, days: tuple[int, ...]) -> Slots:
    """The same clock hour so many days before and after, along a new first axis."""
    day, clock = np.divmod(timegrid.to_wall(np.asarray(hours * timegrid.HOUR)) // timegrid.HOUR, 24)
    offsets = np.array([*days, *(-count for count in days)])
    return np.asarray(timegrid.at_clock(day + offsets[:, None, None], clock))


def _mean(values: Floats) -> Floats:
    count = (~np.isnan(values)).sum(axis=0)
    return np.asarray(np.nansum(values, axis=0) / np.where(count > 0, count, np.nan))


def _joined(pattern: Floats, before: Side, after: Side, memory: float, follows_sun: bool) -> Floats:
    """`pattern` has three rows: at the gaps, and at either side. Each side's departure from it fades into the gap."""
    value = pattern[0].copy()
    before, after = before.only(~np.isnan(pattern[1])), after.only(~np.isnan(pattern[2]))
    for side, other, at_side in ((before, after, pattern[1]), (after, before, pattern[2])):
        departure = np.nan_to_num(side.value - at_side)
        if follows_sun:
            departure *= np.minimum(1, pattern[0] / np.maximum(np.nan_to_num(at_side), 1))
        near, far = side.distance / memory, other.distance / memory
        # This weight makes a straight line if the memory is long, and plain fading if the other side is far.
        value += departure * np.exp(-near) * np.expm1(-2 * far) / np.expm1(-2 * (near + far))
    return value
