"""The command `doctor`."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rdnset.basics.errors import Exit
from rdnset.basics.wording import counted, some
from rdnset.cli.common import DataDir, Json, example, finish, paragraph, say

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


def _report(diagnosis: "Diagnosis") -> str:
    """What needs action comes first. A feed that works is only counted."""
    probes = diagnosis.probes
    problems = _once_each("problem", ((probe, probe.problem) for probe in probes if probe.problem))
    notes = _once_each("note", ((probe, note) for probe in probes if not probe.is_off for note in probe.notes))
    blocks = (
        [*problems, diagnosis.advice],
        [_feeds_line(probes), *notes],
        [*map(str, diagnosis.verdicts), *_out_of_reach(diagnosis)],
    )
    texts = ["\n".join(paragraph(line) for line in lines if line) for lines in blocks]
    return "\n\n".join(filter(None, texts))


def _once_each(word: str, remarks: Iterable[tuple["Probe", str]]) -> Iterator[str]:
    """The feeds of one address that share a remark share a line."""
    feeds: dict[tuple[str, str], list[str]] = {}
    for probe, remark in remarks:
        feeds.setdefault((probe.host, remark), []).append(probe.feed)
    for (host, remark), names in feeds.items():
        yield f"{word}: {host} ({some(names)}): {remark}"


def _feeds_line(probes: list["Probe"]) -> str:
    asked = [probe for probe in probes if not probe.is_off]
    working = sum(not probe.problem for probe in asked)
    sentences = [f"Working: {working} of {counted(len(asked), 'feed')}."]
    providers_asked = {probe.provider for probe in asked}
    if off := list(dict.fromkeys(probe.provider for probe in probes if probe.provider not in providers_asked)):
        sentences.append(f"Switched off: {', '.join(off)}.")
    return " ".join([*sentences, "--json lists each feed with its first day."])


def _out_of_reach(diagnosis: "Diagnosis") -> list[str]:
    series_by_days: dict[str, list[str]] = {}
    for name, holes in diagnosis.out_of_reach.items():
        series_by_days.setdefault(some([str(hole) for hole in holes]), []).append(name)
    lines = [f"{some(names)}: a fetch would lack {days}." for days, names in series_by_days.items()]
    return [*lines, "Shorter holes in other series than the targets show only in `rdnset build`."]
