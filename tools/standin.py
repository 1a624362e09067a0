"""Start the providers' stand-in, which is kept outside the project, for the tests and the benchmark."""

import json
import subprocess
import sys
import urllib.request
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

SHARED = Path(__file__).resolve().parent.parent.parent / "shared"
# A column of its table, from and until in Unix time, and the value, the factor or the hours of the shift.
Wrong = tuple[str, int, int, float | None]


@dataclass
class StandIn:
    url: str
    now: str
    pace: float
    process: subprocess.Popen

    @property
    def environment(self) -> dict[str, str]:
        return {"RDNSET_MIRROR": self.url, "RDNSET_PACE": str(self.pace), "RDNSET_NOW": self.now}

    def requests(self) -> list[dict]:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"{self.url}/_requests") as reply:
            return json.load(reply)

    def steer(
        self,
        now: datetime,
        *,
        wrong: Sequence[Wrong] = (),
        scaled: Sequence[Wrong] = (),
        shifted: Sequence[Wrong] = (),
        only: Sequence[str] = (),
        down: Sequence[str] = (),
        stall: Sequence[str] = (),
        faults: float = 0,
        revise: bool = False,
    ) -> None:
        """Move its clock, and replace all its faults with these."""
        settings = {"now": int(now.timestamp()), "wrong": wrong, "down": down, "faults": faults, "revise": revise}
        settings |= {"scaled": scaled, "shifted": shifted, "only": only, "stall": stall}
        print(json.dumps(settings), file=self.process.stdin, flush=True)
        if not self.process.stdout.readline():
            raise RuntimeError("The stand-in has stopped.")
        self.now = now.isoformat()


@contextmanager
def serving(now: str, *options: object, pace: float = 0) -> Iterator[StandIn]:
    program = [sys.executable, "-B", Path(__file__).with_name("steered_standin.py"), SHARED / "standin"]
    command = [str(word) for word in (*program, "--now", now, "--pace", pace, *options)]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            url = process.stdout.readline().strip()
            if not url:
                raise RuntimeError(f"The stand-in in {SHARED} did not start.")
            yield StandIn(url=url, now=now, pace=pace, process=process)
        finally:
            process.kill()
