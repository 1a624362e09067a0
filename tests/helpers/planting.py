"""Faults planted in a history in memory, to be judged without an archive."""

from dataclasses import replace
from datetime import date

import numpy as np

from rdnset.archive.history import Versions, joined
from rdnset.catalog.series import SERIES
from rdnset.clock import timegrid
from rdnset.sources.common.plausibility import clamped


def on_days(name, versions, first, last):
    days = timegrid.day_of_slot(versions.slot, SERIES[name].step)
    first, last = (timegrid.day_number(date.fromisoformat(day)) for day in (first, last))
    return (days >= first) & (days <= last)


def planted(history, names, first, last, change, provider=None):
    """`change` takes all of a provider's values and gives wrong ones, which replace the true ones on those days."""
    versions = dict(history.versions)
    for (name, own_provider), rows in history.versions.items():
        if name in names.split() and provider in (None, own_provider):
            wrong = np.where(on_days(name, rows, first, last), change(rows.value), rows.value)
            values, marks = clamped(SERIES[name], wrong)
            versions[name, own_provider] = replace(rows, value=values, marks=rows.marks | marks)
    return replace(history, versions=versions)


def with_provider(history, name, provider):
    """One more provider, which gives the same values as the first."""
    rows = next(rows for key, rows in history.versions.items() if key[0] == name)
    return replace(history, versions=history.versions | {(name, provider): rows})


def revised(history, correction):
    """`history`, followed by one later reply that holds all the values of `correction`."""
    entries = [*history.entries, replace(history.entries[-1], id=history.entries[-1].id + 1)]
    versions = {}
    for key, rows in correction.versions.items():
        later = Versions(rows.slot, rows.value, rows.marks, np.full(len(rows), len(entries) - 1, np.int32))
        versions[key] = joined([history.versions[key], later], entries)
    return replace(history, entries=entries, versions=versions)


def times(factor):
    return lambda values: values * factor


def late(hours):
    return lambda values: np.roll(values, hours)


def flat(value):
    return lambda values: np.full(len(values), float(value))


def spans(screened):
    return {(span.check, span.series, str(span.start), str(span.end)) for span in screened.withheld}
