"""The columns of `ex_ante`."""

from dataclasses import replace

from rdnset.catalog.column_parts import (
    calendar_columns,
    fuels_and_fx,
    in_time,
    lag,
    peak_column,
    plain,
    price_lags,
    target_column,
)
from rdnset.catalog.column_record import Column, Rule
from rdnset.catalog.schedules import SECOND_CUT_OFF
from rdnset.catalog.series import CITIES, SERIES, TARGETS, in_group

_FIXING_I = ("fixing_i_price", "fixing_i_volume")


def ex_ante_columns(target: str, cut_off: str) -> list[Column]:
    other = TARGETS[1 - TARGETS.index(target)]

    def day_before(name: str, rule: Rule, what: str, group: str) -> Column:
        meaning = f"{what} of {name} on the day before"
        return replace(in_time(plain(name)), name=f"{name}_prev_{rule}", meaning=meaning, group=group, rule=rule)

    def change(days: int, word: str) -> Column:
        meaning = f"load_forecast less that for the same clock hour a {word} before"
        return replace(
            plain("load_forecast"), name=f"load_forecast_change_{word}", meaning=meaning, rule="change", span=days
        )

    def net_import(days: int) -> Column:
        meaning = f"Net import over all six borders, at the same clock hour {days} days before"
        return replace(
            lag("net_import_de", days), name=f"net_import_lag{24 * days}", meaning=meaning, inputs=in_group("flows")
        )

    return [
        target_column(target),
        *calendar_columns(),
        *price_lags(target),
        day_before(target, "day_mean", "Mean", "price history"),
        day_before(target, "day_min", "Minimum", "price history"),
        day_before(target, "day_max", "Maximum", "price history"),
        day_before(target, "day_last", "Last hour", "price history"),
        lag(other, 1),
        day_before(other, "day_mean", "Mean", "prices"),
        lag("fixing_i_volume", 1),
        plain("load_forecast"),
        change(1, "day"),
        change(7, "week"),
        peak_column("load_forecast"),
        *(lag(name, days) for name in ("load", "wind", "solar", *in_group("losses")) for days in (2, 7)),
        *map(net_import, (2, 7)),
        *(lag(name, 2) for name in in_group("weather")),
        *map(plain, in_group("weather forecast")),
        *map(_last_published, (*fuels_and_fx(), plain("pln_eur"))),
        *(_known_in_time(name, days) for name in SERIES for days in SERIES[name].ex_ante_lags),
        _residual_load(),
        _from_weather("wind", "wind_speed"),
        _from_weather("solar", "solar_radiation"),
        *(_same_day() if cut_off == SECOND_CUT_OFF else ()),
    ]


def _last_published(column: Column) -> Column:
    return replace(in_time(column), name=f"{column.name}_last", meaning=f"{column.meaning}, as last published")


def _known_in_time(name: str, days_before: int) -> Column:
    if SERIES[name].daily:
        return _last_published(plain(name))
    return lag(name, days_before) if days_before else _in_time_only(name)


def _in_time_only(name: str) -> Column:
    if not SERIES[name].schedule.is_overwritten:
        return plain(name)
    return in_time(plain(name), "before the cut-off; null where no version is proven to be from before it")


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
        plain(forecasts[0]),
        name=f"{source}_from_weather",
        unit="MW",
        meaning=f"An estimate of {source} output from the weather forecasts, learnt from earlier days",
        group="output from weather",
        rule="from_weather",
        inputs=(*forecasts, f"{source}_forecast_late", source),
    )


def _same_day() -> list[Column]:
    """Whoever bids in the coupled auction already knows Fixing I for the same delivery day."""
    columns = [in_time(plain(name), "at about 10:30, before the cut-off of 11:30") for name in _FIXING_I]
    return [
        replace(column, name=f"{column.name}_same_day", meaning=f"{column.meaning}, for the same delivery period")
        for column in columns
    ]


def own_in_time(name: str, days_before: int) -> Column:
    return lag(name, days_before) if days_before else in_time(plain(name), "in its newest version by the cut-off")
