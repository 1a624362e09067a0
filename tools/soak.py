"""A soak: two unattended refreshes a day against the stand-in, through random faults and then some calm days.

It holds rdnset to these promises, and judges them from the releases' files alone:

- Tomorrow's rows are in `daily` on every morning on which the target is current.
- They come by the deadline, although a host stalls or a `fetch` is at work.
- They have the load forecast whenever PSE offered a new one, whatever odd cell lay beside it.
- No release holds an impossible value, or a row past tomorrow.
- Once the faults have ended, the runs fall silent, and `full` equals that of a clean fetch.
- Every `rdnset fetch` command that is given as advice would send a request.
"""

import io
import json
import os
import random
import re
import shlex
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, redirect_stderr, redirect_stdout
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

from rdnset.cli import main
from soak_faults import DAY, RUN_TIMES, TARGET, WARSAW, Conditions, draw
from standin import StandIn, serving
from standin_truth import true_hours

CALM_DAYS = 6  # every recent day is asked for again within so many
MOST_REQUESTS = 40
_SILENT_RUNS = 6
_HISTORY_DAYS = 20
_PSE = "api.raporty.pse.pl"
STALL_DEADLINE_SECONDS = 6  # a stalled run lasts so long
# TGE shows two months, so a clean fetch takes older volumes from DataHub. That gives each hour's own value, whereas the
# soaked archive keeps the mean of TGE's four quarters, each of them rounded to two decimals.
_VOLUME, _VOLUME_ROUNDING = "fixing_i_volume", 0.0051
# Wide enough for all that the stand-in truly holds, and narrow enough to catch each impossible value of the faults.
_POSSIBLE = {
    r"fixing_i_price(_lag\d+)?": (-3_000, 10_000),
    r"load(_forecast|_lag\d+)?": (8_000, 35_000),
    r"wind(_lag\d+)?": (0, 20_000),
    r"temp_waw.*|temp_forecast_waw": (-40, 45),
    r"cloud_cover.*": (0, 8),
    r"power_loss.*": (0, 30_000),
    r"price_de.*": (-600, 5_000),
}


@dataclass
class Outcome:
    breaches: list[str] = field(default_factory=list)
    mornings_checked: int = 0
    releases_checked: int = 0
    advice_checked: int = 0
    kills: int = 0
    competing_fetches: int = 0
    stalled_seconds: list[float] = field(default_factory=list)  # how long each run with a stalled host took
    calm_requests: list[int] = field(default_factory=list)  # of each run without a fault since the run before


def rdnset(folder: Path, *arguments: str) -> tuple[int, dict, str]:
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = main([*arguments, "--json", "--data-dir", str(folder)])
    return status, json.loads(out.getvalue()), err.getvalue()


def soak(work: Path, first_day: date, faulty_days: int, seed: int) -> Outcome:
    runs, outcome, dice = draw(first_day, faulty_days, CALM_DAYS, seed), Outcome(), random.Random(seed)
    folder, clean = work / "soaked", work / "clean"
    for each in (folder, clean):
        each.mkdir(parents=True)
        (each / "rdnset.toml").write_text(f"[fetch]\nstart = {first_day - _HISTORY_DAYS * DAY}\n")
    eve = datetime.combine(first_day - DAY, RUN_TIMES[1], WARSAW)
    with serving(eve.isoformat(), "--seed", seed) as server, mock.patch.dict(os.environ, server.environment):
        rdnset(folder, "refresh")
        for before, run in zip([Conditions(now=eve), *runs], runs, strict=False):
            server.steer(run.now, wrong=run.wrong, down=run.down, stall=run.stall, faults=run.faults)
            os.environ.update(server.environment)
            if run.follows_a_future_price:
                _import_a_future_price(folder, run.now)
            if run.is_killed:
                with _under_way(folder, server, ["refresh"], dice.randint(1, 20)) as is_running:
                    outcome.kills += is_running
            else:
                breaches = _refresh(folder, server, run, before, outcome)
                outcome.breaches += [f"{run.now:%Y-%m-%d %H:%M}: {breach}" for breach in breaches]
        outcome.breaches += _said_in_the_last_runs(folder)
        _, fresh, _ = rdnset(clean, "refresh")
    outcome.breaches += _differences(_daily(folder), Path(fresh["path"]))
    return outcome


def _requests_served(server: StandIn) -> int:
    """Since it was last steered. Its whole log grows too long to be read on every run."""
    print(file=server.process.stdin, flush=True)
    return int(server.process.stdout.readline())


@contextmanager
def _under_way(folder: Path, server: StandIn, command: list[str], requests: int, pace: int = 0) -> Iterator[bool]:
    """Whether the command still runs after so many requests. It is killed at the end of the block."""
    words = [sys.executable, "-m", "rdnset", *command, "--data-dir", str(folder)]
    environment = os.environ | {"RDNSET_PACE": str(pace)}
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=environment) as process:
        try:
            while process.poll() is None and _requests_served(server) < requests:
                time.sleep(0.02)
            yield process.poll() is None
        finally:
            process.kill()


def _import_a_future_price(folder: Path, now: datetime) -> None:
    path = folder.with_name("future.csv")
    path.write_text(f"start,{TARGET}\n{(now.replace(minute=0) + 365 * DAY).isoformat()},345.6\n")
    rdnset(folder, "import", "--own", str(path))


