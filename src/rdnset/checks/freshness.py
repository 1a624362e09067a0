"""Is each series as new as its provider's schedule promises?"""

from collections.abc import Collection, Iterator
from datetime import date, datetime

import numpy as np

from rdnset.archive.history import History
from rdnset.catalog.marks import FUTURE, NO_TRADE, ZERO_DAY
from rdnset.catalog.providers import PROVIDERS
from rdnset.catalog.record import Series
from rdnset.catalog.schedules import CUT_OFFS, FIRST_CUT_OFF
from rdnset.catalog.series import SERIES
from rdnset.checks.findings import Finding
from rdnset.clock import timegrid
from rdnset.dataset.merge import layers

_SUSPECT_CLOCK_DAYS = 20
_HALF_A_DAY = 12  # hours
_WITHHELD_TARGET_HOURS = 6 * 24 + 1  # any longer, and no lag of a price would reach tomorrow
_NO_PRICE = FUTURE | NO_TRADE | ZERO_DAY


def _last_slots(history: History, series: Series) -> list[int]:
    """One for each provider that has the series."""
    return [int(rows.slot[-1]) for rows in layers(history, series.name).values()]


def last_whole_day(history: History, series: Series) -> date | None:
    ends = _last_slots(history, series)
    if not ends:
        return None
    return timegrid.to_date(max(ends) if series.daily else int(timegrid.day_of(max(ends) + 1)) - 1)


def _last_day_mostly_there(history: History, series: Series) -> date | None:
    """A few bad hours at the end of the target's newest day do not make it stale, nor do a few days withheld."""
    ends = _last_slots(history, series)
    if not ends:
        return None
    for (name, _), rows in history.set_aside.items():
        is_recent = rows.slot <= max(ends) + _WITHHELD_TARGET_HOURS
        if SERIES[name].final_name == series.name and (has_come := is_recent & (rows.marks & _NO_PRICE == 0)).any():
            ends.append(int(rows.slot[has_come][-1]))
    return timegrid.to_date(int(timegrid.day_of(max(ends) - _HALF_A_DAY)))


def due_through(series: Series, now: datetime) -> date:
    """The day that a series must have reached: what was public at the last cut-off, less its slack."""
    delivery = timegrid.day_number(timegrid.last_published(now, CUT_OFFS[FIRST_CUT_OFF].hour)) + 1
    return timegrid.to_date(int(series.schedule.newest(np.array([delivery]))[0]) - series.schedule.slack_days)


def fetched_from(series: Series, providers_off: Collection[str]) -> tuple[str, ...]:
    return tuple(name for name in series.providers if name not in providers_off and not PROVIDERS[name].by_hand)


def stale(
    history: History,
    names: Collection[str],
    now: datetime,
    providers_off: Collection[str],
    end: date,
    *,
    target: str,
    unseen_too: bool,
) -> Iterator[Finding]:
    """Series that are behind on days through `end`. One whose providers are all switched off is not judged.

    Only the target's age is an error: a release with tomorrow's rows and some nulls is better than none.
    """
    for series in (SERIES[name] for name in names):
        providers = fetched_from(series, providers_off)
        last = _last_day_mostly_there(history, series) if series.name == target else last_whole_day(history, series)
        due = due_through(series, now)
        if series.optional or not providers or not (series.since or date.min) <= due <= end:
            continue
        if last is None and unseen_too:
            start, message = due, f"it has no value, but {due} is due"
        elif last is not None and last < due:
            start, message = last + timegrid.DAY, f"its last day is {last}, but {due} is due"
        else:
            continue
        advice = "Run `rdnset doctor` to see what its providers answer."
        if series.name == target and last is not None and (due - last).days > _SUSPECT_CLOCK_DAYS:
            advice += f" Check the clock too, which says {timegrid.local_date(now)}."
        severity = "error" if series.name == target else "warning"
        yield Finding("stale", series.name, start, due, providers, message, advice, severity=severity)
