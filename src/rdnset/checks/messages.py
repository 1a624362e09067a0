"""Findings as lines of text."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date

from rdnset.basics.wording import period, some
from rdnset.catalog.columns import series_shown_by
from rdnset.catalog.record import Series
from rdnset.catalog.series import SERIES, TARGETS
from rdnset.checks.findings import Finding
from rdnset.clock import timegrid

_RECENT_DAYS, _MOST_LINES = 7, 2
_LONG_HOLE_DAYS = 4


def lines(findings: Sequence[Finding], strict: bool) -> Iterator[str]:
    """Failures first. Columns that share a finding share a line."""
    groups: dict[tuple[object, ...], list[Finding]] = defaultdict(list)
    for each in sorted(findings, key=lambda finding: not finding.fails(strict)):
        groups[each.check, each.period, each.providers, each.message, each.advice, each.accepted].append(each)
    for group in groups.values():
        first = group[0]
        word = "error" if first.fails(strict) else "accepted" if first.accepted else "warning"
        columns = some(list(dict.fromkeys(finding.column for finding in group)))
        place = f"{columns}, {first.period} ({', '.join(first.providers)})"
        yield f"{word}: {first.check}: {place}: {first.message}. {first.accepted or first.advice}".rstrip()


def brief(findings: Sequence[Finding], strict: bool, advise: Callable[[Series, date, date], str]) -> Iterator[str]:
    """Every failure, and then a few lines at most, so that the one that matters is read. `check` lists the rest."""
    yield from lines([finding for finding in findings if finding.fails(strict)], strict)
    mild = [finding for finding in findings if not finding.fails(strict) and not finding.accepted]
    withheld = [finding for finding in mild if finding.withheld]
    holes = [finding for finding in mild if finding.check == "hole"]
    yield from _newest_and_the_rest(withheld, "spans of earlier values are withheld")
    yield from _holes(holes, advise)
    yield from _newest_and_the_rest([each for each in mild if not each.withheld and each.check != "hole"], "findings")


def _newest_and_the_rest(findings: Sequence[Finding], rest_is: str) -> Iterator[str]:
    """What is recent gets its own line, and so does a single finding."""
    since = timegrid.local_date(timegrid.now()) - _RECENT_DAYS * timegrid.DAY
    shown = [finding for finding in findings if finding.end >= since or len(findings) == 1]
    shown = sorted(shown, key=lambda finding: finding.end)[-_MOST_LINES:]
    rest = [finding for finding in findings if finding not in shown]
    yield from lines([*shown, *rest] if len(rest) == 1 else shown, strict=False)
    if len(rest) > 1:
        checks, columns = (
            some(list(dict.fromkeys(getattr(each, name) for each in rest))) for name in ("check", "column")
        )
        yield f"warning: {checks}: {columns}: {len(rest)} {rest_is}. `rdnset check` lists them."


def _holes(holes: Sequence[Finding], advise: Callable[[Series, date, date], str]) -> Iterator[str]:
    """One line with one command. Long holes go before short ones, and a long hole in a price before all."""
    long = [hole for hole in holes if (hole.end - hole.start).days >= _LONG_HOLE_DAYS]
    named = [hole for hole in long if hole.column in TARGETS] or long or list(holes[-1:])
    if not named:
        return
    start, end = min(hole.start for hole in named), max(hole.end for hole in named)
    series = [SERIES[str(series_shown_by(hole.column))] for hole in named]
    sources = " ".join(dict.fromkeys(each.source for each in series))
    leading = next((each for each in series if each.source != "tge"), series[0])
    advice = advise(replace(leading, source=sources), start, end)
    columns = some(list(dict.fromkeys(hole.column for hole in named)))
    line = f"warning: hole: {columns}: nulls {'on' if start == end else 'within'} {period(start, end)}. {advice}"
    yield f"{line.rstrip()} `rdnset check` lists each hole." if len(holes) > 1 else line.rstrip()


def way_out(findings: Sequence[Finding], strict: bool) -> str:
    """The lines of rdnset.toml with which a failed release would pass."""
    blocks = []
    for finding in findings:
        if not finding.fails(strict):
            continue
        if finding.withheld:
            opening = f'[[set_aside]]  # agrees to leave these values out\nprovider = "{finding.providers[0]}"'
        else:
            opening = f'[[accept]]  # releases the tables as they are, so look at them first\ncheck = "{finding.check}"'
        days = f"start = {finding.start}\nend = {finding.end}"
        blocks.append(f'{opening}\ncolumn = "{finding.column}"\n{days}\nreason = "(say why)"')
    return "\n\n".join(["To release before the data are mended, add this to rdnset.toml:", *dict.fromkeys(blocks)])
