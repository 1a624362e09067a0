"""Every table, after a fetch of the whole history from the stand-in, or from a data folder that holds one."""

import argparse
import os
import shutil
from pathlib import Path

from benchmarks.timing import floor_on, medians, new_release, rdnset, verdict
from standin import serving

NOW = "2026-12-20T10:00+01:00"


def measure(work: Path, options: argparse.Namespace) -> list[bool]:
    folder, name = work / "data", "build --reduced --quarters"
    if options.folder:
        shutil.copytree(options.folder, folder, symlinks=True)
    else:
        with serving(NOW) as server:
            rdnset(folder, "fetch", env=server.environment)
    os.environ["RDNSET_NOW"] = NOW
    jobs = {name: lambda: new_release(folder, "--quarters"), "floor": lambda: floor_on(folder)}
    costs = medians(jobs, options.rounds)
    print(f"{'floor':44} {costs['floor'].seconds:7.2f} s {costs['floor'].megabytes:5.0f} MB")
    return [verdict(name, costs[name], costs["floor"], 3.5, 600)]
