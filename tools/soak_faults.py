"""The faults of a soak, drawn at random from a seed: what goes wrong, and on which runs."""

import random
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from standin import Wrong
from steered_standin import NEXT_YEAR, NO_NUMBER

WARSAW = ZoneInfo("Europe/Warsaw")
DAY = timedelta(days=1)
RUN_TIMES = (time(9, 30), time(15))
TARGET = "fixing_i_price"
HOSTS = (
    "tge.pl",
    "datahub.gkpge.pl",
    "api.raporty.pse.pl",
    "api.energy-charts.info",
    "energy-api.instrat.pl",
    "archive-api.open-meteo.com",
    "single-runs-api.open-meteo.com",
    "api.nbp.pl",
    "www.eia.gov",
)
_ASKED_EACH_MORNING = ("api.raporty.pse.pl", "archive-api.open-meteo.com", "single-runs-api.open-meteo.com")
# By the stand-in's column: a value that cannot be true, and one that is wrong but could be.
_IMPOSSIBLE = {TARGET: 99_999, "load": 0, "load_forecast": 0, "wind": -5_000, "temperature_2m_waw": 99}
_IMPOSSIBLE |= {"cloud_cover_krk": 101, "power_loss": 999_999, "price_de": 99_999}
_SPIKES = {TARGET: 2_900, "load": 27_000, "gas": 4_000, "import_de": 2_500, "power_loss": 15_000}
_ODD = ("load", "temperature_2m_waw")  # each shares its reply with other series
_STOPPED = ("wind", "gas")  # a whole day of zeros
_LATE = (TARGET, "load_forecast", "load", "hard_coal", "wind_speed_100m_ksz")
_DAYS_BETWEEN_GLITCHES = 5  # for one column. More often, and rdnset would rightly suspect a change of unit.


@dataclass
class Conditions:
    """What one run meets."""

    now: datetime
    wrong: list[Wrong] = field(default_factory=list)
    down: list[str] = field(default_factory=list)
    stall: list[str] = field(default_factory=list)
    faults: float = 0
    is_killed: bool = False
    meets_a_fetch: bool = False
    follows_a_future_price: bool = False  # from a user's file

    @property
    def is_calm(self) -> bool:
        return not (self.wrong or self.down or self.stall or self.faults or self.is_killed or self.meets_a_fetch)


def _unix(day: date, hour: int = 0) -> int:
    return int(datetime.combine(day, time(hour), WARSAW).timestamp())


def draw(first_day: date, faulty_days: int, calm_days: int, seed: int) -> list[Conditions]:
    dice = random.Random(seed)
    days = [first_day + count * DAY for count in range(faulty_days + calm_days)]
    runs = [Conditions(now=datetime.combine(day, clock, WARSAW)) for day in days for clock in RUN_TIMES]
    faulty = runs[: faulty_days * len(RUN_TIMES)]
    last_hit: dict[str, date] = {}
    for number, run in enumerate(faulty):
        lasting = faulty[number : number + dice.randint(1, 6)]
        run.faults = 0.2 if dice.random() < 0.2 else 0
        run.is_killed = dice.random() < 0.1
        if dice.random() < 0.2:
            host = dice.choice(HOSTS)
            for later in lasting:
                later.down.append(host)
        if dice.random() < 0.05:
            run.wrong.append((NEXT_YEAR, 0, 0, None))
        if dice.random() < 0.6:
            wrong = _wrong_values(run.now, dice)
            column, today = wrong[0][0], run.now.date()
            if today - last_hit.get(column, date.min) >= _DAYS_BETWEEN_GLITCHES * DAY:
                last_hit[column] = today
                for later in lasting:
                    later.wrong += wrong
    _spread_rare_faults([run for run in faulty if not run.is_killed], dice)
    return runs


def _spread_rare_faults(runs: list[Conditions], dice: random.Random) -> None:
    """They take real time, so they are few, but even a short soak meets each on a morning."""
    mornings = [run for run in runs if run.now.time() == RUN_TIMES[0]]
    count = max(1, len(mornings) // 14)
    for run in dice.sample(mornings, count):
        run.stall.append(dice.choice([host for host in _ASKED_EACH_MORNING if host not in run.down] or HOSTS))
    for run in dice.sample([run for run in mornings if not run.stall], count):
        run.meets_a_fetch = True
    for run in dice.sample(mornings, count):
        run.follows_a_future_price = True
    for run in dice.sample(mornings, 2 * count):
        start = _unix(run.now.date() - 2 * DAY, dice.randint(8, 18))
        run.wrong += [(column, start, start + 3600, dice.choice([NO_NUMBER, 3.4e38])) for column in _ODD]
    # A hole in the newest prices draws advice to fetch them again.
    spared = [run for run in runs if not run.down and all(column != TARGET for column, *_ in run.wrong)]
    afternoons = [run for run in spared if run.now.time() == RUN_TIMES[1]]
    for run in dice.sample(afternoons, min(count, len(afternoons))):
        start = _unix(run.now.date() + DAY, dice.randint(8, 18))
        run.wrong.append((TARGET, start, start + 3600, None))


def _wrong_values(now: datetime, dice: random.Random) -> list[Wrong]:
    """One fault in the newest data."""
    kind = dice.choice(["impossible", "impossible", "spike", "late", "page of zeros", "no output"])
    columns = {"impossible": [*_IMPOSSIBLE], "spike": [*_SPIKES], "late": _LATE, "no output": _STOPPED}
    column = dice.choice(columns.get(kind, [TARGET]))
    if column == "load_forecast":
        day = now.date() + DAY
    elif column in (TARGET, "price_de"):
        day = now.date() + DAY * (now.time() == RUN_TIMES[1])
    else:
        day = now.date() - DAY
    if kind == "page of zeros":
        return [(name, _unix(day), _unix(day + DAY), 0) for name in (TARGET, "fixing_i_volume")]
    if kind in ("late", "no output"):
        return [(column, _unix(day), _unix(day + DAY), None if kind == "late" else 0)]
    start = _unix(day, dice.randint(8, 18))
    return [(column, start, start + 3600, (_SPIKES if kind == "spike" else _IMPOSSIBLE)[column])]
