"""The options that `evaluate`, `forecast`, `analyze` and `settle` share."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from rdnset.basics.errors import RdnsetError, UsageError
from rdnset.cli import table_options
from rdnset.cli.common import open_release, say

if TYPE_CHECKING:
    from rdnset.forecast.own_load import LoadFile
    from rdnset.release.reader import Release
    from rdnset.sources.common.reading import Hints

USUAL_QUANTILES = "0.1,0.5,0.9"

LoadPath = Annotated[
    Path | None,
    typer.Option("--load-file", metavar="FILE", help="Your own load as the target: a table with times and `load`."),
]
TableHints = Any  # sources.common.reading.Hints, whose import would bring numpy into --help
_TABLE_OPTIONS = {
    "column": table_options.Column,
    "value_column": table_options.ValueColumn,
    "time": table_options.Time,
    "labels": table_options.Labels,
    "timezone": table_options.Timezone,
    "date_order": table_options.DateOrder,
    "decimal": table_options.Decimal,
}


def with_table_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options that say how to read a user's table. It gets them parsed, as its `hints`."""

    @wraps(command)
    def run(**options: Any) -> None:
        from rdnset.sources.own.options import parse_options

        hints = parse_options(**{name: options.pop(name) for name in _TABLE_OPTIONS})
        command(hints=hints, **options)

    signature = inspect.signature(command)
    parameters = list(signature.parameters.values())
    place = list(signature.parameters).index("hints")
    hints = parameters[place]
    parameters[place : place + 1] = [hints.replace(name=name, annotation=kind) for name, kind in _TABLE_OPTIONS.items()]
    run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


class OptionalLevels(TyperCommand):
    """Lets --quantiles stand without a value, which typer's options cannot."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given = []
        for word, following in zip(args, [*args[1:], "--"], strict=False):
            stands_alone = word == "--quantiles" and following.startswith("--")
            given.append(f"{word}={USUAL_QUANTILES}" if stands_alone else word)
        return super().parse_args(ctx, given)


def load_file_of(path: Path | None, hints: "Hints") -> "LoadFile | None":
    from rdnset.forecast.own_load import LoadFile, check_mapped_names
    from rdnset.sources.common.reading import Hints

    if path is None and hints != Hints():
        raise UsageError("An option that describes the file of --load-file was given without it. Add the file.")
    check_mapped_names(hints, ["load"])
    return LoadFile(path, hints) if path else None


def release_if_any(data_dir: Path | None, name: str, load_path: Path | None) -> "Release | None":
    """A user's own load needs no release, unless one was named."""
    try:
        return open_release(data_dir, name)
    except RdnsetError as error:
        if load_path is None or name != "latest":
            raise
        say(f"note: The only inputs are the load's own past and the calendar, as no release was opened: {error}")
        return None
