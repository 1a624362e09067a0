"""Which series of an imported file will not be used, and how the user can settle that."""

import re
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from rdnset.basics.wording import period, some
from rdnset.catalog.series import SERIES
from rdnset.checks.withheld import Withheld
from rdnset.clock import timegrid
from rdnset.config.rules import Acceptance
from rdnset.dataset.merge import days_of
from rdnset.dataset.own_files import Fit
from rdnset.intake.parsed_file import ParsedFile
from rdnset.intake.results import Unused
from rdnset.sources.common.reading import ColumnMapping, Hints
from rdnset.sources.own.options import as_typed
from rdnset.tabular.doubt import Doubt

_SAID_OTHERWISE = ("file", "set_aside")  # checks whose spans `import` has named already
_LEAST_SHARE = 0.01  # of a series' values; years of real data all have a few placeholders


def sorted_spans(file: ParsedFile, withheld: Sequence[Withheld]) -> tuple[list[Withheld], list[Withheld]]:
    """What the checks withhold of a file: of the series that this puts in doubt, and of the others."""
    spans = [s for s in withheld if file.entry.id in s.entries and s.check not in _SAID_OTHERWISE and not s.accepted]
    sizes = {SERIES[name].final_name: len(track.newest().slot) for (name, _), track in file.parsed.tracks.items()}
    lost = {name: sum(len(span.slots) for span in spans if span.series == name) for name in sizes}
    doubted = {name for name, size in sizes.items() if lost[name] >= _LEAST_SHARE * size}
    return [span for span in spans if span.series in doubted], [span for span in spans if span.series not in doubted]


def unused_series(
    file: ParsedFile,
    fits: dict[str, Fit],
    withheld: Sequence[Withheld],
    accepted: Sequence[Acceptance],
    hints: Hints,
    command: list[str],
) -> list[Unused]:
    """From what the file shows itself, its disagreement with the providers, and the spans that the checks withhold."""
    names = {SERIES[name].final_name for name, _ in file.parsed.tracks}
    released = {name for name in names if any(_releases_all(rule, name, file) for rule in accepted)}
    causes = [cause for cause in _causes(file, fits, withheld, hints, released) if cause[0]]
    doubted = tuple(dict.fromkeys([*hints.accept, *(name for names, *_ in causes for name in names)]))
    accept = shlex.join([*command, *as_typed(replace(hints, accept=doubted))])
    return [
        Unused(names, reason, shlex.join([*command, *as_typed(replace(hints, **options))]), accept, days)
        for names, reason, options, days in causes
    ]


def _releases_all(rule: Acceptance, name: str, file: ParsedFile) -> bool:
    slots = [track.slot for key, track in file.parsed.tracks.items() if SERIES[key[0]].final_name == name]
    accepted = rule.slots(SERIES[name].step)
    return rule.releases("file", name) and all(int(each[0]) in accepted and int(each[-1]) in accepted for each in slots)


def _causes(
    file: ParsedFile, fits: dict[str, Fit], withheld: Sequence[Withheld], hints: Hints, released: set[str]
) -> Iterator[tuple[list[str], str, dict[str, Any], str]]:
    """Each with its series, its reason, the options to try, and its days."""
    named = {SERIES[name].final_name for doubt in file.doubts for name in doubt.series} - released
    for doubt in file.doubts:
        names = [final for name in doubt.series if (final := SERIES[name].final_name) not in released]
        yield names, doubt.reason, _options_of(doubt, hints) if hints.own else {}, ""
    for name, fit in fits.items():
        if name not in released:
            first, last = map(timegrid.to_date, days_of(name, fit.doubted[[0, -1]]))
            yield [name], str(fit), _options_for(name, fit, hints), f"of {period(first, last)}"
    for name in dict.fromkeys(span.series for span in withheld if span.series not in named | fits.keys()):
        spans = sorted((span for span in withheld if span.series == name), key=lambda span: span.start)
        yield [name], spans[0].reason, {}, f"of {some([period(span.start, span.end) for span in spans])}"


def _options_for(name: str, fit: Fit, hints: Hints) -> dict[str, Any]:
    """A word in capitals stands for what only the user can know."""
    options: dict[str, Any] = {}
    if days := re.fullmatch(r"(\d) days? (\w+)", fit.shift or ""):
        options["shift_days"] = hints.shift_days + int(days[1]) * (1 if days[2] == "later" else -1)
    elif fit.shift and "minutes" in fit.shift:
        options["labels"] = "end" if "earlier" in fit.shift else "start"
    elif fit.shift:
        options |= {"timezone": "ZONE", "labels": "START_OR_END", "ignore_offsets": True}
    if fit.factor:
        options |= _with_a_unit(name, hints)
    return options


def _options_of(doubt: Doubt, hints: Hints) -> dict[str, Any]:
    return _with_a_unit(doubt.options["unit_of"], hints) if "unit_of" in doubt.options else doubt.options


def _with_a_unit(name: str, hints: Hints) -> dict[str, Any]:
    final_name = SERIES[name].final_name
    given = [mapping for mapping in hints.columns if mapping.series in (name, final_name)]
    others = [mapping for mapping in hints.columns if mapping not in given]
    return {"columns": (*others, ColumnMapping(given[0].heading if given else name, final_name, "UNIT"))}
