"""The kinds of column that several tables have."""

from dataclasses import replace

from rdnset.catalog.column_record import Column
from rdnset.catalog.schedules import FIRST_CUT_OFF
from rdnset.catalog.series import SERIES


def plain(name: str) -> Column:
    series = SERIES[name]
    late = series.schedule.lag_at(FIRST_CUT_OFF) > 0
    return Column(name, series.unit, series.meaning, series.group, "series", (name,), series.schedule.published, late)


def in_time(column: Column, known: str = "before the cut-off") -> Column:
    return replace(column, known=known, too_late=False)


def calendar_columns(*names: str) -> list[Column]:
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


def lag(name: str, days: int) -> Column:
    column = in_time(plain(name))
    meaning = f"{column.meaning}, at the same clock hour {days} {'day' if days == 1 else 'days'} before"
    return replace(column, name=f"{name}_lag{24 * days}", meaning=meaning, rule="lag", span=days)


def price_lags(target: str) -> list[Column]:
    return [replace(lag(target, days), group="price history") for days in range(1, 8)]


def peak_column(load: str) -> Column:
    meaning = f"1 at hours 7-9 and 16-18 when {load} is above 23,000 MW (18,000 on weekends and holidays)"
    return replace(plain(load), name="peak_hour", unit="", meaning=meaning, rule="peak", whole=True)


def fuels_and_fx() -> list[Column]:
    def in_pln(name: str, unit: str, series: str, rate: str) -> Column:
        column = plain(series)
        meaning = f"{column.meaning}, converted at {rate}"
        return replace(column, name=name, unit=unit, meaning=meaning, rule="in_pln", inputs=(series, rate))

    return [
        plain("gas_price"),
        plain("coal_price"),
        in_pln("co2_price", "PLN/t", "co2_eur", "pln_eur"),
        in_pln("brent_price", "PLN/bbl", "brent_usd", "pln_usd"),
        plain("pln_usd"),
    ]


def target_column(target: str) -> Column:
    return replace(plain(target), rule="unfilled", group="target", too_late=False)
