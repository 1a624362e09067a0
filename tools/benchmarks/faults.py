"""Faults of each kind, planted in the real history and in the newest day of every series that `ex_ante` reads.

A fault counts as withheld when nine in ten of the values that it changed are, and as large when its mean error exceeds
the series' mean change from one day to the next. Each is judged in process, on the weeks around it and the series that
bear on it. `--rounds` is the number of faults of each series, kind and place.
"""

import argparse
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.timing import rdnset
from rdnset.archive.history import History, Versions
from rdnset.archive.store import Archive
from rdnset.catalog.columns import columns_of
from rdnset.catalog.series import CITIES, SERIES, WEATHER
from rdnset.catalog.thresholds import RESIDUAL_LOAD, balance_terms, guides_of, kin_of, thresholds_of
from rdnset.checks.screened import judged
from rdnset.clock import timegrid
from rdnset.sources.common.plausibility import clamped
from standin import SHARED

KINDS = ("unit", "sign", "shift", "copy", "stuck", "placeholder")
PLACES = ("history", "newest day")
LENGTHS = (1, 3, 7, 30)  # in days; a daily series' faults are as many of its values
AROUND = 60  # days on either side of a fault
LEAST_WITHHELD, MOST_LOST = 0.95, 0.0005

WRONG_UNITS: dict[str, tuple[Callable[[np.ndarray], np.ndarray], ...]] = {
    "PLN/MWh": (lambda x: x / 4.3, lambda x: x / 1000),
    "EUR/MWh": (lambda x: x * 4.3, lambda x: x / 1000),
    "EUR/t": (lambda x: x * 4.3,),
    "USD/bbl": (lambda x: x * 3.9,),
    "PLN/GJ": (lambda x: x * 22,),
    "°C": (lambda x: x * 1.8 + 32, lambda x: x + 273.15),
    "m/s": (lambda x: x * 3.6,),
    "oktas": (lambda x: x * 12.5,),
}
THOUSANDFOLD = (lambda x: x / 1000, lambda x: x * 1000)
# No archive of these is public, so a real series of the same nature plays each one, and is left out itself.
PLAYED_BY = {
    "wind_forecast": "wind_forecast_late",
    "solar_forecast": "solar_forecast_late",
    "outage_forecast": "power_loss",
    "cen": "cros",
    **{f"{kind}_forecast_{city}": f"{kind}_{city}" for kind in WEATHER for city in CITIES},
}


class Trial(NamedTuple):
    is_withheld: bool
    is_large: bool
    true_lost: int
    true_values: int


def measure(work: Path, options: argparse.Namespace) -> list[bool]:
    history = real_history(options.folder or work / "data")
    random = np.random.default_rng(options.seed)
    names = dict.fromkeys(name for column in columns_of("ex_ante", "fixing_i_price") for name in column.inputs)
    planted, caught, beside = Counter(), Counter(), Counter()
    for name in names:
        cast = as_played(history, name)
        if not any(key[0] == name for key in cast.versions):
            print(f"{name}: no real values to plant faults in")
            continue
        for kind in KINDS:
            for place in PLACES:
                for trial in trials(cast, name, kind, place, options.rounds, random):
                    for key in ((kind, place), (kind, SERIES[name].group), "all", *["large"] * trial.is_large):
                        planted[key] += 1
                        caught[key] += trial.is_withheld
                    beside.update(lost=trial.true_lost, all=trial.true_values)

    print(f"{'share withheld':18}", *(f"{kind:>11}" for kind in KINDS))
    for row in (*PLACES, *dict.fromkeys(SERIES[name].group for name in names)):
        shares = (f"{caught[kind, row] / planted[kind, row]:.0%}" if planted[kind, row] else "" for kind in KINDS)
        print(f"{row:18}", *(f"{share:>11}" for share in shares))
    share = caught["all"] / planted["all"]
    print(f"{share:.1%} of {planted['all']:,} faults were withheld (aim: {LEAST_WITHHELD:.0%})")
    print(f"{caught['large'] / planted['large']:.1%} of the {planted['large']:,} large ones were")

    losses = {
        "in the whole history": lost_in(history),
        "on the newest day, over many mornings": lost_on_mornings(history, 40 * options.rounds, random),
        "in the weeks around the faults": beside["lost"] / beside["all"],
    }
    for where, lost in losses.items():
        print(f"{lost:.4%} of real values were withheld {where} (aim: under {MOST_LOST:.2%})")
    return [share >= LEAST_WITHHELD, *(lost < MOST_LOST for lost in losses.values())]


