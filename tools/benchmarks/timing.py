"""Whole processes, timed side by side with the floor."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

RDNSET = [sys.executable, "-m", "rdnset"]
FLOOR = "import sys, pandas; pandas.read_parquet(sys.argv[1]).to_parquet(sys.argv[2], compression='zstd')"
BUILD = ("build", "--reduced")


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def run(command: list, env: dict[str, str] | None = None, statuses: tuple[int, ...] = (0,)) -> Cost:
    with tempfile.TemporaryFile() as log:
        began = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=log, stderr=log, env=os.environ | (env or {}))
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - began, os.waitstatus_to_exitcode(status)
        if process.returncode not in statuses:
            log.seek(0)
            raise SystemExit(f"{command} failed:\n{log.read().decode()[-2000:]}")
    return Cost(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def rdnset(folder: Path, *arguments: object, env: dict[str, str] | None = None) -> Cost:
    return run([*RDNSET, *arguments, "--data-dir", folder], env)


def medians(jobs: dict[str, Callable[[], Cost]], rounds: int) -> dict[str, Cost]:
    """The jobs take turns, so that a busy spell of the machine hits them alike. The first round only warms up."""
    costs = [{name: job() for name, job in jobs.items()} for _ in range(rounds + 1)][1:]
    return {
        name: Cost(statistics.median(c[name].seconds for c in costs), max(c[name].megabytes for c in costs))
        for name in jobs
    }


def new_release(folder: Path, *options: object) -> Cost:
    for name in ("releases", "builds"):
        shutil.rmtree(folder / name, ignore_errors=True)
    return rdnset(folder, *BUILD, *options)


def floor_on(folder: Path) -> Cost:
    return run([sys.executable, "-c", FLOOR, folder / "releases/latest/full.parquet", folder / "copy.parquet"])


def verdict(name: str, cost: Cost, base: Cost, most: float, megabytes: float = float("inf")) -> bool:
    ratio = cost.seconds / base.seconds
    met = ratio <= most and cost.megabytes <= megabytes
    target = f"(at most {most:g}){'' if met else ' MISSED'}"
    print(f"{name:44} {cost.seconds:7.2f} s {cost.megabytes:5.0f} MB {ratio:6.2f} x {target}")
    return met
