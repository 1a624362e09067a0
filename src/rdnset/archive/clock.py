"""Entries that were dated by a wrong clock.

Entries are numbered in the order of their arrival, whatever the clock said. Where their times run backwards, the
clock was ahead before that point or behind after it.
"""

from dataclasses import replace
from datetime import datetime, timedelta
from itertools import takewhile

from rdnset.archive.index import Entry

_HARMLESS_DRIFT = timedelta(hours=1)


def in_order_of_time(entries: list[Entry]) -> list[Entry]:
    """The same entries, with times that never run backwards.

    Of the two sides of a step back, the one that covers fewer days is taken to be wrong, and gets the time of its
    neighbour on the other side. While the later side is still growing, it is right if the earlier side can have been
    ahead, since it would otherwise seem to have come after each morning's cut-off.
    """
    ordered: list[Entry] = []
    position = 0
    while position < len(entries):
        entry = entries[position]
        if ordered and entry.time < ordered[-1].time:
            before, after = _overlap(ordered, entries[position:])
            is_growing = position + len(after) == len(entries)
            was_ahead = is_growing and _fits_between(before, ordered[: -len(before)], entry)
            if not was_ahead and _days_covered(before) > _days_covered(after):
                ordered += [replace(other, time=ordered[-1].time) for other in after]
                position += len(after)
                continue
            ordered[-len(before) :] = [replace(other, time=entry.time) for other in before]
        ordered.append(entry)
        position += 1
    return ordered


def _overlap(earlier: list[Entry], later: list[Entry]) -> tuple[list[Entry], list[Entry]]:
    """On either side of a step back, the entries whose times lie within that step."""
    before = list(takewhile(lambda entry: entry.time > later[0].time, reversed(earlier)))
    after = list(takewhile(lambda entry: entry.time < earlier[-1].time, later))
    return before[::-1], after


def _fits_between(stretch: list[Entry], earlier: list[Entry], following: Entry) -> bool:
    """Whether there was time enough for these entries between their two neighbours."""
    return bool(earlier) and stretch[-1].time - stretch[0].time <= following.time - earlier[-1].time


def _days_covered(entries: list[Entry]) -> int:
    return len({entry.time.date() for entry in entries})


def clock_warning(entries: list[Entry], now: datetime) -> str | None:
    """Once a later entry has been added, the wrong times are mended, and there is no more to say."""
    if not entries or entries[-1].time <= now + _HARMLESS_DRIFT:
        return None
    return (
        f"The clock says {now:%Y-%m-%d %H:%M} UTC, but the archive's last entry is dated "
        f"{entries[-1].time:%Y-%m-%d %H:%M} UTC. If the clock was ahead then, nothing needs doing: such entries count "
        "as older than the next one. If it is behind now, set the system's clock, or RDNSET_NOW."
    )
