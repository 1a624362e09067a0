"""One record for each column of each table: its unit, its meaning, and the rule and series that make it."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache
from typing import Literal

import numpy as np

from rdnset.catalog.series import CITIES, SERIES, TARGETS, WEATHER, in_group

SCHEMA_VERSION = 1
KEYS = ("timestamp", "delivery_date")
TABLES = ("full", "reduced", "ex_ante", "extras")
FLAG_TABLES = {"flags": "full", "ex_ante_flags": "ex_ante"}


class Flag(IntEnum):
    """How a cell came about. From INTERPOLATED on, no provider published that value for that hour."""

    OBSERVED = 0
    CORRECTED = 1
    INTERPOLATED = 2
    CARRIED = 3
    SIMILAR_DAY = 4
    NOT_REPORTED = 5
    DERIVED_FROM_FILLED = 6
    MISSING = 7


FLAG_MEANINGS = {
    "observed": "As a provider published it, or computed from such values or from the calendar",
    "corrected": "A provider's value that a mend moved to its true hour, or computed from one",
    "interpolated": "Linear between the values either side of a short gap",
    "carried": "The last earlier value",
    "similar_day": "From the same clock hour on nearby days",
    "not_reported": "Solar output before it was reported, set to 0",
    "derived_from_filled": "Computed from at least one filled value",
    "missing": "Null",
}
FLAG_NAMES = tuple(flag.name.lower() for flag in Flag)

Rule = Literal[
    "unfilled",
    "series",
    "calendar",
    "average",
    "in_pln",
    "clean_share",
    "peak",
    "lag",
    "trailing_mean",
    "change",
    "day_mean",
    "day_min",
    "day_max",
    "day_last",
]


@dataclass(frozen=True)
class Column:
    name: str
    unit: str
    meaning: str
    group: str
    rule: Rule
    inputs: tuple[str, ...]
    known: str
    too_late: bool = False  # no bidder knows it at the cut-off
    span: int = 0  # the rule's days back, or hours to average
    whole: bool = False

    @property
    def restricted(self) -> bool:
        return any(SERIES[name].restricted for name in self.inputs)


def _plain(name: str) -> Column:
    series, day = SERIES[name], np.array([20_000])
    late = bool(series.schedule.newest(day) < day)
    return Column(name, series.unit, series.meaning, series.group, "series", (name,), series.schedule.published, late)


def _in_time(column: Column, known: str = "before the cut-off") -> Column:
    return replace(column, known=known, too_late=False)


def _calendar(*names: str) -> list[Column]:
    meanings = {
        "hour": "Hour on a Warsaw clock, 0 to 23",
        "day_of_week": "Day of the week; Monday is 0",
        "month": "Month, 1 to 12",
        "is_holiday": "1 on Polish public holidays",
        "day_of_year": "Day of the year, 1 to 366",
        "is_weekend": "1 on Saturday and Sunday",
        "is_bridge_day": "1 on a working day between two days off",
        "is_day_before_holiday": "1 on the day before a public holiday",
        "is_day_after_holiday": "1 on the day after a public holiday",
    }
    return [Column(n, "", meanings[n], "calendar", "calendar", (), "always", whole=True) for n in names or meanings]


def _lag(name: str, days: int) -> Column:
    column = _in_time(_plain(name))
    meaning = f"{column.meaning}, at the same clock hour {days} {'day' if days == 1 else 'days'} before"
    return replace(column, name=f"{name}_lag{24 * days}", meaning=meaning, rule="lag", span=days)


def _price_lags(target: str) -> list[Column]:
    return [replace(_lag(target, days), group="price history") for days in range(1, 8)]


def _peak(load: str) -> Column:
    meaning = f"1 at hours 7-9 and 16-18 when {load} is above 23,000 MW (18,000 on weekends and holidays)"
    return replace(_plain(load), name="peak_hour", unit="", meaning=meaning, rule="peak", whole=True)


def _fuels_and_fx() -> list[Column]:
    def in_pln(name: str, unit: str, series: str, rate: str) -> Column:
        column = _plain(series)
        meaning = f"{column.meaning}, converted at {rate}"
        return replace(column, name=name, unit=unit, meaning=meaning, rule="in_pln", inputs=(series, rate))

    return [
        _plain("gas_price"),
        _plain("coal_price"),
        in_pln("co2_price", "PLN/t", "co2_eur", "pln_eur"),
        in_pln("brent_price", "PLN/bbl", "brent_usd", "pln_usd"),
        _plain("pln_usd"),
    ]


def _target(target: str) -> Column:
    return replace(_plain(target), rule="unfilled", group="target", too_late=False)


def _full(target: str) -> list[Column]:
    share = replace(
        _plain("wind"),
        name="non_emissive_sources_percentage",
        unit="%",
        meaning="Wind, solar, run-of-river and reservoir hydro as a share of all generation",
        rule="clean_share",
        inputs=in_group("generation", optional=True),
    )
    means = [
        replace(
            _plain(target),
            name=f"{target}_mean{hours}",
            meaning=f"Mean of {target} over the {hours} hours before",
            group="price history",
            rule="trailing_mean",
            span=hours,
            known=f"{SERIES[target].schedule.published}: it takes in earlier hours of the same auction",
        )
        for hours in (24, 48)
    ]
    return [
        _target(target),
        *map(_plain, (*in_group("weather"), *in_group("generation"))),
        share,
        *map(_plain, (*in_group("flows"), *in_group("losses"), "load", "fixing_i_volume")),
        *_fuels_and_fx(),
        *_calendar("hour", "day_of_week", "month", "is_holiday"),
        _peak("load"),
        *_price_lags(target),
        *means,
    ]


def _reduced(target: str) -> list[Column]:
    averages = [
        replace(
            _plain(f"{kind}_waw"),
            name=f"avg_{kind}",
            meaning=f"Mean of the four cities: {WEATHER[kind][1]}",
            rule="average",
            inputs=tuple(f"{kind}_{city}" for city in CITIES),
        )
        for kind in ("wind_speed", "solar_radiation")
    ]
    names = ("gas", "oil", "solar", "non_emissive_sources_percentage", "power_loss", "load", "fixing_i_volume")
    groups = ("fuels", "fx", "calendar", "price history")
    return [_target(target), *averages, *(c for c in _full(target) if c.name in names or c.group in groups)]


def _ex_ante(target: str) -> list[Column]:
    other = TARGETS[1 - TARGETS.index(target)]

    def day_before(name: str, rule: Rule, what: str, group: str) -> Column:
        meaning = f"{what} of {name} on the day before"
        return replace(_in_time(_plain(name)), name=f"{name}_prev_{rule}", meaning=meaning, group=group, rule=rule)

    def change(days: int, word: str) -> Column:
        meaning = f"load_forecast less that for the same clock hour a {word} before"
        return replace(
            _plain("load_forecast"), name=f"load_forecast_change_{word}", meaning=meaning, rule="change", span=days
        )

    def net_import(days: int) -> Column:
        meaning = f"Net import over all six borders, at the same clock hour {days} days before"
        return replace(
            _lag("net_import_de", days), name=f"net_import_lag{24 * days}", meaning=meaning, inputs=in_group("flows")
        )

    return [
        _target(target),
        *_calendar(),
        *_price_lags(target),
        day_before(target, "day_mean", "Mean", "price history"),
        day_before(target, "day_min", "Minimum", "price history"),
        day_before(target, "day_max", "Maximum", "price history"),
        day_before(target, "day_last", "Last hour", "price history"),
        _lag(other, 1),
        day_before(other, "day_mean", "Mean", "prices"),
        _lag("fixing_i_volume", 1),
        _plain("load_forecast"),
        change(1, "day"),
        change(7, "week"),
        _peak("load_forecast"),
        *(_lag(name, days) for name in ("load", "wind", "solar", *in_group("losses")) for days in (2, 7)),
        *map(net_import, (2, 7)),
        *(_lag(name, 2) for name in in_group("weather")),
        *map(_plain, in_group("weather forecast")),
        *(
            replace(_in_time(column), name=f"{column.name}_last", meaning=f"{column.meaning}, as last published")
            for column in (*_fuels_and_fx(), _plain("pln_eur"))
        ),
    ]


def _extras(target: str) -> list[Column]:
    other = ("fixing_i_price",) if target != "fixing_i_price" else ()
    minor = tuple(name for name in in_group("generation", optional=True) if SERIES[name].optional)
    names = (*other, "fixing_ii_price", "fixing_ii_volume", "load_forecast", "pln_eur", *minor)
    # This table has no flags to own up to a filled hour, so none is filled.
    return [replace(_plain(name), rule="series" if SERIES[name].daily else "unfilled") for name in names]


@cache
def columns_of(table: str, target: str = TARGETS[0]) -> tuple[Column, ...]:
    """A table's columns in their order, without the two keys."""
    return tuple({"full": _full, "reduced": _reduced, "ex_ante": _ex_ante, "extras": _extras}[table](target))
