"""The runs that a data folder needs, as a crontab and as systemd units."""

import getpass
import re
import shlex
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import time
from pathlib import Path

from rdnset.catalog.schedules import FIRST_CUT_OFF, SECOND_CUT_OFF
from rdnset.clock.timegrid import WARSAW

# The inputs are out by then, and the default deadline ends the fetch by the cut-off.
_MORNING_RUN = {FIRST_CUT_OFF: time(9, 30), SECOND_CUT_OFF: time(11, 10)}
_BOTH_FIXINGS_OUT = time(15)
_RELEASES_KEPT = 30


@dataclass(frozen=True)
class Job:
    name: str
    at: time  # in Warsaw
    command: list[str]
    sundays_only: bool = False


def jobs_for(folder: Path, cut_offs: dict[str, str], *, forecast: bool) -> list[Job]:
    """`cut_offs` has each auction's name and cut-off."""

    def rdnset(*arguments: str) -> list[str]:
        return [*_program(), *arguments, "--data-dir", str(folder)]

    jobs = []
    for auction, cut_off in cut_offs.items():
        profile = ("--profile", auction) if len(cut_offs) > 1 else ()
        jobs.append(Job(auction, _MORNING_RUN[cut_off], rdnset("refresh", *profile)))
    # A forecast made after the auction would take the place of the one that was in time.
    jobs.append(Job("prices", _BOTH_FIXINGS_OUT, rdnset("refresh", "--no-forecast") if forecast else rdnset("refresh")))
    jobs.append(Job("prune", time(4), rdnset("prune", "--keep", str(_RELEASES_KEPT)), sundays_only=True))
    return jobs


def _program() -> list[str]:
    script = Path(sys.executable).with_name("rdnset")
    return [str(script)] if script.is_file() else [sys.executable, "-m", "rdnset"]


def crontab(jobs: list[Job]) -> str:
    lines = [f"CRON_TZ={WARSAW.key}"]
    for job in jobs:
        command = " ".join(map(_cron_word, job.command))
        lines.append(f"{job.at.minute} {job.at.hour} * * {0 if job.sundays_only else '*'} {command} >/dev/null")
    return "\n".join(lines)


def _cron_word(word: str) -> str:
    """Cron takes a bare % for the end of the command, even within quotes."""
    return r"\%".join(shlex.quote(part) if part else "" for part in word.split("%"))


def systemd_units(jobs: list[Job]) -> Iterator[tuple[str, str]]:
    """The name and the text of each file."""
    for job in jobs:
        command = " ".join(map(_systemd_word, job.command))
        yield f"rdnset-{job.name}.service", f"[Service]\nType=oneshot\nUser={getpass.getuser()}\nExecStart={command}"
        when = f"{'Sun ' if job.sundays_only else ''}*-*-* {job.at:%H:%M} {WARSAW.key}"
        timer = f"[Timer]\nOnCalendar={when}\nPersistent=true\n[Install]\nWantedBy=timers.target"
        yield f"rdnset-{job.name}.timer", timer


def _systemd_word(word: str) -> str:
    escaped = re.sub(r'["\\]', r"\\\g<0>", word).replace("%", "%%").replace("$", "$$")
    return escaped if re.fullmatch(r"[\w/.-]+", word) else f'"{escaped}"'
