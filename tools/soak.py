"""A soak: two unattended refreshes a day against the stand-in, through random faults and then some calm days.

It holds rdnset to four promises, and judges them from the releases' files alone:

- Tomorrow's rows are in `daily` on every morning on which the target is current.
- No release holds an impossible value.
- Once the faults have ended, `full` equals that of a clean fetch.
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
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from unittest import mock

import pandas as pd

from rdnset.cli import main
from soak_faults import DAY, RUN_TIMES, TARGET, WARSAW, Conditions, draw
from standin import StandIn, serving

CALM_DAYS = 6  # every recent day is asked for again within so many
MOST_REQUESTS = 40
_HISTORY_DAYS = 20
_REFRESH = ("refresh", "--ex-ante")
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
        rdnset(folder, *_REFRESH)
        for before, run in zip([Conditions(now=eve), *runs], runs, strict=False):
            server.steer(run.now, wrong=run.wrong, down=run.down, faults=run.faults)
            os.environ.update(server.environment)
            if run.is_killed:
                outcome.kills += _kill_a_refresh(folder, server, dice.randint(1, 20))
            else:
                breaches = _refresh(folder, server, run, before, outcome)
                outcome.breaches += [f"{run.now:%Y-%m-%d %H:%M}: {breach}" for breach in breaches]
        _, fresh, _ = rdnset(clean, *_REFRESH)
    outcome.breaches += _differences(_daily(folder), Path(fresh["path"]))
    return outcome


def _kill_a_refresh(folder: Path, server: StandIn, after_requests: int) -> bool:
    """It may end by itself before it has made so many requests."""
    limit = len(server.requests()) + after_requests
    command = [sys.executable, "-m", "rdnset", *_REFRESH, "--data-dir", str(folder)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and len(server.requests()) < limit:
            time.sleep(0.02)
        was_running = process.poll() is None
        process.kill()
    return was_running


def _refresh(folder: Path, server: StandIn, run: Conditions, before: Conditions, outcome: Outcome) -> Iterator[str]:
    requests_before = len(server.requests())
    status, result, said = rdnset(folder, *_REFRESH)
    if run.is_calm and before.is_calm:
        outcome.calm_requests.append(len(server.requests()) - requests_before)
        if outcome.calm_requests[-1] > MOST_REQUESTS:
            yield f"a calm run made {outcome.calm_requests[-1]} requests"
    if "path" not in result:
        yield f"there was no release, and the status was {status}: {said}"
        return
    outcome.releases_checked += 1
    yield from _impossible_values(Path(result["path"]))
    if run.now.time() == RUN_TIMES[0] and _is_target_current(run, before):
        outcome.mornings_checked += 1
        if not _has_tomorrows_rows(_daily(folder), run.now.date() + DAY):
            yield f"tomorrow's rows are not in daily, and the status was {status}: {said}"
    for command in re.findall(r"`rdnset (fetch[^`]*)`", said):
        outcome.advice_checked += 1
        if not rdnset(folder, *shlex.split(command), "--dry-run")[1].get("requests"):
            yield f"the advice `rdnset {command}` would send nothing"
    rdnset(folder, "prune", "--keep", "2")


def _daily(folder: Path) -> Path:
    return folder / "releases" / (folder / "releases" / "daily.txt").read_text().strip()


def _is_target_current(morning: Conditions, afternoon_before: Conditions) -> bool:
    """Whether either of the two runs that could get today's prices was offered them."""
    noon = datetime.combine(morning.now.date(), RUN_TIMES[0], WARSAW).timestamp()

    def was_offered(run: Conditions) -> bool:
        day_long = [(start, end) for column, start, end, _ in run.wrong if column == TARGET and end - start > 3600]
        is_withheld = any(start <= noon < end for start, end in day_long)
        return not (run.is_killed or is_withheld or {"tge.pl", "datahub.gkpge.pl"} <= set(run.down))

    return was_offered(morning) or was_offered(afternoon_before)


def _has_tomorrows_rows(release: Path, tomorrow: date) -> bool:
    table = pd.read_parquet(release / "ex_ante.parquet")
    start, end = (pd.Timestamp(day, tz=WARSAW) for day in (tomorrow, tomorrow + DAY))
    rows = table[(table["timestamp"] >= start) & (table["timestamp"] < end)]
    return len(rows) == (end - start) // pd.Timedelta(hours=1) and rows[f"{TARGET}_lag24"].notna().any()


def _impossible_values(release: Path) -> Iterator[str]:
    for name in ("full", "ex_ante", "extras"):
        table = pd.read_parquet(release / f"{name}.parquet")
        for pattern, (low, high) in _POSSIBLE.items():
            for column in table.filter(regex=f"^({pattern})$"):
                if not table[column].dropna().between(low, high).all():
                    yield f"{name}.{column} has a value outside {low} to {high}"
        for column in table.filter(regex=rf"^({TARGET}|wind|gas)(_lag\d+)?$"):
            if ((table[column] == 0).groupby(table["delivery_date"]).sum() >= 23).any():
                yield f"{name}.{column} has a day of zeros"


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
