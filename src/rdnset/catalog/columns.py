"""One record for each column of each table: its unit, its meaning, and the rule and series that make it."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from datetime import date
from enum import IntEnum
from functools import cache
from typing import Any, Literal

from rdnset.catalog.own import declared, own_series
from rdnset.catalog.record import OWN_GROUP
from rdnset.catalog.roles import Role, Use
from rdnset.catalog.schedules import FIRST_CUT_OFF, SECOND_CUT_OFF
from rdnset.catalog.series import CITIES, SERIES, TARGETS, USERS_COPIES, WEATHER, in_group
from rdnset.clock.timegrid import HOUR, QUARTER

SCHEMA_VERSION = 1
KEYS = ("timestamp", "delivery_date")
VINTAGE = "vintage"  # the column of ex_ante_flags that says how each row came about
VINTAGES = ("rebuilt", "as_it_stood")
IN_QUARTERS = "_15min"  # ends the name of each table of quarter-hours
TABLES = ("full", "reduced", "ex_ante", "extras", "full_15min", "ex_ante_15min", "extras_15min")
FLAG_TABLES = {
    "flags": "full",
    "ex_ante_flags": "ex_ante",
    "flags_15min": "full_15min",
    "ex_ante_flags_15min": "ex_ante_15min",
}


def step_of(table: str) -> int:
    """The length of a table's rows, in minutes."""
    return QUARTER if table.endswith(IN_QUARTERS) else HOUR


def hourly_twin(table: str) -> str:
    return table.removesuffix(IN_QUARTERS)


class Flag(IntEnum):
    """How a cell came about. From INTERPOLATED on, no provider published that value for that time."""

    OBSERVED = 0
    CORRECTED = 1
    HOURLY = 2
    INTERPOLATED = 3
    CARRIED = 4
    SIMILAR_DAY = 5
    NOT_REPORTED = 6
    RELATED = 7
    FORECAST = 8
    DERIVED_FROM_FILLED = 9
    MISSING = 10


FLAG_MEANINGS = {
    "observed": "As a provider published it, or computed from such values or from the calendar",
    "corrected": "A provider's value that was moved to its true hour or onto a physical bound, or computed from one",
    "hourly": "In tables of quarter-hours only: a value published for the whole hour, or computed from one",
    "interpolated": "From the values on either side of its gap",
    "carried": "The last earlier value",
    "similar_day": "From the same clock hour on nearby days, joined to the values beside its gap",
    "not_reported": "Set to 0: solar output before it was reported, or a gap in an own series that asks for it",
    "related": "From a series that moves with it, such as its forecast, joined to the values beside its gap",
    "forecast": "Weather for an hour that was still to come when it was fetched",
    "derived_from_filled": "Computed from at least one filled value",
    "missing": "Null",
}
FLAG_NAMES = tuple(flag.name.lower() for flag in Flag)


def stored_flag_names(step: int) -> tuple[str, ...]:
    """The categories of a table of flags. New ones go to the end, so that the others keep their codes."""
    first = tuple(name for name in FLAG_NAMES if name not in ("hourly", "related", "forecast"))
    return (*first, "related", "forecast") if step == HOUR else (*first, "hourly", "related", "forecast")


_NEWEST = "the newest version, which may date from after delivery"
_FIXING_I = ("fixing_i_price", "fixing_i_volume")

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
    "residual",
    "day_mean",
    "day_min",
    "day_max",
    "day_last",
    "from_weather",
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
    def optional(self) -> bool:
        """Whether it is null for as long as an optional series is."""
        if self.group == OWN_GROUP or self.rule == "from_weather":
            return True
        return self.rule != "clean_share" and any(SERIES[name].optional for name in self.inputs)

    def has_ended_by(self, day: date) -> bool:
        """Whether a series behind it had ceased to exist, so that its null on that delivery day is no news."""
        ends = [SERIES[name].until for name in self.inputs if self.group != OWN_GROUP]
        return any(end and (day - end).days > self.span for end in ends)

    @property
    def role(self) -> Role:
        lag_days = self.span if self.rule == "lag" else int(self.rule.startswith("day_"))
        if self.group == OWN_GROUP:
            return Role("own", OWN_GROUP, self.inputs[0], self.inputs, lag_days)
        if self.rule == "calendar":
            return Role("mark" if self.name.startswith("is_") else "calendar", "calendar", self.name)
        series, use = SERIES[self.inputs[0]], self._use()
        quantity = self.name.replace(f"_{series.city}", "") if series.city else self.name
        if use in ("output_forecast", "output_from_weather", "output_before"):
            quantity = "wind" if series.driver == "wind" else "solar"
        elif use == "neighbour":
            quantity = series.name
        return Role(use, series.driver, quantity, self.inputs, lag_days)

    def _use(self) -> Use:
        series, is_lag = SERIES[self.inputs[0]], self.rule == "lag"
        if self.group == "target":
            return "target"
        if self.rule == "from_weather":
            return "output_from_weather"
        if self.group == "price history" or self.rule in ("peak", "change", "residual", "day_mean"):
            return "derived"
        if is_lag and (self.span == 7 or series.name == "load"):
            return "derived"
        if series.name in TARGETS and not self.too_late:
            return "other_price" if is_lag else "same_day_price"
        if series.driver == "load":
            return "demand"
        if series.daily:
            return "daily"
        if series.group == "plan" and series.driver != "system":
            return "output_forecast"
        if not is_lag:
            return "hourly"
        if series.group == "weather":  # of two-day-old weather, only wind helps
            return "hourly" if series.driver == "wind" else "stale"
        return _USE_OF_LAGS.get(series.group, "hourly")


