"""Which days train a model, and which test it."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np

from rdnset.basics.arrays import Mask
from rdnset.basics.errors import UsageError
from rdnset.clock.timegrid import Grid, day_number, to_date
from rdnset.forecast.panel import Panel

PERIODS = {"calm": (2016, 2019), "turbulent": (2020, 2023)}
FEWEST_TRAINING_DAYS = 21  # a week to start the lags, and two to see each weekday twice
_YEAR = 365


@dataclass(frozen=True)
class Span:
    """Delivery days, both ends included."""

    first: int
    last: int

    @classmethod
    def of_years(cls, first: int, last: int) -> "Span":
        return cls(day_number(date(first, 1, 1)), day_number(date(last, 12, 31)))

    def rows(self, grid: Grid) -> Mask:
        return (grid.day >= self.first) & (grid.day <= self.last)

    def to_json(self) -> dict[str, str]:
        return {"start": str(to_date(self.first)), "end": str(to_date(self.last))}

    def __str__(self) -> str:
        return f"{to_date(self.first)} to {to_date(self.last)}"


@dataclass(frozen=True)
class Split:
    train: Span
    test: Span
    notes: tuple[str, ...] = ()


def parse_span(text: str, option: str) -> Span:
    def one(part: str) -> Span:
        if re.fullmatch(r"\d{4}", part):
            return Span.of_years(int(part), int(part))
        day = day_number(date.fromisoformat(part))
        return Span(day, day)

    first, colon, last = text.partition(":")
    try:
        span = Span(one(first.strip()).first, one((last if colon else first).strip()).last)
    except ValueError:
        raise UsageError(
            f"{option}: {text!r} is not a range. Write it like 2019, 2017:2018 or 2024-06-01:2024-09-30."
        ) from None
    if span.first > span.last:
        raise UsageError(f"{option}: {text!r} ends before it starts. Put the earlier end first.")
    return span


def covered(panel: Panel) -> Span:
    """From the first through the last day that has a target."""
    days = panel.grid.day[panel.known]
    return Span(int(days[0]), int(days[-1]))


def days_between(panel: Panel, start: date | None, end: date | None) -> Span:
    """--start and --end. An end that is not given is the panel's."""
    if start and end and start > end:
        raise UsageError(f"The range starts on {start}, after its end on {end}. Check --start and --end.")
    whole = covered(panel)
    first = day_number(start) if start else whole.first
    last = day_number(end) if end else whole.last
    return Span(first if start else min(first, last), last if end else max(first, last))


def within(panel: Panel, span: Span, option: str) -> tuple[Span, list[str]]:
    """The part of `span` that the panel covers, and a note if that is not all of it."""
    whole = covered(panel)
    if not (span.rows(panel.grid) & panel.known).any():
        raise UsageError(
            f"{option}: {panel.table} has no {panel.target} for {span}; it runs from {whole}. "
            "Choose other days, or build a release that covers these."
        )
    part = Span(max(span.first, whole.first), min(span.last, whole.last))
    return part, [] if part == span else [f"{option}: of {span}, the release covers only {part}."]


def _asked(panel: Panel, train: str | None, test: str | None, period: str | None) -> Split:
    if period is not None:
        if train is not None or test is not None:
            raise UsageError("--period sets the training and the test days. Give it, or --train and --test, not both.")
        if period.lower() not in PERIODS:
            raise UsageError(f"--period: {period!r} is not known. Use one of: {', '.join(PERIODS)}.")
        first, last = PERIODS[period.lower()]
        return Split(Span.of_years(first, last - 1), Span.of_years(last, last))
    if train is not None and test is not None:
        return Split(parse_span(train, "--train"), parse_span(test, "--test"))
    if train is not None or test is not None:
        raise UsageError("--train and --test go together. Give both, like --train 2017:2018 --test 2019.")
    whole = covered(panel)
    tested = min(_YEAR, max(1, (whole.last - whole.first + 1) // 4))
    start = whole.last - tested + 1
    spans = Span(max(whole.first, start - 3 * _YEAR), start - 1), Span(start, whole.last)
    return Split(*spans, (f"No split was given, so {spans[0]} trains and {spans[1]} tests. See --train and --test.",))


def choose_split(panel: Panel, train: str | None, test: str | None, period: str | None) -> Split:
    asked = _asked(panel, train, test, period)
    if asked.test.first <= asked.train.last:
        fault = "come before" if asked.test.last < asked.train.first else "overlap"
        raise UsageError(
            f"The test days ({asked.test}) {fault} the training days ({asked.train}), so the models would see "
            "the future. Start --test after the end of --train."
        )
    options = ("--train", "--test") if period is None else (f"--period {period}",) * 2
    training, cut_train = within(panel, asked.train, options[0])
    testing, cut_test = within(panel, asked.test, options[1])
    days = len(np.unique(panel.grid.day[training.rows(panel.grid) & panel.known]))
    if days < FEWEST_TRAINING_DAYS:
        raise UsageError(
            f"{options[0]}: {training} has a target on {days} of the {FEWEST_TRAINING_DAYS} days that training "
            "needs at least. Give it more days."
        )
    return Split(training, testing, (*asked.notes, *cut_train, *cut_test))
