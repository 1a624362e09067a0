"""Measure speed and memory as whole processes, side by side with a floor.

    python tools/benchmark.py speed [FOLDER]   import, build, status and --help, on a folder of provider files
    python tools/benchmark.py quarters         every table, after a fetch of the whole history (needs the stand-in)
    python tools/benchmark.py scale            ten times the file size, and ten times the replies
    python tools/benchmark.py refreshes        requests, growth, speed and the sweep over a year (needs the stand-in)
    python tools/benchmark.py soak             a year of refreshes through random faults (needs the stand-in)
    python tools/benchmark.py fetch            a fetch in simulated providers' time (needs the stand-in)

The floor is a fresh Python that imports pandas, reads the finished full.parquet and writes it again with zstd.
Without the real files in ../shared, `speed` takes the synthetic sample, which is too small to judge the targets by.
It runs on Linux and macOS, and ends with status 1 if a target is missed.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from soak_faults import draw
from standin import SHARED, serving

RDNSET = [sys.executable, "-m", "rdnset"]
FLOOR = "import sys, pandas; pandas.read_parquet(sys.argv[1]).to_parquet(sys.argv[2], compression='zstd')"
MOST_REQUESTS = 40
MOST_DAYS_UNASKED = 100
# The sweep rightly leaves out what a better provider has, what TGE no longer shows, and ECMWF's runs.
SWEPT_PROVIDERS = ("pse", "instrat", "nbp", "open-meteo", "eia")
BUILD = ("build", "--reduced")


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def run(command: list, env: dict[str, str] | None = None) -> Cost:
    with tempfile.TemporaryFile() as log:
        began = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=log, stderr=log, env=os.environ | (env or {}))
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - began, status
        if status:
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


def speed(work: Path, options: argparse.Namespace) -> list[bool]:
    real, folder = SHARED / "data" / "downloads", work / "data"
    files = options.folder or (real if real.is_dir() else Path(__file__).parent.parent / "sample_data")

    def from_nothing() -> Cost:
        shutil.rmtree(folder, ignore_errors=True)
        steps = rdnset(folder, "import", files), rdnset(folder, *BUILD)
        return Cost(sum(step.seconds for step in steps), max(step.megabytes for step in steps))

    costs = medians(
        {
            "import, then build --reduced": from_nothing,
            "floor": lambda: floor_on(folder),
            "build --reduced": lambda: new_release(folder),
            "status": lambda: rdnset(folder, "status"),
            "--help": lambda: run([*RDNSET, "--help"]),
        },
        options.rounds,
    )
    floor = costs.pop("floor")
    print(f"{'floor':44} {floor.seconds:7.2f} s {floor.megabytes:5.0f} MB")
    targets = {
        "import, then build --reduced": (6, 1024),
        "build --reduced": (1.5, 600),
        "status": (1,),
        "--help": (0.4,),
    }
    return [verdict(name, cost, floor, *targets[name]) for name, cost in costs.items()]


def quarters(work: Path, options: argparse.Namespace) -> list[bool]:
    folder, name = work / "data", "build --reduced --ex-ante --quarters"
    with serving("2026-12-20T10:00+01:00") as server:
        rdnset(folder, "fetch", env=server.environment)
        os.environ["RDNSET_NOW"] = server.environment["RDNSET_NOW"]
    jobs = {name: lambda: new_release(folder, "--ex-ante", "--quarters"), "floor": lambda: floor_on(folder)}
    costs = medians(jobs, options.rounds)
    print(f"{'floor':44} {costs['floor'].seconds:7.2f} s {costs['floor'].megabytes:5.0f} MB")
    return [verdict(name, costs[name], costs["floor"], 4, 1024)]


def _write_losses(path: Path, first: date, days: int, units: int) -> None:
    """Made-up losses in PSE's old layout, the largest of the real formats."""
    path.parent.mkdir(exist_ok=True)
    with path.open("w", encoding="cp1250") as file:
        file.write("Data;Godzina;Kod JW;Wielkość ubytku elektrownianego;Wielkość ubytku sieciowego\n")
        for day in (first + timedelta(days=n) for n in range(days)):
            for hour in (1, *range(3, 25)):  # these exist on every day
                file.writelines(
                    f"{day:%Y%m%d};{hour};U{unit};{(day.day * hour * unit) % 400},500;0,000\n" for unit in range(units)
                )


