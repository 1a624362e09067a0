"""The options and the output that all commands share. Nothing heavy is imported here, so that --help is quick."""

import json
import os
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import asdict, dataclass, is_dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TextIO

import typer

from rdnset.basics.errors import Exit, UsageError

if TYPE_CHECKING:
    from rdnset.release.reader import Release

DataDir = Annotated[
    Path | None,
    typer.Option("--data-dir", metavar="FOLDER", help="The data folder. Default: RDNSET_DATA_DIR, else ./rdnset-data."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object on stdout.")]
Start = Annotated[str | None, typer.Option(metavar="DAY", help="The first delivery day, like 2024-01-01.")]
End = Annotated[str | None, typer.Option(metavar="DAY", help="The last delivery day, included.")]
ReleaseName = Annotated[
    str,
    typer.Option("--release", metavar="RELEASE", help="latest, daily, previous, a version or a folder."),
]
_NUMBER = re.compile(r"([-+]?[\d.,]+( ?%| s)?|-)?")
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


@dataclass(frozen=True)
class Outcome:
    """What a command ends with."""

    result: dict[str, Any]
    text: str
    status: Exit = Exit.DONE

    @classmethod
    def of_failure(cls, message: str, status: Exit) -> "Outcome":
        return cls({"error": message, "status": int(status)}, "", status)


# While a command runs once for each profile, `finish` adds to this list and prints nothing.
GATHERED: ContextVar[list[Outcome] | None] = ContextVar("gathered", default=None)


def example(*lines: str) -> str:
    """A command's epilog. The \\b keeps the lines from being wrapped."""
    return "\b\nExample:\n" + "\n".join(f"  {line}" for line in lines)


def day(text: str | None, option: str) -> date | None:
    try:
        return None if text is None else date.fromisoformat(text)
    except ValueError:
        raise UsageError(f"{option}: {text!r} is not a day. Write it like 2024-12-31.") from None


def one_of(value: str | None, choices: Sequence[str], option: str) -> str | None:
    """The choice that `value` is, in any letter case."""
    chosen = next((choice for choice in choices if value is not None and choice.lower() == value.lower()), None)
    if value is not None and chosen is None:
        raise UsageError(f"{option}: {value!r} is not known. Use one of: {', '.join(choices)}.")
    return chosen


def open_release(data_dir: Path | None, name: str) -> "Release":
    from rdnset.config.settings import load_settings
    from rdnset.release.store import ReleaseStore

    return ReleaseStore(load_settings(data_dir)).open(name)


def _printable(text: str) -> str:
    """Names and messages come from files and providers, and must not be able to steer the terminal."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


def say(text: str) -> None:
    """Progress, warnings and errors. The work goes on if they cannot be written."""
    if sys.stderr is None:  # it was closed
        return
    try:
        print(_printable(text), file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)


def discard(stream: TextIO) -> None:
    """Left as it is, a broken stream would fail again when Python exits, and change the status."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _plain(value: Any) -> Any:
    if hasattr(value, "to_json"):
        return value.to_json()
    return asdict(value) if is_dataclass(value) and not isinstance(value, type) else str(value)


def finish(as_json: bool, result: dict[str, Any], text: str | Iterable[str], status: Exit = Exit.DONE) -> None:
    """Print a command's result in the form asked for, and end with its status."""
    shown = text if isinstance(text, str) else "\n".join(text)
    if (gathered := GATHERED.get()) is not None:
        gathered.append(Outcome(result, shown, status))
        return
    if as_json:
        print(json.dumps(result, default=_plain, allow_nan=False))
    elif shown:
        print(_printable(shown))
    if status:
        raise typer.Exit(int(status))


def paragraph(text: str) -> str:
    """On a terminal, wrapped to its width between words."""
    if (width := _terminal_width()) is None:
        return text
    return textwrap.fill(text, width, break_long_words=False, break_on_hyphens=False)


def grid(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table as text, with columns of numbers set to the right."""
    body = [["" if cell is None else _printable(str(cell)) for cell in row] for row in rows]
    is_numeric = [all(_NUMBER.fullmatch(row[number]) for row in body) for number in range(len(header))]
    if width := _terminal_width():
        from rdnset.cli.fitting import fitted

        return "\n".join(fitted(header, body, is_numeric, width))

    # Nothing wraps in a file or a pipe, and cron is spared the import of rich.
    widths = [max(map(len, column)) for column in zip(header, *body, strict=True)]
    formats = [f"{'>' if numeric else '<'}{width}" for numeric, width in zip(is_numeric, widths, strict=True)]
    return "\n".join("  ".join(map(format, row, formats)).rstrip() for row in (header, *body))


def _terminal_width() -> int | None:
    """None for a file or a pipe, unless COLUMNS asks for a width."""
    is_limited = sys.stdout.isatty() or os.environ.get("COLUMNS", "").isdigit()
    return shutil.get_terminal_size().columns if is_limited else None
