"""Bidding zones: which series each one's price is, and whose a file is if it does not say."""

import re
from dataclasses import replace
from datetime import date

import numpy as np

from rdnset.basics.errors import ReadError
from rdnset.catalog.series import AUCTION_PRICE_FROM
from rdnset.clock import timegrid
from rdnset.sources.common.reading import Hints, Reading, Samples
from rdnset.tabular.text import quoted

POLAND = "PL"
POLISH_PRICE = "fixing_ii_price_eur"
PRICE_SERIES = {
    POLAND: POLISH_PRICE,
    "DE": "price_de",
    "DE-LU": "price_de",
    "DE-AT-LU": "price_de",
    "CZ": "price_cz",
    "SK": "price_sk",
    "LT": "price_lt",
    "SE4": "price_se4",
}
PRICE_ZONES = "PL, DE-LU, CZ, SK, LT and SE4"

# ENTSO-E, and those who pass its prices on, quoted Poland in PLN on these days.
PLN_FIRST, PLN_LAST = AUCTION_PRICE_FROM, date(2019, 11, 19)
_EUR_BELOW, _PLN_ABOVE = 90, 110  # the median of those years is near 50 EUR or 200 PLN


def vouched_for(hints: Hints, reading: Reading, doubt: str) -> str:
    """The zone of a file that names none: the user's word, or Poland if the file's name says so."""
    if hints.area:
        return hints.area
    if "pl" not in re.split("[^a-z]+", hints.name.lower().removesuffix(".pl")):
        raise ReadError(f"{doubt} If it is Poland's, say so with --area PL.")
    reading.notes.append("it was taken as Poland's, since its name says PL")
    return POLAND


def require_poland(zone: str) -> None:
    if zone != POLAND:
        raise ReadError(
            f"its area, {quoted(zone)}, is not Poland. Of other countries rdnset takes only the neighbours' prices. "
            "Get the data of the bidding zone PL."
        )


def told_from_pln(euros: Samples, reading: Reading) -> list[Samples]:
    """Polish prices that claim to be in euros, with those that are at the level of PLN set apart."""
    days = timegrid.day_of(timegrid.hour_of(euros.start))
    in_pln_years = (days >= timegrid.day_number(PLN_FIRST)) & (days <= timegrid.day_number(PLN_LAST))
    doubtful = in_pln_years & ~np.isnan(euros.raw)
    if not doubtful.any() or (level := np.median(euros.raw[doubtful])) < _EUR_BELOW:
        return [euros]
    if level < _PLN_ABOVE:
        raise ReadError(
            f"its prices before {PLN_LAST} have a median of {level:.0f}, which may be EUR or PLN. Take a longer range."
        )
    reading.notes.append(f"its prices from {PLN_FIRST} to {PLN_LAST} are at the level of PLN and were not converted")
    return [
        replace(euros, raw=np.where(doubtful, np.nan, euros.raw)),
        replace(euros, series="fixing_ii_price", raw=np.where(doubtful, euros.raw, np.nan), how="already in PLN"),
    ]
