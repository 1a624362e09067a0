"""The columns of each table, and all else that the rest of rdnset needs to know of tables."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from functools import cache
from typing import Any

from rdnset.catalog.column_parts import calendar_columns, fuels_and_fx, peak_column, plain, price_lags, target_column
from rdnset.catalog.column_record import Column, Rule
from rdnset.catalog.ex_ante_columns import ex_ante_columns, own_in_time
from rdnset.catalog.flags import FLAG_MEANINGS, FLAG_NAMES, Flag, stored_flag_names
from rdnset.catalog.own import declared, own_series
from rdnset.catalog.record import OWN_GROUP
from rdnset.catalog.roles import Role
from rdnset.catalog.schedules import FIRST_CUT_OFF, SECOND_CUT_OFF
from rdnset.catalog.series import CITIES, SERIES, TARGETS, USERS_COPIES, WEATHER, in_group
from rdnset.catalog.table_names import (
    FLAG_TABLES,
    IN_QUARTERS,
    KEYS,
    SCHEMA_VERSION,
    TABLES,
    VINTAGE,
    VINTAGES,
    hourly_twin,
    step_of,
)
from rdnset.clock.timegrid import QUARTER

__all__ = [
    "FLAG_MEANINGS",
    "FLAG_NAMES",
    "FLAG_TABLES",
    "IN_QUARTERS",
    "KEYS",
    "SCHEMA_VERSION",
    "TABLES",
    "VINTAGE",
    "VINTAGES",
    "Column",
    "Flag",
    "column_showing",
    "columns_of",
    "described_columns",
    "hourly_twin",
    "own_in_time",
    "own_newest",
    "reserved_names",
    "role_of",
    "role_to_field",
    "series_shown_by",
    "step_of",
    "stored_flag_names",
]

_NEWEST = "the newest version, which may date from after delivery"


def _full(target: str) -> list[Column]:
    share = replace(
        plain("wind"),
        name="non_emissive_sources_percentage",
        unit="%",
        meaning="Wind, solar, run-of-river and reservoir hydro as a share of all generation",
        rule="clean_share",
        inputs=in_group("generation", optional=True),
    )
    means = [
        replace(
            plain(target),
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
        target_column(target),
        *map(plain, (*in_group("weather"), *in_group("generation"))),
        share,
        *map(plain, (*in_group("flows"), *in_group("losses"), "load", "fixing_i_volume")),
        *fuels_and_fx(),
        *calendar_columns("hour", "day_of_week", "month", "is_holiday"),
        peak_column("load"),
        *price_lags(target),
        *means,
    ]


def _reduced(target: str) -> list[Column]:
    averages = [
        replace(
            plain(f"{kind}_waw"),
            name=f"avg_{kind}",
            meaning=f"Mean of the four cities: {WEATHER[kind][1]}",
            rule="average",
            inputs=tuple(f"{kind}_{city}" for city in CITIES),
        )
        for kind in ("wind_speed", "solar_radiation")
    ]
    names = ("gas", "oil", "solar", "non_emissive_sources_percentage", "power_loss", "load", "fixing_i_volume")
    groups = ("fuels", "fx", "calendar", "price history")
    return [target_column(target), *averages, *(c for c in _full(target) if c.name in names or c.group in groups)]


def _extras(target: str) -> list[Column]:
    other = ("fixing_i_price",) if target != "fixing_i_price" else ()
    optional = [series.name for series in SERIES.values() if series.optional and not series.euros_of]
    names = dict.fromkeys((*other, "fixing_ii_price", "fixing_ii_volume", "load_forecast", "pln_eur", *optional))
    columns = []
    for name in names:
        column = plain(name)
        if SERIES[name].schedule.is_overwritten:
            column = replace(column, too_late=True, known=_NEWEST)
        # This table has no flags to own up to a filled hour, so none is filled.
        columns.append(column if SERIES[name].daily else replace(column, rule="unfilled"))
    return columns


def _in_quarters(hourly: tuple[Column, ...]) -> list[Column]:
    quarter = Column("quarter", "", "Quarter of the hour, 0 to 3", "calendar", "calendar", (), "always", whole=True)
    columns = []
    for column in hourly:
        meaning = column.meaning.replace("same clock hour", "same clock time").replace("Last hour", "Last quarter")
        if column.unit == "MWh":
            meaning = f"{meaning}. It is a rate per hour, so the quarter's own energy is a fourth of it"
        columns.append(replace(column, meaning=meaning, unit="MWh/h" if column.unit == "MWh" else column.unit))
        if column.name == "hour":
            columns.append(quarter)
    return columns


def columns_of(table: str, target: str = TARGETS[0], cut_off: str = FIRST_CUT_OFF) -> tuple[Column, ...]:
    """A table's columns in their order, without the two keys. Those of the user's own series come last."""
    if step_of(table) == QUARTER:
        return tuple(_in_quarters(columns_of(hourly_twin(table), target, cut_off)))
    return (*_built_in(table, target, cut_off), *_own(table, cut_off))


def _own(table: str, cut_off: str) -> list[Column]:
    if table == "extras":
        return [own_newest(name) for name in own_series()]
    if table == "ex_ante":
        return [own_in_time(name, series.schedule.lag_at(cut_off)) for name, series in own_series().items()]
    return []


def own_newest(name: str) -> Column:
    column = replace(plain(name), rule="unfilled")
    return replace(column, too_late=True, known=_NEWEST) if SERIES[name].schedule.is_issued else column


@cache
def _built_in(table: str, target: str, cut_off: str) -> tuple[Column, ...]:
    if table == "ex_ante":
        return tuple(ex_ante_columns(target, cut_off))
    return tuple({"full": _full, "reduced": _reduced, "extras": _extras}[table](target))


def role_to_field(column: Column) -> dict[str, Any]:
    """For the key `role` of a column in datapackage.json."""
    return asdict(column.role) | {"series": list(column.inputs)}


def role_of(field: Mapping[str, Any], target: str) -> Role:
    """From a column's entry in datapackage.json. Releases of rdnset 1 state no roles, so the catalogue gives theirs."""
    if role := field.get("role"):
        return Role(**role | {"series": tuple(role["series"])})
    return _by_name(target)[field["name"]].role


