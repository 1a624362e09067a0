"""The unit that a user's table states for a column, in its heading or in a row of units below it."""

import re

from rdnset.catalog.series import SERIES
from rdnset.sources import units

_IN_BRACKETS = re.compile(r"[\[(]([^\[\]()]*)[\])]")
_WORD = re.compile(r"[^\W\d_]+|€")
_CURRENCIES = {
    "pln": "PLN",
    "zł": "PLN",
    "zl": "PLN",
    "eur": "EUR",
    "euro": "EUR",
    "€": "EUR",
    "usd": "USD",
}
_CENTS = {"gr": "gr", "ct": "ct"}
_ENERGIES = {"kwh": "kWh", "mwh": "MWh", "gwh": "GWh"}
_POWERS = {"kw": "kW", "mw": "MW", "gw": "GW"}  # a lone W is the Polish for "in"
_LONGEST_HEADING = 200


def stated_unit(heading: str, unit_cell: str, series: str) -> str:
    """Empty if the table states none. The unit may be one that `series` cannot have, which the caller must refuse."""
    heading = heading[:_LONGEST_HEADING]
    for text in [*_IN_BRACKETS.findall(heading), unit_cell.strip(" []()")]:
        if text and any(units.conversion(name, text) for name in (series, *SERIES)):
            return str(text)
    words = _WORD.findall(f"{heading} {unit_cell[:_LONGEST_HEADING]}".lower())
    return _unit_among(words, series)


def _unit_among(words: list[str], series: str) -> str:
    """From headings like price_eur_mwh, `Cena [EUR]` or `Popyt w GW`."""
    if SERIES[series].group == "fx":
        return ""  # the heading of an exchange rate may name either currency
    own_currency, _, own_amount = SERIES[series].unit.partition("/")
    if own_currency in _CURRENCIES.values():
        currency = _only_one(words, _CURRENCIES | _CENTS)
        amount = _only_one(words, _ENERGIES)
        return f"{currency or own_currency}/{amount or own_amount}" if currency or amount else ""
    if SERIES[series].unit in ("MW", "MWh"):
        return _only_one(words, _POWERS | _ENERGIES)
    is_km_per_hour = "kmh" in words or "km h" in " ".join(words)
    return "km/h" if SERIES[series].unit == "m/s" and is_km_per_hour else ""


def _only_one(words: list[str], known: dict[str, str]) -> str:
    """A heading that names two, like `PLN from EUR`, does not say which one holds."""
    named = {known[word] for word in words if word in known}
    return named.pop() if len(named) == 1 else ""
