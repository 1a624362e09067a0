"""Which inputs a run should have by now."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time

from rdnset.archive.history import History
from rdnset.basics.wording import some
from rdnset.catalog.columns import Column, columns_of
from rdnset.catalog.schedules import FIRST_CUT_OFF, LOAD_FORECAST, SAME_DAY_DUE_AT, SECOND_CUT_OFF
from rdnset.catalog.series import SERIES, TARGETS
from rdnset.checks import freshness
from rdnset.checks.findings import Finding
from rdnset.clock import timegrid
from rdnset.config.options import BuildOptions
from rdnset.config.settings import Settings


def _is_needed(column: Column, options: BuildOptions) -> bool:
    """The coupled price as the target is the way out for those who cannot get Fixing I."""
    does_without_fixing_i = options.target == TARGETS[1] and options.cut_off != SECOND_CUT_OFF
    return not (does_without_fixing_i and any(name.startswith("fixing_i_") for name in column.inputs))


def due_inputs(columns: Iterable[Column], settings: Settings, options: BuildOptions, now: datetime) -> list[Column]:
    """Of these lacking inputs for tomorrow, those of a series whose newest values should have come.

    A hole further back was told when it was new, and tomorrow does not wait for it.
    """
    due = [column for column in columns if _is_needed(column, options) and _is_due(column, settings, now)]
    late = {name for column in due for name in column.inputs if _reads_no_older_day(column, name)}
    return [column for column in due if late.intersection(column.inputs)]


def _reads_no_older_day(column: Column, name: str) -> bool:
    return column.span <= SERIES[name].schedule.lag_at(FIRST_CUT_OFF)


def missing_line(day: date, missing: Sequence[Column]) -> str:
    series = dict.fromkeys(name for column in missing for name in column.inputs)
    return (
        f"Inputs for {day} are due but have not come: {some(list(series), 12)}. "
        f"Null in ex_ante, or filled from earlier days: {some([column.name for column in missing], 12)}. "
        "Run `rdnset refresh` again later; `rdnset doctor` shows what the providers answer, "
        "and `rdnset check` what came but was withheld."
    )


def stale_series(
    settings: Settings, options: BuildOptions, last_day: date, history: History, *, unseen_too: bool
) -> Iterator[Finding]:
    tables = ("full", "ex_ante") if options.ex_ante else ("full",)
    columns = [column for table in tables for column in columns_of(table, options.target)]
    names = dict.fromkeys(name for column in columns if _is_needed(column, options) for name in column.inputs)
    now, providers_off = timegrid.now(), settings.providers_off
    return freshness.stale(history, names, now, providers_off, last_day, target=options.target, unseen_too=unseen_too)


def all_due_at(cut_off: str) -> time:
    """From this time of day in Warsaw, every input for tomorrow should be out."""
    return SAME_DAY_DUE_AT if cut_off == SECOND_CUT_OFF else LOAD_FORECAST.due_at


def _is_due(column: Column, settings: Settings, now: datetime) -> bool:
    """Nothing is due from a series or from providers that are switched off."""
    clock = now.astimezone(timegrid.WARSAW).time()
    for series in (SERIES[name] for name in column.inputs):
        if series.name in settings.series_off or not freshness.fetched_from(series, settings.providers_off):
            return False
        is_same_day = column.rule == "series" and series.schedule.grows_between_cut_offs
        if clock < (SAME_DAY_DUE_AT if is_same_day else series.schedule.due_at):
            return False
    return True
