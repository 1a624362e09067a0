"""Start the providers' stand-in, which is kept outside the project, for the tests and the benchmark."""

import json
import subprocess
import sys
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

SHARED = Path(__file__).resolve().parent.parent.parent / "shared"


@dataclass(frozen=True)
class StandIn:
    url: str
    now: str
    pace: float

    @property
    def environment(self) -> dict[str, str]:
        return {"RDNSET_MIRROR": self.url, "RDNSET_PACE": str(self.pace), "RDNSET_NOW": self.now}

    def requests(self) -> list[dict]:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"{self.url}/_requests") as reply:
            return json.load(reply)


@contextmanager
def serving(now: str, *options: object, pace: float = 0) -> Iterator[StandIn]:
    command = [sys.executable, "-B", SHARED / "standin", "--now", now, "--pace", pace, *options]
    with subprocess.Popen(
        list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        try:
            url = process.stdout.readline().strip()
            if not url:
                raise RuntimeError(f"The stand-in in {SHARED} did not start.")
            yield StandIn(url, now, pace)
        finally:
            process.kill()
