"""Paths, and running the command line."""

import io
import json
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from rdnset.cli import main
from standin import SHARED

ROOT = Path(__file__).resolve().parents[2]
DOWNLOADS = SHARED / "data" / "downloads"
CAPTURES = SHARED / "data" / "captures"
GUARD = ROOT / "tests" / "guard"


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def path(self):
        return Path(self.json["path"])

    def table(self, name="full"):
        """A table of the release that this run names, indexed by Warsaw time."""
        frame = pd.read_parquet(self.path / f"{name}.parquet")
        return frame.set_index(frame["timestamp"].dt.tz_convert("Europe/Warsaw").rename(None))


def rdnset(*arguments, status=0):
    """Run a command in this process, and require its exit status unless that is None."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        run = Run(main([str(argument) for argument in arguments]), out.getvalue(), err.getvalue())
    assert status in (None, run.status), f"status {run.status}\n{run.err[:3000]}"
    return run


def command(*arguments):
    return [sys.executable, "-m", "rdnset", *map(str, arguments)]


def in_a_process(*arguments, env=None, **options):
    done = subprocess.run(command(*arguments), capture_output=True, env=os.environ | (env or {}), **options)
    return Run(done.returncode, done.stdout.decode(errors="replace"), done.stderr.decode(errors="replace"))


def with_own(values, name, *options):
    """Import a series, indexed by the start of each hour or quarter, as the user's own table."""
    path = Path(f"own-{len(list(Path().glob('own-*')))}.csv")
    values.rename(name).tz_convert("UTC").to_csv(path, index_label="start")
    return rdnset("import", "--own", path, *options)


def findings_of(run, check):
    return [finding for finding in run.json["findings"] if finding["check"] == check]
