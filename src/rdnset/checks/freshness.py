"""Is each series as new as its provider's schedule promises?"""

from collections.abc import Collection, Iterator
from datetime import date, datetime

import numpy as np

from rdnset import timegrid
from rdnset.archive.history import History
from rdnset.catalog.providers import PROVIDERS
from rdnset.catalog.record import Series
from rdnset.catalog.schedules import CUT_OFF_HOUR
from rdnset.catalog.series import SERIES
from rdnset.checks.findings import Finding
from rdnset.dataset.merge import layers


def last_whole_day(history: History, series: Series) -> date | None:
    ends = [int(rows.slot[-1]) for rows in layers(history, series.name).values()]
    if not ends:
        return None
    return timegrid.to_date(max(ends) if series.daily else int(timegrid.day_of(max(ends) + 1)) - 1)


def due_through(series: Series, now: datetime) -> date:
    """The day that a series must have reached: what was public at the last cut-off, less its slack."""
    delivery = timegrid.day_number(timegrid.last_published(now, CUT_OFF_HOUR)) + 1
    return timegrid.to_date(int(series.schedule.newest(np.array([delivery]))[0]) - series.schedule.slack_days)


def stale(
    history: History,
    names: Collection[str],
    now: datetime,
    providers_off: Collection[str],
    end: date,
    *,
    unseen_too: bool,
) -> Iterator[Finding]:
    """Series that are behind on days through `end`. One whose providers are all switched off is not judged."""
    for series in (SERIES[name] for name in names):
        providers = tuple(p for p in series.providers if p not in providers_off and not PROVIDERS[p].by_hand)
        last, due = last_whole_day(history, series), due_through(series, now)
        if series.optional or not providers or not (series.since or date.min) <= due <= end:
            continue
        if last < due if last else unseen_too:
            message = f"its last day is {last}, but {due} is due" if last else f"it has no value, but {due} is due"
            start = last + timegrid.DAY if last else due
            yield Finding("stale", series.name, start, due, providers, message, "Run `rdnset doctor`.")
