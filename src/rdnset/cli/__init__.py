"""The command line. Commands are thin, and import what is heavy only when they run."""

import atexit
import gc
import io
import json
import os
import re
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from rdnset.basics.about import __version__
from rdnset.basics.errors import EXPECTED, Exit, explained
from rdnset.cli import (
    analyze,
    build,
    columns,
    doctor,
    evaluate,
    explain,
    export,
    fetching,
    forecast,
    importing,
    init,
    inspect,
    repair,
    settle,
    status,
)
from rdnset.cli.common import discard, example, say
from rdnset.cli.profiles import with_profile

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
# The help lists the commands in this order.
_GROUPS = (init, build, fetching, importing, doctor, status, columns, inspect, explain, export, repair)
_MODELS = (forecast, evaluate, analyze, settle)
for group in (*_GROUPS, *_MODELS):
    for command in group.app.registered_commands:
        if command.callback:
            # Left to itself, the list cuts a long summary short. One that is given is wrapped.
            command.short_help = re.split(r"(?<=\.)\s", command.callback.__doc__ or "")[0]
            command.callback = with_profile(command.callback)
    app.add_typer(group.app)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"rdnset {__version__}")
        raise typer.Exit


@app.callback(epilog=example("rdnset init --reduced", "rdnset refresh"))
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Build hourly and quarter-hourly tables for forecasting prices on Poland's day-ahead electricity market."""


def _shared_options_last(arguments: list[str]) -> list[str]:
    """--data-dir, --profile and --json belong to each command, but people also write them before it."""
    count = 0
    while count < len(arguments) and arguments[count].partition("=")[0] in ("--json", "--data-dir", "--profile"):
        count += 2 if arguments[count] in ("--data-dir", "--profile") else 1
    shared, command, rest = arguments[:count], arguments[count : count + 1], arguments[count + 1 :]
    return command + shared + rest


def main(arguments: Sequence[str] | None = None) -> int:
    # Left alone, Arrow reserves a gigabyte of address space and BLAS starts idle threads, which breaks a memory cap.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A command is short and makes few reference cycles, so the collector need not search often, nor at the end.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # °C and Kraków must not crash an ASCII locale
    given = _shared_options_last(list(sys.argv[1:] if arguments is None else arguments))
    try:
        app(given, prog_name="rdnset")
    except SystemExit as stop:
        if stop.code != Exit.WRONG_CALL:
            return int(stop.code or 0)
        status, message = Exit.WRONG_CALL, "The call is wrong. See stderr, or the command's --help."
    except BrokenPipeError:
        discard(sys.stdout)
        return Exit.FAILED
    except EXPECTED as error:
        failure = explained(error)
        status, message = failure.status, str(failure)
        say(f"error: {message}")
    else:
        return Exit.DONE
    if "--json" in given:
        print(json.dumps({"error": message, "status": int(status)}))
    return int(status)
