"""`publish` into a real PostgreSQL: every table of the whole history, and then the next day's release."""

import argparse
import shutil
import statistics
import sys
from pathlib import Path

from benchmarks.timing import Cost, rdnset
from standin import serving

sys.path.append(str(Path(__file__).parents[2] / "tests" / "helpers"))
from postgres import serving_postgres

_MOST_SECONDS = {"publish, the whole history": 15, "publish, a day's change": 3}


def measure(work: Path, options: argparse.Namespace) -> list[bool]:
    """`options.folder` may name a data folder whose `previous` and `latest` releases are a day apart."""
    folder = work / "data"
    if options.folder:
        shutil.copytree(options.folder, folder, symlinks=True)
    else:
        for now in ("2026-12-19T10:00+01:00", "2026-12-20T10:00+01:00"):
            with serving(now) as server:
                rdnset(folder, "fetch", env=server.environment)
                rdnset(folder, "build", "--reduced", "--quarters", env=server.environment)

    costs: dict[str, list[Cost]] = {name: [] for name in _MOST_SECONDS}
    with serving_postgres(durable=True) as server:
        for _ in range(options.rounds):
            database = server.fresh()
            for name, release in zip(costs, ("previous", "latest"), strict=True):
                costs[name].append(rdnset(folder, "publish", database.url, "--release", release))
            server.rows(f"DROP DATABASE {database.name}")
    return [_verdict(name, each) for name, each in costs.items()]


def _verdict(name: str, costs: list[Cost]) -> bool:
    seconds, megabytes = statistics.median(c.seconds for c in costs), max(c.megabytes for c in costs)
    met = seconds <= _MOST_SECONDS[name]
    print(f"{name:44} {seconds:7.2f} s {megabytes:5.0f} MB (at most {_MOST_SECONDS[name]} s){'' if met else ' MISSED'}")
    return met
