"""The unit that a user's table states for a column, in its heading, in a row of units below it, or nearby."""

import re

from rdnset.catalog.record import Series
from rdnset.catalog.series import SERIES
from rdnset.sources.own import units
from rdnset.tabular.table import Table
from rdnset.tabular.text import key_of

_IN_BRACKETS = re.compile(r"[\[(]([^\[\]()]*)[\])]")
_JOINTS = re.compile(r"(?<=[a-z])(?=[A-Z]{3})|(?i:(?<=pln|eur)(?=[kmg]wh))")  # SpotPriceEUR, plnmwh
# Each unit, and how it may be spelt as a word of its own. Those that rdnset cannot convert are here to be refused.
_CURRENCIES = {
    "PLN": "pln|z[łl]|z[łl]ot(?:e|ych)",
    "EUR": "euros?|eur|€",
    "USD": r"usd|\$(?=[/\])]|\s*$)",
    "GBP": "gbp|£",
    "CZK": "czk|kč",
    **{code: code.lower() for code in ("SEK", "DKK", "NOK", "CHF", "HUF", "UAH")},
}
_CENTS = {"gr": "gr|grosz[ey]?", "ct": "ct|c(?=/)|(?:euro)?cents?|eurc", "öre": "[öø]re"}
_MULTIPLES = {"thousand ": "tys|thousands?|k(?:pln|eur|zł)", "million ": "mln|millions?"}
_ENERGIES = {unit: unit.lower() for unit in ("kWh", "MWh", "GWh", "TWh", "GJ")}
_AMOUNTS = _ENERGIES | {
    "t": r"(?<=/)t|(?<=(?:per|pln|eur)[_ ])t|ton(?:ne)?s?|ton[aę]|(?<=/)mg",
    "m3": "n?m3",
    "MMBtu": "mmbtu",
}
_POWERS = {unit: unit.lower() for unit in ("kW", "MW", "GW", "TW")}  # a lone W is the Polish for "in"
_SPEEDS = {"m/s": "m/s", "km/h": "km[/_ ]?(?:h|godz)|kph", "mph": "mph", "kn": "kn|kts?|knots?"}
_WEATHER = {  # by the catalogue's unit
    "m/s": _SPEEDS,
    "°C": {"°F": "(?<=°)f|deg_?f|fahrenheit", "F, perhaps °F": "(?<!°)(?<!deg_)f", "K": "kelvin"},
    "oktas": {"%": "%|percent|pct|proc"},
    "W/m²": {"kW/m2": "kwh?/m2", "J/m2": "[km]?j/m2", "J/cm2": "j/cm2"},
}
_AS_A_WORD = r"(?<![^\W\d_])(?:{})(?![^\W\d_])"
HEADING_OF_UNITS = "units?|currency|waluta|jednostka(miary)?"
_MOST_UNITS = 20
_LONGEST_HEADING = 200


def stated_unit(heading: str, unit_cell: str, series: Series) -> str:
    """Empty if the table states none. The unit may be one that `series` cannot have, which the caller must refuse."""
    heading = heading[:_LONGEST_HEADING]
    for text in [*_IN_BRACKETS.findall(heading), unit_cell.strip(" []()")]:
        if text and (units.conversion(series, text) or units.is_known(text)):
            return str(text)
    return _unit_among(_JOINTS.sub(" ", f"{heading} {unit_cell[:_LONGEST_HEADING]}").lower(), series)


def could_be_a_series(heading: str) -> bool:
    """False for a heading with a unit that no series can have."""
    stated = [(series, stated_unit(heading, "", series)) for series in SERIES.values()]
    named = [(series, unit) for series, unit in stated if unit]
    return not named or any(units.conversion(series, unit) for series, unit in named)


def other_unit_nearby(table: Table, series: Series) -> str:
    """A unit that would change the values, named in a title or in a column of units. It may be another column's."""
    texts = [" ".join(row) for row in table.above]
    for column, heading in enumerate(table.names):
        if re.fullmatch(HEADING_OF_UNITS, key_of(heading)):
            texts += table.labels(column)[1][:_MOST_UNITS]
    is_price = series.unit.partition("/")[0] in _CURRENCIES
    for text in texts:
        unit = _unit_among(text[:_LONGEST_HEADING].lower(), series)
        way = units.conversion(series, unit)
        if (way is None and is_price) or (way is not None and (way.factor != 1 or way.series != series)):
            return unit
    return ""


def _unit_among(words: str, series: Series) -> str:
    """From headings like price_eur_mwh, `Cena [EUR]` or `Popyt w GW`."""
    own_unit = series.unit
    if series.group == "fx":
        return ""  # the heading of an exchange rate may name either currency
    if own_unit in _WEATHER:
        return _only_one(words, _WEATHER[own_unit])
    currency = _only_one(words, _CENTS) or _only_one(words, _CURRENCIES)
    multiple = _only_one(words, _MULTIPLES)
    own_currency, _, own_amount = own_unit.partition("/")
    if own_currency in _CURRENCIES:
        amount = _only_one(words, _AMOUNTS)
        unit = f"{multiple}{currency or own_currency}/{amount or own_amount}".rstrip("/")
        return unit if multiple or currency or amount else ""
    # `gas` and `wind` are generation, so a price or a speed under such a heading must not pass.
    unit = currency or _only_one(words, _POWERS | _ENERGIES | _SPEEDS)
    return f"{multiple}{unit or own_unit}" if multiple else unit


def _only_one(words: str, spellings: dict[str, str]) -> str:
    """A heading that names two, like `PLN from EUR`, does not say which one holds."""
    named = [unit for unit, spelling in spellings.items() if re.search(_AS_A_WORD.format(spelling), words)]
    return named[0] if len(named) == 1 else ""
