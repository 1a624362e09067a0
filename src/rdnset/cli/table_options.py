"""The options that say how to read a user's table. sources.own.options.parse_options takes their values."""

from typing import Annotated, Any

import typer


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text)


Column = Annotated[
    list[str] | None,
    _option("--column", "MAPPING", "Take a column, as HEADING=SERIES[:UNIT]. HEADING may be its number. Repeatable."),
]
ValueColumn = Annotated[
    str | None, _option("--value-column", "COLUMN", "The values of a long table, in which a column names the series.")
]
Time = Annotated[str | None, _option("--time", "COLUMNS", "The column of times, or DAY,HOUR.")]
Labels = Annotated[str | None, _option("--labels", "SIDE", "Whether a time is the start or the end of its interval.")]
Timezone = Annotated[
    str | None, _option("--timezone", "ZONE", "For times without an offset: UTC, a name like Europe/Warsaw, or +01:00.")
]
DateOrder = Annotated[str | None, _option("--date-order", "ORDER", "For dates like 01/02/2024: dmy or mdy.")]
Decimal = Annotated[str | None, _option("--decimal", "MARK", "For numbers like 1,234: point or comma.")]
