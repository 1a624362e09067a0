"""Checks of what is there: holes, values of lesser standing, and coverage lost since an earlier release."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from rdnset.archive.history import History
from rdnset.basics.arrays import Flags
from rdnset.basics.wording import counted
from rdnset.catalog.columns import Flag
from rdnset.catalog.record import Series
from rdnset.catalog.series import PSE_SEAM, SERIES
from rdnset.checks.check_input import CheckInput
from rdnset.checks.findings import Finding
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Days, UtcHours
from rdnset.dataset.cells import is_published
from rdnset.dataset.merge import days_of

PATCHY_DAYS = 14  # at the start of a series, where gaps are no hole that anyone could fill


def way_to_fill(series: Series, start: date, end: date, *, fetched: bool = False, ever_fetched: bool = True) -> str:
    """`fetched` says that the providers have just been asked.

    Once anything has been fetched the command needs --refetch, since days asked for lately are not asked again.
    """
    needs_rates = series.name in ("co2_eur", "brent_usd", "fixing_ii_price")
    sources = f"{series.source} fx" if needs_rates else series.source
    command = f"`rdnset fetch {sources} --start {start} --end {end}{' --refetch' if ever_fetched else ''}`"
    if series.name.startswith("fixing_i_"):
        ways_out = "`rdnset import` a file, or build with `--target fixing_ii_price`."
        return f"No provider gave it: {ways_out}" if fetched else f"Run {command}. If no provider has it, {ways_out}"
    if series.name == "load_forecast" and start < PSE_SEAM:
        early = f"Before {PSE_SEAM} it comes by `rdnset import` of PSE's load file, or with a token for ENTSO-E."
        if end < PSE_SEAM:
            return early
        return f"{early} {way_to_fill(series, PSE_SEAM, end, fetched=fetched, ever_fetched=ever_fetched)}"
    return f"No provider gave it. Try {command} later, or `rdnset import` a file." if fetched else f"Run {command}."


def holes(data: CheckInput) -> Iterator[Finding]:
    """Nulls in the tables for modelling, other than those that are not published yet or never were."""
    modelled = {name for table in ("full", "ex_ante") if table in data.tables for name in data.tables[table].cells}
    for name in data.columns:
        series = data.series_of(name)
        if name not in modelled or series.optional:
            continue
        is_hole = data.cells(name).flag == Flag.MISSING
        if series.group == "prices":
            is_hole &= data.grid.day <= data.newest_auction
        elif not series.daily:
            is_hole &= data.grid.day <= series.schedule.newest(np.array(data.newest_auction))
        if series.since and series.schedule.is_forecast:
            is_hole &= data.grid.day >= timegrid.day_number(series.since) + PATCHY_DAYS
        for period in data.periods(data.days_with(is_hole), join=31):
            count = np.count_nonzero(is_hole[data.hours_of(period)])
            message = f"{counted(int(count), 'hour is', 'hours are')} null"
            yield data.finding("hole", name, period, message, way_to_fill(series, *data.dates(period)))


def approximate_target(data: CheckInput) -> Iterator[Finding]:
    if (approximate := SERIES[data.target].approximate) is None:
        return
    providers, exact_from = approximate
    for span in data.spans[data.target]:
        start, end = date.fromisoformat(span["start"]), date.fromisoformat(span["end"])
        if span["provider"] in providers and start < exact_from:
            yield Finding(
                check="approximate",
                column=data.target,
                start=start,
                end=min(end, exact_from - timegrid.DAY),
                providers=(span["provider"],),
                message="this provider's price only roughly follows Fixing II in these years",
                advice=f"Import another provider's prices, or build with `--start {exact_from}`.",
            )


def lost(
    data: CheckInput, hours: UtcHours, flags: dict[str, Flags], version: str, history: History
) -> Iterator[Finding]:
    """Cells that the earlier release `version` had from a provider, and this one lacks. Set-aside ones may go."""
    rows = hours - data.grid.start
    is_inside = (rows >= 0) & (rows < len(data.grid))
    # A release ends with its last price, so setting that aside takes the whole row along.
    is_cut_off = ~is_inside & np.isin(timegrid.day_of(hours), _days_set_aside(history, data.target))
    advice = "Restore what left the archive, or accept the finding in rdnset.toml."
    for name, earlier in flags.items():
        now = data.cells(name).flag.take(rows, mode="clip")
        is_still_there = is_inside & (now >= 0) & is_published(now)
        is_gone = is_published(earlier) & ~is_still_there & ~is_cut_off
        if not is_gone.any():
            continue
        days = timegrid.day_of(hours[is_gone])
        for series in data.columns[name].inputs:
            days = days[~np.isin(days, _days_set_aside(history, series))]
        if len(days):
            start, end = timegrid.to_date(days[0]), timegrid.to_date(days[-1])
            providers = data.providers(data.series_of(name).name, start, end)
            message = f"{counted(len(days), 'hour')} that {version} had {'is' if len(days) == 1 else 'are'} gone"
            yield Finding("coverage", name, start, end, providers, message, advice)


def _days_set_aside(history: History, name: str) -> Days:
    slots = [rows.slot for (series, _), rows in history.set_aside.items() if name in (series, SERIES[series].euros_of)]
    return days_of(name, np.concatenate([np.zeros(0, int), *slots]))
