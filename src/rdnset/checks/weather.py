"""The weather as a witness. It is the third that tells wind or sun from its forecast, where the two disagree."""

from collections.abc import Iterator

import numpy as np

from rdnset.catalog.series import CITIES
from rdnset.checks.day_table import Array, DayTable, Doubt
from rdnset.checks.evidence import Evidence, on_days, values
from rdnset.checks.windows import highest_around

_CUT_IN, _FULL_POWER = 2, 11  # m/s, for a whole country's turbines
_LEAST_WIND, _LEAST_SUN = 0.02, 10  # as good as nothing, as a share of capacity and in W/m²
_SHARES_OF_WIND = {"waw": 0.35, "ksz": 0.4, "krk": 0.1, "bab": 0.15}  # most farms are in the north
_DULL, _FORTNIGHT = 0.55, 15  # a day's sunshine over that of the brightest day nearby. A cloudless one has 0.75 or more


def output_level(evidence: Evidence, source: str) -> Array:
    """For each day, the logarithm of the output of "wind" or "solar" that the weather implies, but for the capacity."""
    if source == "solar":
        radiation = np.array([_hourly(evidence, "solar_radiation", city) for city in CITIES])
        return np.asarray(np.log(radiation.mean(axis=(0, 2)) + _LEAST_SUN))
    output = np.zeros(len(evidence.days))
    for city, share in _SHARES_OF_WIND.items():
        speed = _hourly(evidence, "wind_speed", city).clip(_CUT_IN, _FULL_POWER)
        output += share * (((speed - _CUT_IN) / (_FULL_POWER - _CUT_IN)) ** 2).mean(axis=1)
    return np.log(output + _LEAST_WIND)


def cloudless_dull_days(evidence: Evidence) -> Iterator[Doubt]:
    """Real skies stay clear for a week, so only the sunshine tells them from a provider's zeros."""
    for city in CITIES:
        for kind in ("", "_forecast"):
            for table in evidence.of(f"cloud_cover{kind}_{city}"):
                yield from _zeros_without_sun(evidence, table, evidence.of(f"solar_radiation{kind}_{city}"))


def _zeros_without_sun(evidence: Evidence, cloud: DayTable, radiation: list[DayTable]) -> Iterator[Doubt]:
    is_cloudless = np.asarray(~cloud.values.any(axis=1))
    if radiation and is_cloudless.any():
        sunshine = on_days(evidence.days, radiation, values).mean(axis=1)
        is_dull = (sunshine < _DULL * highest_around(sunshine, _FORTNIGHT))[cloud.day - evidence.days[0]]
        for rows in cloud.spans(is_cloudless):
            if is_dull[rows].any():
                yield cloud.doubt(rows, "it stays at 0, although the sun was weak")


def _hourly(evidence: Evidence, kind: str, city: str) -> Array:
    """As measured, or else as forecast."""
    return evidence.hourly(f"{kind}_{city}", f"{kind}_forecast_{city}")
