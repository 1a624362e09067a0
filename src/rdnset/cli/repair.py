"""The command `repair`."""

from typing import Annotated

import typer

from rdnset.basics.errors import Exit
from rdnset.cli.common import DataDir, Json, example, finish, say

app = typer.Typer()


@app.command(epilog=example("rdnset repair"))
def repair(
    write_off: Annotated[
        bool, typer.Option("--write-off", help="Give up damaged raw files that cannot be had again.")
    ] = False,
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Hash every raw file, and rebuild the index and the caches from them."""
    from rdnset.config.settings import load_settings
    from rdnset.jobs import repairing

    result = repairing.repair(load_settings(data_dir), write_off=write_off)
    for line in result.problems:
        say(f"error: {line}")
    finish(as_json, vars(result), result.actions, Exit.PARTIAL if result.problems else Exit.DONE)
