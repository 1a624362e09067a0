"""The units that a user may give for a column, and the way from each to the catalogue's unit."""

import re
from dataclasses import dataclass

from rdnset.catalog.record import Series
from rdnset.catalog.series import SERIES


@dataclass(frozen=True)
class Conversion:
    """value = raw × factor + shift."""

    series: Series
    factor: float = 1.0
    shift: float = 0.0
    is_energy: bool = False  # an amount for each interval, of a series that is kept as a rate for each hour

    @property
    def valid(self) -> tuple[float, float]:
        """The range of the raw numbers."""
        low, high = ((bound - self.shift) / self.factor for bound in self.series.valid)
        return low / 4 if self.is_energy and low > 0 else low, high


_POWER = {"MW": 1.0, "GW": 1e3, "kW": 1e-3, "W": 1e-6}
_ENERGY = {f"{unit}h": factor for unit, factor in _POWER.items()}
_FACTORS = {  # by the catalogue's unit
    "MW": _POWER | _ENERGY,
    "PLN/MWh": {"PLN/MWh": 1.0, "PLN/kWh": 1e3, "gr/kWh": 10.0},
    "EUR/MWh": {"EUR/MWh": 1.0, "EUR/kWh": 1e3, "ct/kWh": 10.0},
    "°C": {"°C": 1.0, "°F": 5 / 9, "K": 1.0},
    "m/s": {"m/s": 1.0, "km/h": 1 / 3.6, "mph": 0.44704, "kn": 1852 / 3600},
    "oktas": {"oktas": 1.0, "%": 0.08},
}
_CLOSED = ("°C", "oktas")  # an own series in °F or in % is given in that unit alone
_SHIFTS = {"°F": -160 / 9, "K": -273.15}
_CURRENCIES = ("pln", "eur", "usd")
_SYNONYMS = {"zł": "pln", "zl": "pln", "€": "eur", "$": "usd", "²": "2", "°": "", " ": ""}


def conversions(series: Series) -> dict[str, Conversion]:
    """By unit, every way in which a series can be given. A volume is kept as its energy for each hour."""
    base = series.unit
    family = next((units for name, units in _FACTORS.items() if base in units and name not in _CLOSED), {base: 1.0})
    found = {
        unit: Conversion(
            series,
            factor=factor / family.get(base, 1.0),
            shift=_SHIFTS.get(unit, 0.0) if unit != base else 0.0,
            is_energy=unit in _ENERGY,
        )
        for unit, factor in _FACTORS.get(base, family).items()
    }
    for other in SERIES.values():
        if other.euros_of == series.name:
            found |= conversions(other)
    return found


def conversion(series: Series, unit: str) -> Conversion | None:
    """None if the series cannot be given in that unit. No unit means the catalogue's."""
    if not unit:
        return Conversion(series)
    return next((way for known, way in conversions(series).items() if _key(known) == _key(unit)), None)


def is_known(unit: str) -> bool:
    """Whether any series can be given in it."""
    known = {*(unit for family in _FACTORS.values() for unit in family), *(series.unit for series in SERIES.values())}
    return _key(unit) in map(_key, known)


def spellings(unit: str) -> list[str]:
    """How a spreadsheet may show a unit beside each number: in full, or its currency alone."""
    key = _key(unit)
    full = [key, unit.lower(), *(key.replace(code, sign) for sign, code in _SYNONYMS.items() if code in _CURRENCIES)]
    currencies = [text.partition("/")[0] for text in full if key.partition("/")[0] in _CURRENCIES]
    return sorted({*full, *currencies}, key=lambda text: (-len(text), text))


def _key(unit: str) -> str:
    return re.sub("|".join(map(re.escape, _SYNONYMS)), lambda found: _SYNONYMS[found[0]], unit.lower())
