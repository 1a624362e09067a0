"""The spans of the values that a mark or a rule of the user's has set aside, before any check saw them."""

from collections.abc import Iterator, Sequence

from rdnset.archive.history import History, Versions
from rdnset.catalog.marks import BY_USER, DOUBTED_FILE, FILE_DOUBTS, OUT_OF_RANGE, SET_ASIDE_REASONS
from rdnset.catalog.record import Series
from rdnset.catalog.series import SERIES
from rdnset.checks.withheld import Span
from rdnset.clock import timegrid
from rdnset.config.rules import Acceptance, SetAside
from rdnset.dataset.screening import RELEASED_BY, within
from rdnset.sources.common.tracks import Key

_ONE_SPAN_DAYS = 7
_CHECK_OF = {mark: check for check, mark in RELEASED_BY.items()}


def marked_spans(screened: History, rules: Sequence[SetAside]) -> Iterator[Span]:
    for key, versions in screened.set_aside.items():
        series = SERIES[key[0]]
        for rule in rules:
            is_named = within(versions, rule.slots(series.step))
            if rule.is_about(series.name) and rule.covers(key[1]) and is_named.any():
                yield Span("set_aside", key, versions[is_named], SET_ASIDE_REASONS[BY_USER], accepted=rule.reason)
        for mark in SET_ASIDE_REASONS:
            has_mark = versions.marks & mark != 0
            if mark != BY_USER:
                for part in _parts(key, versions[has_mark]):
                    check = "file" if mark == DOUBTED_FILE else "set_aside"
                    yield Span(check, key, part, _reason(series, part, mark), released_by=_CHECK_OF.get(mark, ""))
            versions = versions[~has_mark]


def accepted_spans(unscreened: History, accepted: Sequence[Acceptance]) -> Iterator[Span]:
    """Those that [[accept]] has brought back."""
    for acceptance in accepted:
        for key, versions in unscreened.versions.items() if acceptance.check in RELEASED_BY else ():
            series, mark = SERIES[key[0]], RELEASED_BY[acceptance.check]
            if acceptance.releases(acceptance.check, series.name):
                is_released = within(versions, acceptance.slots(series.step)) & (versions.marks & mark != 0)
                for part in _parts(key, versions[is_released]):
                    reason = _reason(series, part, mark)
                    yield Span(acceptance.check, key, part, reason, accepted=acceptance.reason, is_released=True)


def _parts(key: Key, versions: Versions) -> Iterator[Versions]:
    days = timegrid.day_of_slot(versions.slot, SERIES[key[0]].step)
    for _, _, rows in timegrid.periods(days, _ONE_SPAN_DAYS):
        yield versions[rows]


def _reason(series: Series, versions: Versions, mark: int) -> str:
    value, marks = float(versions.value[0]), int(versions.marks[0])
    if mark == DOUBTED_FILE:
        doubts = [doubt for bit, doubt in FILE_DOUBTS.items() if marks & bit]
        return f"its file is in doubt{', since ' if doubts else ''}{' and '.join(doubts)}"
    reason = SET_ASIDE_REASONS[mark]
    if mark == OUT_OF_RANGE:
        low, high = series.valid
        reason = f"{'the mean of quarter-hours ' if low <= value <= high else ''}outside {low:g} to {high:g}"
    return f"{value:g} {series.unit} is {reason}"
