"""The command `doctor`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rdnset.basics.errors import Exit
from rdnset.basics.wording import some
from rdnset.cli.common import DataDir, Json, example, finish, grid, paragraph, say

if TYPE_CHECKING:
    from rdnset.fetcher.doctor import Diagnosis
    from rdnset.fetcher.probing import Probe

app = typer.Typer()


@app.command(epilog=example("rdnset doctor", "rdnset doctor --save report.json"))
def doctor(
    save: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the requests and replies, without any key, for a bug report."),
    ] = None,
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Try every feed live, and say which days a fetch would give. It takes about a quarter of an hour."""
    from rdnset.config.settings import load_settings
    from rdnset.jobs.diagnosing import examine

    diagnosis = examine(load_settings(data_dir), save, say)
    for warning in diagnosis.warnings:
        say(f"warning: {warning}")
    finish(as_json, diagnosis.to_json(), _report(diagnosis), Exit.DONE if diagnosis.is_healthy else Exit.PARTIAL)


def _result(probe: "Probe") -> str:
    if probe.is_off:
        return "off"
    if not probe.answered:
        return "NO REPLY"
    return "PROBLEM" if probe.problem else "ok"


def _out_of_reach(diagnosis: "Diagnosis") -> list[str]:
    series_by_days: dict[str, list[str]] = {}
    for name, holes in diagnosis.out_of_reach.items():
        series_by_days.setdefault(some([str(hole) for hole in holes]), []).append(name)
    lines = [f"{some(names)}: a fetch would lack {days}." for days, names in series_by_days.items()]
    return [*lines, "Shorter holes in other series than the targets show only in `rdnset build`."]


def _report(diagnosis: "Diagnosis") -> list[str]:
    rows = [(probe.feed, probe.host, _result(probe), probe.first_day) for probe in diagnosis.probes]
    table = grid(("feed", "host", "result", "back to"), rows)
    feeds_by_problem: dict[tuple[str, str], list[str]] = {}
    for probe in diagnosis.probes:
        if probe.problem:
            feeds_by_problem.setdefault((probe.host, probe.problem), []).append(probe.feed)
    remarks = [f"{host} ({', '.join(feeds)}): {problem}" for (host, problem), feeds in feeds_by_problem.items()]
    remarks += [f"note: {probe.feed}: {note}" for probe in diagnosis.probes for note in probe.notes]
    verdict = [*map(str, diagnosis.verdicts), diagnosis.advice, *_out_of_reach(diagnosis)]
    blocks = ["\n".join(paragraph(line) for line in lines if line) for lines in (remarks, verdict)]
    return ["\n\n".join(filter(None, [table, *blocks]))]
