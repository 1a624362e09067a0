"""Requests, growth, speed and the sweep over a year against the stand-in."""

import argparse
import shutil
import statistics
from datetime import date, datetime, timedelta
from itertools import product
from pathlib import Path

from benchmarks.timing import RDNSET, medians, new_release, rdnset, run, verdict
from soak_faults import RUN_TIMES, WARSAW
from standin import serving

MOST_REQUESTS = 40
MOST_DAYS_UNASKED = 100
# The sweep rightly leaves out what a better provider has, what TGE no longer shows, and ECMWF's runs.
SWEPT_PROVIDERS = ("pse", "instrat", "nbp", "open-meteo", "eia")


def _archive_megabytes(folder: Path) -> float:
    return sum(file.stat().st_size for file in (folder / "archive").rglob("*") if file.is_file()) / 1e6


def _longest_wait(folder: Path) -> int:
    """The most days for which a day that a feed had given was not asked for again."""
    from rdnset.archive.store import Archive  # only now, or the processes that are timed would inherit its memory

    entries = [entry for entry in Archive(folder).entries if entry.feed and entry.provider in SWEPT_PROVIDERS]
    last_asked: dict[tuple[str, int], date] = {}
    longest = timedelta()
    for entry in entries:
        for day in range(entry.first.toordinal(), entry.last.toordinal() + 1):
            if entry.kind == "reply" or (entry.feed, day) in last_asked:
                longest = max(longest, entry.time.date() - last_asked.get((entry.feed, day), entry.time.date()))
                last_asked[entry.feed, day] = entry.time.date()
    return max(longest, entries[-1].time.date() - min(last_asked.values())).days


def measure(work: Path, options: argparse.Namespace) -> list[bool]:
    """Two runs a day on the whole history. With RDNSET_ENTSOE_TOKEN=standin-token, ENTSO-E takes part."""
    first, folder, counts = date(2025, 12, 20), work / "after", []
    with serving(f"{first}T15:00+01:00") as server:
        rdnset(folder, "fetch", env=server.environment)
        shutil.copytree(folder, work / "before")
        for count, clock in product(range(1, options.days + 1), RUN_TIMES):
            server.steer(datetime.combine(first + timedelta(days=count), clock, WARSAW))
            asked_before = len(server.requests())
            # The stand-in replays Easter's load on an ordinary day. That is withheld, and the status is 3.
            run([*RDNSET, "refresh", "--reduced", "--data-dir", folder], server.environment, statuses=(0, 3))
            counts.append(len(server.requests()) - asked_before)
            rdnset(folder, "prune", "--keep", 1)
    costs = medians({name: lambda name=name: new_release(work / name) for name in ("before", "after")}, options.rounds)
    growth = (_archive_megabytes(folder) - _archive_megabytes(work / "before")) * 365 / options.days
    print(f"requests a refresh: median {statistics.median(counts):g}, most {max(counts)} (at most {MOST_REQUESTS})")
    print(f"the archive grows by {growth:.0f} MB a year (at most 150); build before: {costs['before'].seconds:.2f} s")
    is_quick = verdict(f"build after {options.days} days of refreshes", costs["after"], costs["before"], 1.5)
    wait = _longest_wait(folder)
    print(f"the sweep left no day unasked for more than {wait} days (at most {MOST_DAYS_UNASKED})")
    return [max(counts) <= MOST_REQUESTS, growth <= 150, is_quick, wait <= MOST_DAYS_UNASKED]