@cache
def _by_name(target: str) -> dict[str, Column]:
    tables = ("extras_15min", "reduced", "full_15min", "ex_ante_15min")
    with declared(()):
        return {column.name: column for table in tables for column in columns_of(table, target, SECOND_CUT_OFF)}


def described_columns(table: str, target: str, cut_off: str, fields: Iterable[Mapping[str, Any]]) -> tuple[Column, ...]:
    """The columns of a released table. Its own series are as it describes them, whatever is declared here."""
    with declared(()):
        built_in = {column.name: column for column in columns_of(table, target, cut_off)}
    columns = []
    for field in fields:
        if field.get("group") == OWN_GROUP:
            role = role_of(field, target)
            rule: Rule = "unfilled" if hourly_twin(table) == "extras" else "lag" if role.lag_days else "series"
            words = (field["name"], field["unit"], field["description"], OWN_GROUP)
            columns.append(Column(*words, rule, role.series, field["known"], field["known_too_late"], role.lag_days))
        elif field["name"] in built_in:
            columns.append(built_in[field["name"]])
    return tuple(columns)


def series_shown_by(name: str) -> str | None:
    """The series that a name stands for: its own, or that of a column which only converts one, like `co2_price`."""
    converted = {column.name: column.inputs[0] for column in fuels_and_fx()}
    return name if name in SERIES or name in own_series() else converted.get(name)


def column_showing(series: str) -> str:
    """The reverse of `series_shown_by`."""
    return next((column.name for column in fuels_and_fx() if column.inputs[0] == series), series)


def reserved_names() -> set[str]:
    """The names that an own series may not take."""
    return {*KEYS, VINTAGE, *SERIES, *USERS_COPIES, *(name for target in TARGETS for name in _by_name(target))}