_USE_OF_LAGS: dict[str, Use] = {
    "late plan": "output_before",
    "neighbours": "neighbour",
    "flows": "stale",
    "balancing": "stale",
}


def _plain(name: str) -> Column:
    series = SERIES[name]
    late = series.schedule.lag_at(FIRST_CUT_OFF) > 0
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


def _ex_ante(target: str, cut_off: str) -> list[Column]:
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
        *map(_last_published, (*_fuels_and_fx(), _plain("pln_eur"))),
        *(_known_in_time(name, days) for name in SERIES for days in SERIES[name].ex_ante_lags),
        _residual_load(),
        _from_weather("wind", "wind_speed"),
        _from_weather("solar", "solar_radiation"),
        *(_same_day() if cut_off == SECOND_CUT_OFF else ()),
    ]


def _last_published(column: Column) -> Column:
    return replace(_in_time(column), name=f"{column.name}_last", meaning=f"{column.meaning}, as last published")


def _known_in_time(name: str, days_before: int) -> Column:
    if SERIES[name].daily:
        return _last_published(_plain(name))
    return _lag(name, days_before) if days_before else _in_time_only(name)


def _in_time_only(name: str) -> Column:
    if not SERIES[name].schedule.is_overwritten:
        return _plain(name)
    return _in_time(_plain(name), "before the cut-off; null where no version is proven to be from before it")


def _residual_load() -> Column:
    return replace(
        _in_time_only("wind_forecast"),
        name="residual_load_forecast",
        meaning="load_forecast less wind_forecast and solar_forecast",
        rule="residual",
        inputs=("load_forecast", "wind_forecast", "solar_forecast"),
    )


def _from_weather(source: str, weather: str) -> Column:
    """Its inputs are the four cities' forecasts, and then the two series that it is learnt from."""
    forecasts = tuple(f"{weather}_forecast_{city}" for city in CITIES)
    return replace(
        _plain(forecasts[0]),
        name=f"{source}_from_weather",
        unit="MW",
        meaning=f"An estimate of {source} output from the weather forecasts, learnt from earlier days",
        group="output from weather",
        rule="from_weather",
        inputs=(*forecasts, f"{source}_forecast_late", source),
    )


def _same_day() -> list[Column]:
    """Whoever bids in the coupled auction already knows Fixing I for the same delivery day."""
    columns = [_in_time(_plain(name), "at about 10:30, before the cut-off of 11:30") for name in _FIXING_I]
    return [
        replace(column, name=f"{column.name}_same_day", meaning=f"{column.meaning}, for the same delivery period")
        for column in columns
    ]


def _extras(target: str) -> list[Column]:
    other = ("fixing_i_price",) if target != "fixing_i_price" else ()
    optional = [series.name for series in SERIES.values() if series.optional and not series.euros_of]
    names = dict.fromkeys((*other, "fixing_ii_price", "fixing_ii_volume", "load_forecast", "pln_eur", *optional))
    columns = []
    for name in names:
        column = _plain(name)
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
    column = replace(_plain(name), rule="unfilled")
    return replace(column, too_late=True, known=_NEWEST) if SERIES[name].schedule.is_issued else column


def own_in_time(name: str, days_before: int) -> Column:
    return _lag(name, days_before) if days_before else _in_time(_plain(name), "in its newest version by the cut-off")


@cache
def _built_in(table: str, target: str, cut_off: str) -> tuple[Column, ...]:
    if table == "ex_ante":
        return tuple(_ex_ante(target, cut_off))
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
    converted = {column.name: column.inputs[0] for column in _fuels_and_fx()}
    return name if name in SERIES or name in own_series() else converted.get(name)


def column_showing(series: str) -> str:
    """The reverse of `series_shown_by`."""
    return next((column.name for column in _fuels_and_fx() if column.inputs[0] == series), series)


def reserved_names() -> set[str]:
    """The names that an own series may not take."""
    return {*KEYS, VINTAGE, *SERIES, *USERS_COPIES, *(name for target in TARGETS for name in _by_name(target))}
