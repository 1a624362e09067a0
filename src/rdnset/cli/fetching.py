"""The command `fetch`."""

from typing import Annotated

import typer

from rdnset.basics.errors import Exit
from rdnset.basics.wording import counted
from rdnset.cli.common import DataDir, End, Json, Start, day, example, finish, grid, say

app = typer.Typer()


@app.command(epilog=example("rdnset fetch --quick", "rdnset fetch pse --start 2025-01-01 --end 2025-01-31 --refetch"))
def fetch(
    sources: Annotated[
        list[str] | None,
        typer.Argument(metavar="SOURCE", help="tge, pse, generation, weather, fuels, fx, neighbours. Default: all."),
    ] = None,
    start: Start = None,
    end: End = None,
    quick: Annotated[
        bool,
        typer.Option(
            "--quick", help="Take minutes, not hours: leave PSE's old site and the lesser feeds' history for later."
        ),
    ] = False,
    refetch: Annotated[bool, typer.Option("--refetch", help="Ask again for days that the archive has.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the requests and their time, and ask nothing.")
    ] = False,
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Download what is missing or may have changed. By default: 2016-01-01 through tomorrow."""
    from rdnset.cli import progress
    from rdnset.config.settings import load_settings
    from rdnset.jobs import fetching

    settings = load_settings(data_dir)
    scope = fetching.fetch_scope(
        settings, sources or (), day(start, "--start"), day(end, "--end"), quick=quick, refetch=refetch
    )
    if dry_run:
        planned = fetching.dry_run(settings, scope)
        lanes = [(lane["host"], lane["requests"], progress.duration(lane["seconds"])) for lane in planned["lanes"]]
        count = counted(len(planned["requests"]), "request")
        total = f"{count} in about {progress.duration(planned['seconds'])}, with the lanes side by side."
        for note in planned["notes"]:
            say(f"note: {note}")
        urls = [request["url"] for request in planned["requests"]]
        return finish(
            as_json, planned, [*urls, "", grid(("lane", "requests", "time"), lanes), total] if urls else total
        )
    with progress.watching() as watcher:
        result = fetching.fetch(settings, scope, watcher, on_pause=lambda: say("paused while a refresh runs"))
    for word, lines in (
        ("note", result.notes),
        ("warning", result.warnings + result.holes),
        ("error", result.failures),
    ):
        for line in lines:
            say(f"{word}: {line}")
    replies = counted(result.replies, "reply", "replies")
    text = f"{counted(result.requests, 'request')}, {replies} with data, {counted(len(result.failures), 'failure')}"
    fields = {name: getattr(result, name) for name in ("requests", "replies", "failures", "warnings", "notes", "holes")}
    return finish(as_json, fields, text, Exit.PARTIAL if result.failures else Exit.DONE)