def scale(work: Path, options: argparse.Namespace) -> list[bool]:
    for factor in (1, 10):
        _write_losses(work / f"large-{factor}" / "losses.csv", date(2016, 1, 1), 365, 25 * factor)
        for n in range(500 * factor):
            _write_losses(work / f"many-{factor}" / f"{n}.csv", date(2016, 1, 1) + timedelta(days=n), 1, 25)

    def imported(name: str) -> Cost:
        shutil.rmtree(work / f"data-{name}", ignore_errors=True)
        return rdnset(work / f"data-{name}", "import", work / name)

    def from_raw(name: str) -> Cost:
        shutil.rmtree(work / f"data-{name}" / "cache")
        return new_release(work / f"data-{name}", "--start", "2016-01-01", "--end", "2016-12-31")

    met = []
    for label, job, kind in (
        ("import of one file", imported, "large"),
        ("import of many files", imported, "many"),
        ("build from many raw files", from_raw, "many"),
    ):
        costs = medians({name: lambda name=name, job=job: job(name) for name in (f"{kind}-1", f"{kind}-10")}, 1)
        met.append(verdict(f"{label}, 10 times the input", costs[f"{kind}-10"], costs[f"{kind}-1"], 11))
    return met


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


def refreshes(work: Path, options: argparse.Namespace) -> list[bool]:
    """Two runs a day on the whole history. With RDNSET_ENTSOE_TOKEN=standin-token, ENTSO-E takes part."""
    first, folder, counts = date(2025, 12, 20), work / "after", []
    with serving(f"{first}T15:00+01:00") as server:
        rdnset(folder, "fetch", env=server.environment)
        shutil.copytree(folder, work / "before")
        for run_time in draw(first + timedelta(days=1), faulty_days=0, calm_days=options.days, seed=0):
            server.steer(run_time.now)
            asked_before = len(server.requests())
            rdnset(folder, "refresh", "--reduced", env=server.environment)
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


def soak(work: Path, options: argparse.Namespace) -> list[bool]:
    import soak as soaking  # it imports pandas and rdnset, whose memory the other parts' processes would inherit

    outcome = soaking.soak(work, date(2025, 12, 20), options.days - soaking.CALM_DAYS, options.seed)
    print(
        f"{options.days} days: {outcome.mornings_checked} mornings, {outcome.releases_checked} releases and "
        f"{outcome.advice_checked} pieces of advice were checked, and {outcome.kills} runs were killed. "
        f"A calm run made at most {max(outcome.calm_requests)} requests."
    )
    print("\n".join(outcome.breaches) or "Every promise was kept.")
    return [not outcome.breaches]


def fetch(work: Path, options: argparse.Namespace) -> list[bool]:
    """Wall time over the pace is an upper bound, since all computing is stretched along with the waiting."""
    met = []
    for name, flags, pace in (("quick", ["--quick"], options.pace), ("whole", [], options.pace / 4)):
        with serving("2026-12-20T11:00+01:00", pace=pace) as server:
            command = [*RDNSET, "fetch", *flags, "--dry-run", "--json", "--data-dir", str(work / name)]
            planned = json.loads(subprocess.check_output(command, env=os.environ | server.environment))
            seconds = rdnset(work / name, "fetch", *flags, env=server.environment).seconds / pace
            statuses = Counter(request["status"] for request in server.requests())
        most = 10 * 60 if flags else 1.1 * planned["seconds"]
        print(
            f"SIMULATED {name} fetch at pace {pace:g}: {seconds / 60:.1f} min (at most {most / 60:.1f}; "
            f"the slowest lane's own time is {planned['seconds'] / 60:.1f}), "
            f"{statuses.total()} requests, {statuses[429]} of them 429"
        )
        met.append(seconds <= most and not statuses[429])
    return met


def main() -> None:
    parts = {part.__name__: part for part in (speed, quarters, scale, refreshes, soak, fetch)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=parts, nargs="?", default="speed")
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--pace", type=float, default=0.5, help="real seconds for one of the providers'")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        sys.exit(not all(parts[options.part](Path(work), options)))


if __name__ == "__main__":
    main()
