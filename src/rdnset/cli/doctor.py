"""The command `doctor`."""

import typer

from rdnset.cli.common import DataDir, Json, example, finish, grid
from rdnset.errors import Exit

app = typer.Typer()


@app.command(epilog=example("rdnset doctor"))
def doctor(data_dir: DataDir = None, as_json: Json = False) -> None:
    """Send each provider one small live request, to see that it still parses."""
    from rdnset.fetcher.doctor import examine
    from rdnset.settings import load_settings

    probes = examine(load_settings(data_dir))
    rows = [
        (p.provider, p.host, *(("off", "") if p.is_off else ("yes" if ok else "NO" for ok in (p.answered, p.parsed))))
        for p in probes
    ]
    problems = [f"{probe.host}: {probe.problem}" for probe in probes if probe.problem]
    text = [grid(("provider", "host", "answered", "parsed"), rows), *([""] if problems else []), *problems]
    finish(as_json, {"providers": probes}, text, Exit.PARTIAL if problems else Exit.DONE)
