"""Findings as lines of text."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date

from rdnset.basics.wording import some
from rdnset.catalog.columns import series_shown_by
from rdnset.catalog.record import Series
from rdnset.catalog.series import SERIES
from rdnset.checks.findings import Finding

_MOST_WARNINGS = 12
_ENDED_BY_SETTING_ASIDE = ("range", "sign", "copy")  # of the other checks, the period is not that of the wrong values


def lines(findings: Sequence[Finding], strict: bool) -> Iterator[str]:
    """Failures first. Columns that share a finding share a line."""
    groups: dict[tuple[object, ...], list[Finding]] = defaultdict(list)
    for each in sorted(findings, key=lambda finding: not finding.fails(strict)):
        groups[each.check, each.period, each.providers, each.message, each.advice, each.accepted].append(each)
    for group in groups.values():
        first = group[0]
        word = "error" if first.fails(strict) else "accepted" if first.accepted else "warning"
        place = f"{some([finding.column for finding in group])}, {first.period} ({', '.join(first.providers)})"
        yield f"{word}: {first.check}: {place}: {first.message}. {first.accepted or first.advice}"


def brief(findings: Sequence[Finding], strict: bool, advise: Callable[[Series, date, date], str]) -> Iterator[str]:
    """Every failure, but for holes only one line a group of series, with the command that would fill them."""
    yield from lines([finding for finding in findings if finding.fails(strict)], strict)
    mild = [finding for finding in findings if not finding.fails(strict) and not finding.accepted]
    holes: dict[str, list[Finding]] = defaultdict(list)
    for finding in mild:
        if finding.check == "hole":
            holes[SERIES[str(series_shown_by(finding.column))].group].append(finding)
    for group in holes.values():
        series = SERIES[str(series_shown_by(group[0].column))]
        columns = some(list(dict.fromkeys(finding.column for finding in group)))
        periods = some(sorted({finding.period for finding in group}))
        advice = advise(series, min(each.start for each in group), max(each.end for each in group))
        yield f"warning: hole: {columns}: nulls on {periods}. {advice}".rstrip()
    others = list(lines([finding for finding in mild if finding.check != "hole"], strict))
    yield from others[:_MOST_WARNINGS]
    if len(others) > _MOST_WARNINGS:
        yield f"warning: {len(others) - _MOST_WARNINGS} more; `rdnset check` lists them all."


def way_out(findings: Sequence[Finding], strict: bool) -> str:
    """The lines of rdnset.toml with which a failed release would pass."""
    blocks = []
    for finding in findings:
        if not finding.fails(strict):
            continue
        if finding.check in _ENDED_BY_SETTING_ASIDE and not strict and series_shown_by(finding.column):
            opening = "[[set_aside]]  # leaves these values out"
        else:
            opening = f'[[accept]]  # ships the values as they are, so look at them first\ncheck = "{finding.check}"'
        days = f"start = {finding.start}\nend = {finding.end}"
        blocks.append(f'{opening}\ncolumn = "{finding.column}"\n{days}\nreason = "(say why)"')
    return "\n\n".join(["To release before the data are mended, add this to rdnset.toml:", *dict.fromkeys(blocks)])
