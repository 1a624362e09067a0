"""Import, build, status and --help, on a folder of provider files.

Without the real files in ../shared it takes the synthetic sample, which is too small to judge the targets by.
"""

import argparse
import shutil
from pathlib import Path

from benchmarks.timing import BUILD, RDNSET, Cost, floor_on, medians, new_release, rdnset, run, verdict
from standin import SHARED


def measure(work: Path, options: argparse.Namespace) -> list[bool]:
    real, folder = SHARED / "data" / "downloads", work / "data"
    files = options.folder or (real if real.is_dir() else Path(__file__).parents[2] / "sample_data")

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
        "build --reduced": (2, 600),
        "status": (1,),
        "--help": (0.4,),
    }
    return [verdict(name, cost, floor, *targets[name]) for name, cost in costs.items()]