def _refresh(folder: Path, server: StandIn, run: Conditions, before: Conditions, outcome: Outcome) -> Iterator[str]:
    deadline = ("--deadline", str(STALL_DEADLINE_SECONDS / 60)) if run.stall else ()
    # At the providers' real pace, this fetch would last for minutes.
    rival = _under_way(folder, server, ["fetch", "--refetch"], 1, pace=1) if run.meets_a_fetch else nullcontext(False)
    with rival as is_competing:
        began = time.monotonic()
        status, result, said = rdnset(folder, "refresh", *deadline)
        seconds = time.monotonic() - began
    outcome.competing_fetches += is_competing
    if run.is_calm and before.is_calm:
        outcome.calm_requests.append(_requests_served(server))
        if outcome.calm_requests[-1] > MOST_REQUESTS:
            yield f"a calm run made {outcome.calm_requests[-1]} requests"
    if "path" not in result:
        yield f"there was no release, and the status was {status}: {said}"
        return
    if run.stall:
        outcome.stalled_seconds.append(seconds)
        if not (status and result["fetch"]["unfinished"]):
            yield f"{run.stall[0]} stalled, but the deadline did not end the fetch: {said}"
    outcome.releases_checked += 1
    yield from _impossible_values(Path(result["path"]), run.now.date() + DAY)
    if run.now.time() == RUN_TIMES[0] and _is_target_current(run, before):
        outcome.mornings_checked += 1
        yield from (f"{lack}, and the status was {status}: {said}" for lack in _lacks_tomorrow(_daily(folder), run))
    for command in re.findall(r"`rdnset (fetch[^`]*)`", said):
        outcome.advice_checked += 1
        if not rdnset(folder, *shlex.split(command), "--dry-run")[1].get("requests"):
            yield f"the advice `rdnset {command}` would send nothing"
    if run.now.time() == RUN_TIMES[1] and run.now.weekday() == 0:
        rdnset(folder, "prune", "--keep", "2")


def _daily(folder: Path) -> Path:
    return folder / "releases" / (folder / "releases" / "daily.txt").read_text().strip()


def _is_target_current(morning: Conditions, afternoon_before: Conditions) -> bool:
    """Whether either of the two runs that could get today's prices was offered them."""
    noon = datetime.combine(morning.now.date(), RUN_TIMES[0], WARSAW).timestamp()

    def was_offered(run: Conditions) -> bool:
        day_long = [(start, end) for column, start, end, _ in run.wrong if column == TARGET and end - start > 3600]
        is_withheld = any(start <= noon < end for start, end in day_long)
        return not (run.is_killed or is_withheld or {"tge.pl", "datahub.gkpge.pl"} <= {*run.down, *run.stall})

    return was_offered(morning) or was_offered(afternoon_before)


def _lacks_tomorrow(release: Path, morning: Conditions) -> Iterator[str]:
    table = pd.read_parquet(release / "ex_ante.parquet", columns=["timestamp", f"{TARGET}_lag24", "load_forecast"])
    start, end = (pd.Timestamp(morning.now.date() + days * DAY, tz=WARSAW) for days in (1, 2))
    rows = table[(table["timestamp"] >= start) & (table["timestamp"] < end)]
    if len(rows) != (end - start) // pd.Timedelta(hours=1) or rows[f"{TARGET}_lag24"].isna().all():
        yield "tomorrow's rows are not in daily"
    is_hit = any(column == "load_forecast" for column, *_ in morning.wrong)
    was_offered = not (is_hit or morning.faults or _PSE in (*morning.down, *morning.stall))
    if was_offered and rows["load_forecast"].isna().any() and not _repeats_the_day_before(start):
        yield "tomorrow's load forecast is not in daily"


def _repeats_the_day_before(midnight: pd.Timestamp) -> bool:
    """PSE reuses a load forecast about once a year. The stand-in replays such days, and rdnset withholds them."""
    hours = int(midnight.timestamp()) + 3600 * np.arange(-24, 24)
    before, day = true_hours(hours)["load_forecast"].to_numpy().reshape(2, 24)
    return bool((before == day).all())


def _impossible_values(release: Path, tomorrow: date) -> Iterator[str]:
    for name in ("full", "ex_ante", "extras"):
        table = pd.read_parquet(release / f"{name}.parquet")
        if table["timestamp"].max() >= pd.Timestamp(tomorrow + DAY, tz=WARSAW):
            yield f"{name} runs past tomorrow"
        for pattern, (low, high) in _POSSIBLE.items():
            for column in table.filter(regex=f"^({pattern})$"):
                if not table[column].dropna().between(low, high).all():
                    yield f"{name}.{column} has a value outside {low} to {high}"
        for column in table.filter(regex=rf"^({TARGET}|wind|gas)(_lag\d+)?$"):
            if ((table[column] == 0).groupby(table["delivery_date"]).sum() >= 23).any():
                yield f"{name}.{column} has a day of zeros"


def _said_in_the_last_runs(folder: Path) -> Iterator[str]:
    for line in (folder / "refresh.log").read_text().splitlines()[-_SILENT_RUNS:]:
        run = json.loads(line)
        yield from (f"{run['time']}: long after the last fault, it said: {message}" for message in run["messages"])


def _differences(soaked: Path, clean: Path) -> list[str]:
    ours, theirs = (pd.read_parquet(release / "full.parquet") for release in (soaked, clean))
    if len(ours) != len(theirs):
        return [f"in the end, full has {len(ours)} rows, and that of a clean fetch {len(theirs)}"]
    differs = (ours != theirs) & ~(ours.isna() & theirs.isna())
    differs[_VOLUME] &= ~((ours[_VOLUME] - theirs[_VOLUME]).abs() <= _VOLUME_ROUNDING)
    return [
        f"in the end, full.{column} differs from a clean fetch, first at {ours['timestamp'][differs[column]].iloc[0]}"
        for column in differs.columns[differs.any()]
    ]