def real_history(folder: Path) -> History:
    if not folder.exists():
        rdnset(folder, "import", SHARED / "data" / "downloads")
        rdnset(folder, "import", "--own", *(SHARED / "data" / "series").iterdir())
    history = Archive(folder).history()
    return replace(history, versions={key: rows.newest() for key, rows in history.versions.items()})


def as_played(history: History, name: str) -> History:
    """The series that bear on this one, with any that has no real values played by another."""
    parts = [each for each in PLAYED_BY if name in PLAYED_BY and SERIES[each].group == SERIES[name].group]
    roles = {PLAYED_BY[part]: part for part in parts}
    needed = {name, "pln_eur", *(kin for kin, _, _ in kin_of(name))}
    needed |= {kin for each in needed for kin, _, _ in kin_of(each)}
    needed = needed.union(*guides_of(name))
    if SERIES[name].city or thresholds_of(SERIES[name]).by_weather:
        needed |= {each for each, series in SERIES.items() if series.city}
    if needed & {"load", RESIDUAL_LOAD} or SERIES[name].group == "generation":
        needed |= {"load", "load_forecast", "solar_forecast_late", "wind_forecast_late"}.union(*balance_terms())
    versions = {}
    for (series, provider), rows in history.versions.items():
        key = (roles[series], SERIES[roles[series]].providers[0]) if series in roles else (series, provider)
        if SERIES[key[0]].final_name in needed:
            versions.setdefault(key, rows)
    return replace(history, versions=versions)


def trials(
    history: History, name: str, kind: str, place: str, rounds: int, random: np.random.Generator
) -> Iterator[Trial]:
    series = SERIES[name]
    key = max((key for key in history.versions if key[0] == name), key=lambda key: len(history.versions[key]))
    rows = history.versions[key]
    days = timegrid.day_of_slot(rows.slot, series.step)
    candidates = np.unique(days[days >= timegrid.day_number(datetime(2016, 3, 1).date())])
    for _ in range(0 if series.daily and kind == "copy" else rounds):  # a daily value copied is one that has stuck
        length = int(random.choice(LENGTHS)) if place == "history" else 1
        at = int(random.integers(len(candidates) - length))
        first, last = int(candidates[at]), int(candidates[at + length - 1])
        is_faulty = (days >= first) & (days <= last)
        values = np.where(
            is_faulty, wrong_values(kind, series.unit, rows.value, is_faulty, series.daily, random), rows.value
        )
        is_changed = ~np.isclose(values, rows.value, rtol=0.001)
        if not is_changed.any():
            continue
        values, marks = clamped(series, values)
        faulty = replace(
            history, versions=history.versions | {key: replace(rows, value=values, marks=rows.marks | marks)}
        )
        reach = AROUND * (30 if name == "coal_price" else 1)
        if place == "history":
            seen = cut(faulty, first - reach, lambda _, last=last, reach=reach: last + reach)
        else:
            seen = morning(faulty, delivery_reading(name, last), reach, also=(name, last))
        aside = judged(seen).set_aside
        withheld = aside[key].slot if key in aside else np.zeros(0, int)
        in_fault = int(np.isin(withheld, rows.slot[is_faulty]).sum())
        is_withheld = np.isin(rows.slot[is_changed], withheld).mean() >= 0.9
        is_near = (days >= first - reach) & (days <= last)
        is_large = np.abs(values - rows.value)[is_faulty].mean() > daily_change(rows.value[is_near], series.daily)
        yield Trial(
            bool(is_withheld), bool(is_large), count(aside) - in_fault, count(seen.versions) - int(is_faulty.sum())
        )


