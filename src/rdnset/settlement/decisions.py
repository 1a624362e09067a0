"""Whether to buy the shortfall that the hour-ahead forecast expects, for each hour, and why."""

import re
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from rdnset.basics.arrays import Floats, Mask, take
from rdnset.basics.errors import UsageError
from rdnset.clock.timegrid import Grid
from rdnset.settlement.adviser import Adviser

USUAL_FACTOR = 1.2
_FACTOR = re.compile(r"((?P<first>\d{1,2})(-(?P<last>\d{1,2}))?[=:])?(?P<factor>\d+(\.\d*)?)")


class Reason(StrEnum):
    NO_FORECAST = "no forecast"
    NO_SHORTFALL = "no shortfall expected"
    TOO_SMALL = "shortfall under the threshold"
    NO_PRICE = "no exchange price"
    RISKY = "risky hour"
    NO_ADVICE = "risky hour, adviser lacks an input"
    ADVISED_AGAINST = "risky hour, adviser says no"
    ADVISED = "risky hour, adviser says yes"
    SHORTFALL = "shortfall expected"


@dataclass(frozen=True)
class Policy:
    risky_hours: tuple[int, ...] = (7, 8, 19, 20)  # hour 1 is 00:00-01:00 on a Warsaw clock
    threshold_percent: float = 1.0  # of the forecast; a smaller expected shortfall is left alone
    band_percent: float = 1.0  # of the load
    # Kc, for the hours 1 to 24: energy bought an hour ahead costs this many times the exchange price
    price_factors: tuple[float, ...] = (USUAL_FACTOR,) * 24
    adviser: Adviser | None = None

    def __post_init__(self) -> None:
        for option, value in (("--threshold", self.threshold_percent), ("--band", self.band_percent)):
            if not 0 <= value <= 100:
                raise UsageError(f"{option}: {value:g} is out of range. Give a percentage from 0 to 100, like 1.")
        for factor in self.price_factors:
            if not 1 <= factor <= 100:
                raise UsageError(
                    f"--kc: {factor:g} is out of range, as a local purchase is never cheaper than the exchange. "
                    "Give a factor from 1 to 100, like 1.2."
                )

    @property
    def kc(self) -> float | tuple[float, ...]:
        """One number if all hours have the same factor."""
        return self.price_factors if len(set(self.price_factors)) > 1 else self.price_factors[0]


def parse_price_factors(text: str) -> tuple[float, ...]:
    """One factor, 24 of them, or one with exceptions for some hours, as in 1.2,7=1.5,19-20=1.4."""
    fault = UsageError(
        f"--kc: {text!r} cannot be used. Give one factor with a decimal point, like 1.2; one for each of the 24 hours; "
        "or one with exceptions, like 1.2,7=1.5,19-20=1.4. Hour 1 is 00:00-01:00."
    )
    parts = [_FACTOR.fullmatch(part.replace(" ", "")) for part in text.split(",")]
    found = [part for part in parts if part]
    plain = [float(part["factor"]) for part in found if not part["first"]] or [USUAL_FACTOR]
    if len(found) < len(parts) or len(plain) not in (1, 24):
        raise fault
    factors = plain * (24 // len(plain))
    for part in found:
        if part["first"]:
            first, last = int(part["first"]), int(part["last"] or part["first"])
            if not 1 <= first <= last <= 24:
                raise fault
            factors[first - 1 : last] = [float(part["factor"])] * (last - first + 1)
    return tuple(factors)


def parse_risky_hours(text: str) -> tuple[int, ...]:
    if text.strip().lower() in ("none", ""):
        return ()
    words = {word.strip().lstrip("0") for word in text.split(",")}
    if not words <= {str(hour) for hour in range(1, 25)}:
        raise UsageError(
            f"--risky-hours: {text!r} is no list of hours. Give none, or numbers from 1 to 24, like 7,8,19,20. "
            "Hour 1 is 00:00-01:00."
        )
    return tuple(sorted(map(int, words)))


@dataclass(frozen=True)
class Hours:
    """What a decision rests on, in MWh for each hour of `grid`."""

    grid: Grid
    load: Floats
    schedule: Floats
    forecast: Floats
    has_price: Mask


@dataclass(frozen=True)
class Decisions:
    reasons: NDArray[np.str_]
    bought: Floats  # MWh
    # The adviser's inputs and its answer. They are NaN in the hours that it was not asked about.
    a: Floats
    b: Floats
    risk: Floats


def _percent_above(load: Floats, forecast: Floats) -> Floats:
    return 100 * (load - forecast) / np.where(load == 0, np.nan, np.abs(load))


def _adviser_inputs(hours: Hours) -> tuple[Floats, Floats]:
    a = np.append(np.nan, _percent_above(hours.load, hours.forecast)[:-1])
    yesterday = take(hours.load, hours.grid.rows_at(hours.grid.days_before(1)), outside=np.nan)
    return a, _percent_above(yesterday, hours.forecast)


def decide(hours: Hours, policy: Policy) -> Decisions:
    """Only a shortfall is corrected. A decision uses the load of earlier hours, and never that of its own."""
    expected = (hours.forecast - hours.schedule).round(9)  # so that exactly 1 % counts as 1 %
    threshold = (np.abs(hours.forecast) * policy.threshold_percent / 100).round(9)
    is_risky = np.isin(hours.grid.clock + 1, policy.risky_hours)
    cases = {
        Reason.NO_FORECAST: np.isnan(expected),
        Reason.NO_SHORTFALL: expected <= 0,
        Reason.TOO_SMALL: expected < threshold,
        Reason.NO_PRICE: ~hours.has_price,
    }
    a = b = risk = np.full(len(expected), np.nan)
    if policy.adviser is None:
        cases[Reason.RISKY] = is_risky
    else:
        is_asked = is_risky & ~np.logical_or.reduce(list(cases.values()))
        a, b = (np.where(is_asked, values, np.nan) for values in _adviser_inputs(hours))
        risk = policy.adviser.risk(a, b)
        cases[Reason.NO_ADVICE] = is_risky & np.isnan(risk)
        cases[Reason.ADVISED_AGAINST] = risk > policy.adviser.highest_risk
        cases[Reason.ADVISED] = is_risky
    reasons = np.select(list(cases.values()), list(map(str, cases)), default=str(Reason.SHORTFALL))
    buys = np.isin(reasons, [str(Reason.ADVISED), str(Reason.SHORTFALL)])
    return Decisions(reasons=reasons, bought=np.where(buys, expected, 0.0), a=a, b=b, risk=risk)
