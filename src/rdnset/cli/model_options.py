"""The options that `evaluate`, `forecast` and `settle` share."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from rdnset.basics.errors import UsageError
from rdnset.cli.common import one_of

if TYPE_CHECKING:
    from rdnset.forecast.own_load import LoadFile
    from rdnset.sources.common.reading import Hints

USUAL_QUANTILES = "0.1,0.5,0.9"

LoadPath = Annotated[
    Path | None,
    typer.Option("--load-file", metavar="FILE", help="Your own load as the target: a table with times and `load`."),
]


def _about_load_file(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=f"For --load-file: {text}")


LoadColumn = Annotated[
    str | None, _about_load_file("--column", "MAPPING", "its column of load, as HEADING=load[:UNIT].")
]
LoadTime = Annotated[str | None, _about_load_file("--time", "COLUMNS", "its column of times, or DAY,HOUR.")]
LoadLabels = Annotated[
    str | None, _about_load_file("--labels", "SIDE", "whether its times are the start or the end of intervals.")
]
LoadZone = Annotated[str | None, _about_load_file("--timezone", "ZONE", "the zone of times without an offset.")]
LoadDateOrder = Annotated[str | None, _about_load_file("--date-order", "ORDER", "dmy or mdy.")]
LoadDecimal = Annotated[str | None, _about_load_file("--decimal", "MARK", "point or comma.")]


class OptionalLevels(TyperCommand):
    """Lets --quantiles stand without a value, which typer's options cannot."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given = []
        for word, following in zip(args, [*args[1:], "--"], strict=False):
            stands_alone = word == "--quantiles" and following.startswith("--")
            given.append(f"{word}={USUAL_QUANTILES}" if stands_alone else word)
        return super().parse_args(ctx, given)


def hints_of(
    *, time: str | None, labels: str | None, timezone: str | None, date_order: str | None, decimal: str | None
) -> "Hints":
    """The options mean what they mean to `rdnset import --own`."""
    from rdnset.sources.common.reading import Hints
    from rdnset.sources.own.options import zone_name

    return Hints(
        time=time,
        labels=one_of(labels, ("start", "end"), "--labels"),
        timezone=None if timezone is None else zone_name(timezone),
        date_order=one_of(date_order, ("dmy", "mdy"), "--date-order"),
        decimal=one_of(decimal, ("point", "comma"), "--decimal"),
    )


def load_file_of(
    path: Path | None,
    *,
    column: str | None,
    time: str | None,
    labels: str | None,
    timezone: str | None,
    date_order: str | None,
    decimal: str | None,
) -> "LoadFile | None":
    from rdnset.forecast.own_load import LoadFile
    from rdnset.sources.own import options as own_options

    if path is None:
        if any(option is not None for option in (column, time, labels, timezone, date_order, decimal)):
            raise UsageError("An option that describes the file of --load-file was given without it. Add the file.")
        return None
    hints = hints_of(time=time, labels=labels, timezone=timezone, date_order=date_order, decimal=decimal)
    columns = own_options.to_option(own_options.parse_mappings([column])) if column else None
    return LoadFile(path=path, hints=replace(hints, columns=columns))
