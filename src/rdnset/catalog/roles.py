"""What a column is to a model. A release states it for each column, so that no model need guess from a name."""

from dataclasses import dataclass
from typing import Literal

Use = Literal[
    "target",
    "calendar",  # hour, month and the like
    "mark",  # 1 on holidays and the like
    "derived",  # follows from other columns, or from the target's history
    "demand",  # the day's own load, or its forecast
    "other_price",  # the other fixing, on the day before
    "same_day_price",  # Fixing I of the day itself
    "output_forecast",  # of wind or sun, for the day itself
    "output_from_weather",
    "output_before",  # the late forecast of wind or sun, for the day before
    "neighbour",  # a neighbour's price on the day before
    "daily",  # fuels and exchange rates
    "stale",  # days old, and of no help in forecasting a price
    "hourly",  # any other of rdnset's series
    "own",
]


@dataclass(frozen=True)
class Role:
    use: Use
    driver: str  # load, wind, sun, fuels, neighbours, calendar, own series, prices, weather or system
    quantity: str  # shared by columns that differ only in their city. For wind and sun, `wind` or `solar`
    series: tuple[str, ...] = ()  # those that it is made from
    lag_days: int = 0  # how many days before the row's own it describes
