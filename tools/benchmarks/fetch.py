"""A fetch from the stand-in, in simulated providers' time."""

import argparse
import json
import os
import subprocess
from collections import Counter
from pathlib import Path

from benchmarks.timing import RDNSET, rdnset
from standin import serving


def measure(work: Path, options: argparse.Namespace) -> list[bool]:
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
