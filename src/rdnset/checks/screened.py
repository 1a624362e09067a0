"""The one step that withholds what the checks doubt, and the archive's values as every table then sees them.

A withheld value counts as never published: an earlier version or the next provider takes its place, or it is a gap.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import datetime

import numpy as np

from rdnset.archive.history import History, Versions, joined
from rdnset.archive.index import Entry
from rdnset.archive.store import Archive
from rdnset.basics.arrays import Counts, Mask
from rdnset.catalog.marks import WITHHELD
from rdnset.catalog.series import SERIES
from rdnset.checks.day_table import age_of
from rdnset.checks.set_aside import accepted_spans, marked_spans
from rdnset.checks.verdicts import Verdict, remembered_verdicts, verdicts_on
from rdnset.checks.withheld import Span, Withheld
from rdnset.clock.timegrid import HOUR, QUARTER
from rdnset.clock.timetypes import Slots
from rdnset.config.rules import Acceptance, SetAside
from rdnset.config.settings import Settings
from rdnset.dataset.screening import screened
from rdnset.sources.common.tracks import Key


@dataclass(frozen=True)
class Screened(History):
    withheld: list[Withheld] = field(default_factory=list)  # by hours, also where the history is by quarter-hours
    doubted: dict[Key, Versions] = field(default_factory=dict)  # what the checks added to `set_aside`


def screened_history(
    archive: Archive,
    settings: Settings,
    as_of: datetime | None = None,
    *,
    mends: bool = True,
    without: Sequence[Entry] = (),
    step: int = HOUR,
    hourly: Screened | None = None,
) -> Screened:
    """Quarter-hours follow the verdict on their hours, which `hourly` saves working out again.

    Without the mends, the defects are there to be looked at, so they are named but not withheld.
    """
    rules, accepted = settings.set_aside, settings.accepted
    if hourly is None:
        history = archive.history(as_of, mends=mends, without=without)
        plausible = screened(history, rules, accepted)
        is_of_now = mends and as_of is None
        verdicts = (
            remembered_verdicts(archive, plausible, rules, accepted) if is_of_now else verdicts_on(plausible, accepted)
        )
        hourly = _acted_on(verdicts, history, plausible, rules, accepted, withhold=mends)
    if step == HOUR:
        return hourly
    history = archive.history(as_of, mends=mends, without=without, step=QUARTER)
    quarters = screened(history, rules, accepted)
    return _without(quarters, dict(_in_doubted_hours(quarters, hourly)), hourly.withheld)


def judged(history: History, rules: Sequence[SetAside] = (), accepted: Sequence[Acceptance] = ()) -> Screened:
    """For an hourly history that is not an archive's."""
    plausible = screened(history, rules, accepted)
    return _acted_on(verdicts_on(plausible, accepted), history, plausible, rules, accepted)


def _acted_on(
    verdicts: Sequence[Verdict],
    history: History,
    plausible: History,
    rules: Sequence[SetAside],
    accepted: Sequence[Acceptance],
    *,
    withhold: bool = True,
) -> Screened:
    spans = [*marked_spans(plausible, rules), *accepted_spans(history, accepted)]
    is_withheld = {key: np.zeros(len(plausible.versions[key]), bool) for key in {each.key for each in verdicts}}
    for verdict in verdicts:
        is_released = bool(verdict.accepted) or not withhold
        is_withheld[verdict.key][verdict.rows] = not is_released
        versions = plausible.versions[verdict.key][verdict.rows]
        spans.append(
            Span(
                verdict.check,
                verdict.key,
                versions,
                verdict.reason,
                verdict.accepted,
                is_released,
                released_by=verdict.check,
            )
        )
    result = _without(plausible, is_withheld, [])
    result.withheld.extend(record for span in spans for record in span.records(result))
    return result


def _without(history: History, is_withheld: Mapping[Key, Mask], records: list[Withheld]) -> Screened:
    kept, set_aside, doubted = dict(history.versions), dict(history.set_aside), {}
    for key, mask in is_withheld.items():
        if mask.any():
            versions = kept.pop(key)
            doubted[key] = replace(versions[mask], marks=versions.marks[mask] | WITHHELD)
            set_aside[key] = (
                joined([set_aside[key], doubted[key]], history.entries) if key in set_aside else doubted[key]
            )
            if not mask.all():
                kept[key] = versions[~mask]
    parts = {each.name: getattr(history, each.name) for each in fields(History) if each.init}
    parts |= {"versions": dict(sorted(kept.items())), "set_aside": set_aside}
    return Screened(**parts, withheld=records, doubted=doubted)


def _in_doubted_hours(quarters: History, hourly: Screened) -> Iterator[tuple[Key, Mask]]:
    """A version of a quarter-hour shares the fate of the version of its hour that stood when it came."""
    for key in hourly.doubted.keys() & quarters.versions.keys():
        versions = quarters.versions[key]
        hours = versions.slot if SERIES[key[0]].daily else versions.slot // (HOUR // QUARTER)
        ages = age_of(versions, quarters)
        doubted = _age_of_standing(hourly.doubted[key], hours, ages, hourly)
        kept = _age_of_standing(hourly.versions[key], hours, ages, hourly) if key in hourly.versions else -1
        yield key, doubted > kept


def _age_of_standing(versions: Versions, slots: Slots, ages: Counts, history: History) -> Counts:
    """Of the last version of each slot that is no younger than that age; -1 without one."""
    age = age_of(versions, history)
    keys = (versions.slot.astype(np.int64) << 32) + age
    last = keys.searchsorted((slots.astype(np.int64) << 32) + ages, "right") - 1
    return np.where((last >= 0) & (versions.slot[last] == slots), age[last], -1)
