"""The temperature at which load stops falling as it gets warmer."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from rdnset.basics.arrays import Floats
from rdnset.forecast.metrics import SIGNIFICANCE

FEWEST_DAYS = 30
SCANNED_DEGREES = range(-1, 26)
FEWEST_DAYS_A_SIDE = 10
_TRIM = 0.15  # each segment keeps this share of the days, as is usual in a search for a break


@dataclass(frozen=True)
class Break:
    temperature: float  # °C
    load: float  # MW, on the fitted line at the break
    slope_below: float  # MW per °C
    slope_above: float
    chow_f: float
    chow_p_value: float
    temperatures: Floats  # the daily means that were fitted
    loads: Floats

    @property
    def stops_falling(self) -> bool:
        return self.slope_below < 0 <= self.slope_above and self.chow_p_value < SIGNIFICANCE

    def to_json(self) -> dict[str, object]:
        figures = {name: value for name, value in vars(self).items() if name not in ("temperatures", "loads")}
        return {**figures, "stops_falling": self.stops_falling, "days": len(self.loads)}


@dataclass(frozen=True)
class Split:
    """The days at or below a temperature, against those above it."""

    temperature: int
    days_below: int
    days_above: int
    chow_f: float
    chow_p_value: float
    r2_below: float
    r2_above: float


def _fit(load: Floats, *terms: Floats) -> tuple[float, list[float]]:
    """The residual sum of squares, and the constant followed by the slopes."""
    design = np.column_stack([np.ones(len(load)), *terms])
    coefficients = np.linalg.lstsq(design, load)[0]
    return float(np.sum((load - design @ coefficients) ** 2)), coefficients.tolist()


def chow(temperature: Floats, load: Floats, at: float) -> tuple[float, float]:
    """F and p for one line against a line on either side."""
    cold = temperature <= at
    one_line, _ = _fit(load, temperature)
    cold_line, _ = _fit(load[cold], temperature[cold])
    warm_line, _ = _fit(load[~cold], temperature[~cold])
    two_lines = cold_line + warm_line
    freedom = len(load) - 4
    variance = max(two_lines, np.finfo(float).eps) / freedom
    statistic = (one_line - two_lines) / 2 / variance
    return float(statistic), float(stats.f.sf(statistic, 2, freedom))


def find_break(temperature: Floats, load: Floats) -> Break | None:
    """Two lines that meet, at the tenth of a degree that leaves the least error. None if the days are too few."""
    both = np.isfinite(temperature) & np.isfinite(load)
    temperature, load = temperature[both], load[both]
    if len(load) < FEWEST_DAYS:
        return None
    low, high = np.quantile(temperature, (_TRIM, 1 - _TRIM))
    candidates = np.arange(np.ceil(10 * low), 10 * high) / 10
    if not len(candidates):
        return None

    def joined_lines(at: float) -> tuple[float, list[float]]:
        return _fit(load, np.minimum(temperature - at, 0), np.maximum(temperature - at, 0))

    at = min(candidates.tolist(), key=lambda candidate: joined_lines(candidate)[0])
    _, (level, below, above) = joined_lines(at)
    statistic, p_value = chow(temperature, load, at)
    return Break(
        temperature=at,
        load=level,
        slope_below=below,
        slope_above=above,
        chow_f=statistic,
        chow_p_value=p_value,
        temperatures=temperature,
        loads=load,
    )


def _r_squared(temperature: Floats, load: Floats) -> float:
    unexplained, _ = _fit(load, temperature)
    total, _ = _fit(load)
    return 1 - unexplained / total if np.ptp(load) else 0.0


def chow_scan(temperature: Floats, load: Floats) -> list[Split]:
    """Lichota's (2006) scan: a split at each whole degree that leaves enough days on both sides."""
    both = np.isfinite(temperature) & np.isfinite(load)
    temperature, load = temperature[both], load[both]
    splits = []
    for degrees in SCANNED_DEGREES:
        cold = temperature <= degrees
        if min(cold.sum(), (~cold).sum()) >= FEWEST_DAYS_A_SIDE:
            statistic, p_value = chow(temperature, load, degrees)
            split = Split(
                temperature=degrees,
                days_below=int(cold.sum()),
                days_above=int((~cold).sum()),
                chow_f=statistic,
                chow_p_value=p_value,
                r2_below=_r_squared(temperature[cold], load[cold]),
                r2_above=_r_squared(temperature[~cold], load[~cold]),
            )
            splits.append(split)
    return splits
