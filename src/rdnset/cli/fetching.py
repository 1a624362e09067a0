"""The command `fetch`."""

from typing import Annotated

import typer

from rdnset.cli.common import DataDir, End, Json, Start, day, example, finish, grid, say
from rdnset.errors import Exit

app = typer.Typer()


@app.command(epilog=example("rdnset fetch --quick", "rdnset fetch pse --start 2025-01-01 --end 2025-01-31 --refetch"))
def fetch(
    sources: Annotated[
        list[str] | None,
        typer.Argument(metavar="SOURCE", help="tge, pse, generation, weather, fuels, fx. Default: all."),
    ] = None,
    start: Start = None,
    end: End = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Leave out PSE's old site, which takes about six hours.")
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
    from rdnset.jobs import fetching
    from rdnset.settings import load_settings

    settings = load_settings(data_dir)
    scope = fetching.fetch_scope(
        settings, sources or (), day(start, "--start"), day(end, "--end"), quick=quick, refetch=refetch
    )
    if dry_run:
        planned = fetching.dry_run(settings, scope)
        lanes = [(lane["host"], lane["requests"], progress.duration(lane["seconds"])) for lane in planned["lanes"]]
        total = (
            f"{len(planned['requests'])} requests in about {progress.duration(planned['seconds'])}, lanes side by side."
        )
        urls = [request["url"] for request in planned["requests"]]
        return finish(
            as_json, planned, [*urls, "", grid(("lane", "requests", "time"), lanes), total] if urls else total
        )
    with progress.watching() as watcher:
        result = fetching.fetch(settings, scope, watcher)
    for word, lines in (
        ("note", result.notes),
        ("warning", result.warnings + result.holes),
        ("error", result.failures),
    ):
        for line in lines:
            say(f"{word}: {line}")
    text = f"{result.requests} requests, {result.replies} replies with data, {len(result.failures)} failures"
    return finish(as_json, vars(result), text, Exit.PARTIAL if result.failures else Exit.DONE)
