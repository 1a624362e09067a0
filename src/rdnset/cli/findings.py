"""Findings as lines for a terminal."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from rdnset.wording import some

if TYPE_CHECKING:
    from rdnset.checks.findings import Finding

_MOST_WARNINGS = 12


def lines(findings: Sequence["Finding"], strict: bool) -> Iterator[str]:
    """Failures first. Columns that share a finding share a line."""
    groups: dict[tuple[object, ...], list[Finding]] = defaultdict(list)
    for f in sorted(findings, key=lambda finding: not finding.fails(strict)):
        groups[f.check, f.period, f.providers, f.message, f.advice, f.accepted].append(f)
    for f, *others in groups.values():
        word = "error" if f.fails(strict) else "accepted" if f.accepted else "warning"
        columns = some([finding.column for finding in (f, *others)])
        place = f"{columns}, {f.period} ({', '.join(f.providers)})"
        yield f"{word}: {f.check}: {place}: {f.message}. {f.accepted or f.advice}"


def brief(findings: Sequence["Finding"], strict: bool) -> Iterator[str]:
    """Every failure, but for holes only one line a source, with the command that would fill them."""
    from rdnset.catalog.columns import columns_of
    from rdnset.catalog.series import SERIES
    from rdnset.checks.coverage import way_to_fill

    yield from lines([f for f in findings if f.fails(strict)], strict)
    mild = [f for f in findings if not f.fails(strict) and not f.accepted]
    series_of = {column.name: column.inputs[0] for column in columns_of("full") if column.inputs}
    holes: dict[str, list[Finding]] = defaultdict(list)
    for finding in (f for f in mild if f.check == "hole"):
        holes[SERIES[series_of.get(finding.column, finding.column)].group].append(finding)
    for group in holes.values():
        periods = sorted({finding.period for finding in group})
        series = SERIES[series_of.get(group[0].column, group[0].column)]
        advice = way_to_fill(series, min(f.start for f in group), max(f.end for f in group))
        yield f"warning: hole: {some(list(dict.fromkeys(f.column for f in group)))}: nulls on {some(periods)}. {advice}"
    others = list(lines([f for f in mild if f.check != "hole"], strict))
    yield from others[:_MOST_WARNINGS]
    if len(others) > _MOST_WARNINGS:
        yield f"warning: {len(others) - _MOST_WARNINGS} more; `rdnset check` lists them all."