def daily_change(true: np.ndarray, is_daily: bool) -> float:
    a_day = 1 if is_daily else 24
    return float(np.abs(true[a_day:] - true[:-a_day]).mean())


def wrong_values(
    kind: str, unit: str, true: np.ndarray, is_faulty: np.ndarray, is_daily: bool, random: np.random.Generator
) -> np.ndarray:
    first = int(is_faulty.argmax())
    match kind:
        case "unit":
            return random.choice(np.array(WRONG_UNITS.get(unit, THOUSANDFOLD)))(true)
        case "sign":
            return -true
        case "shift":
            return np.roll(true, random.choice([-1, 1] if is_daily else [-3, -2, -1, 1, 2, 3]))
        case "copy":
            return true[first - 24 + (np.arange(len(true)) - first) % 24]
        case "stuck":
            return np.full(len(true), true[first - 1])
    return np.full(len(true), random.choice([0.0, -999.0, 9999.0]))


def cut(history: History, first: int, last_of: Callable[[str], int]) -> History:
    versions = {}
    for (name, provider), rows in history.versions.items():
        ends = first, last_of(name) + 1
        if part := rows.between(*(ends if SERIES[name].daily else map(timegrid.midnight, ends))):
            versions[name, provider] = part
    return replace(history, versions=versions)


def newest_day(name: str, delivery: int) -> int:
    return int(SERIES[name].schedule.newest(np.array([delivery]))[0])


def delivery_reading(name: str, day: int) -> int:
    """The first delivery day whose bidders have that day of the series."""
    return next(delivery for delivery in range(day, day + 100) if newest_day(name, delivery) >= day)


def morning(history: History, delivery: int, reach: int, also: tuple[str, int] = ("", 0)) -> History:
    """The archive as it stood on the morning before, with every entry dated then."""
    seen = cut(history, delivery - reach, lambda name: also[1] if name == also[0] else newest_day(name, delivery))
    now = datetime.fromtimestamp(int(timegrid.at_clock(delivery - 1, 9)) * 3600, UTC)
    entries = [*seen.entries, replace(seen.entries[-1], time=now)]
    versions = {}
    for key, rows in seen.versions.items():
        is_fresh = timegrid.day_of_slot(rows.slot, SERIES[key[0]].step) >= delivery - 1
        versions[key] = replace(rows, entry=np.where(is_fresh, len(entries) - 1, rows.entry))
    return replace(seen, entries=entries, versions=versions)


def count(versions: dict[tuple[str, str], Versions]) -> int:
    return sum(map(len, versions.values()))


def lost_in(history: History) -> float:
    """All that is withheld counts as true here, although some of it is the providers' own placeholders."""
    screened = judged(history)
    for span in screened.withheld:
        print(span)
    return count(screened.set_aside) / count(history.versions)


def lost_on_mornings(history: History, mornings: int, random: np.random.Generator) -> float:
    lost = judged_values = 0
    loads = timegrid.day_of(
        np.concatenate([rows.slot for (name, _), rows in history.versions.items() if name == "load"])
    )
    for delivery in random.choice(np.unique(loads)[AROUND:], mornings, replace=False).tolist():
        seen = morning(history, delivery, AROUND)
        screened = judged(seen)
        for span in screened.withheld:
            if span.days[-1] >= newest_day(span.series, delivery):
                print(f"On the morning before {timegrid.to_date(delivery)}: {span}")
        for key, rows in seen.versions.items():
            newest = newest_day(key[0], delivery)
            judged_values += int((timegrid.day_of_slot(rows.slot, SERIES[key[0]].step) == newest).sum())
            if key in screened.set_aside:
                lost += int((timegrid.day_of_slot(screened.set_aside[key].slot, SERIES[key[0]].step) == newest).sum())
    return lost / judged_values
