"""Ten times the file size, and ten times the files."""

import argparse
import shutil
from datetime import date, timedelta
from pathlib import Path

from benchmarks.timing import Cost, medians, new_release, rdnset, verdict

_MOST_MEGABYTES = 400  # for the larger file, which has 63 MB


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


def measure(work: Path, options: argparse.Namespace) -> list[bool]:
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
        megabytes = _MOST_MEGABYTES if kind == "large" else float("inf")
        met.append(verdict(f"{label}, 10 times the input", costs[f"{kind}-10"], costs[f"{kind}-1"], 11, megabytes))
    return met
