"""Checks of what is there: holes, values of lesser standing, and coverage lost since an earlier release."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from rdnset import timegrid
from rdnset.arrays import Flags
from rdnset.catalog.columns import Flag
from rdnset.catalog.record import Series
from rdnset.catalog.series import PSE_SEAM, SERIES
from rdnset.checks.check_input import CheckInput
from rdnset.checks.findings import Finding
from rdnset.dataset.cells import is_published
from rdnset.timetypes import UtcHours
from rdnset.wording import counted

PATCHY_DAYS = 14  # at the start of a series, where gaps are no hole that anyone could fill


def way_to_fill(series: Series, start: date, end: date, *, fetched: bool = False) -> str:
    """`fetched` says that the providers have just been asked."""
    sources = f"{series.source} fx" if series.name in ("co2_eur", "brent_usd", "fixing_ii_price") else series.source
    command = f"Run `rdnset fetch {sources} --start {start} --end {end}`"
    if series.name.startswith("fixing_i_"):
        ways_out = "`rdnset import` a file, or build with `--target fixing_ii_price`."
        return f"No provider gave it: {ways_out}" if fetched else f"{command}. If no provider has it, {ways_out}"
    if series.name == "load_forecast" and start < PSE_SEAM:
        return f"Before {PSE_SEAM} it comes by `rdnset import` of PSE's load file alone; from then, `rdnset fetch pse`."
    return "No provider gave it. Try later with --refetch, or `rdnset import` a file." if fetched else f"{command}."


def holes(data: CheckInput) -> Iterator[Finding]:
    """Nulls in the tables for modelling, other than those that are not published yet or never were."""
    modelled = {name for table in ("full", "ex_ante") if table in data.tables for name in data.tables[table].cells}
    for name, column in data.columns.items():
        series = SERIES[column.inputs[0]]
        if name not in modelled:
            continue
        missing = data.cells(name).flag == Flag.MISSING
        if not series.daily:
            due = (
                data.newest_auction
                if series.group == "prices"
                else series.schedule.newest(np.array(data.newest_auction))
            )
            missing &= data.grid.day <= due
        if series.since and series.schedule.is_forecast:
            missing &= data.grid.day >= timegrid.day_number(series.since) + PATCHY_DAYS
        for period in data.periods(data.days_with(missing), join=31):
            count = np.count_nonzero(missing[data.hours_of(period)])
            advice = way_to_fill(series, *data.dates(period))
            yield data.finding(
                "hole", name, period, f"{count:,} {'hour is' if count == 1 else 'hours are'} null", advice
            )


def approximate_target(data: CheckInput) -> Iterator[Finding]:
    if (approximate := SERIES[data.target].approximate) is None:
        return
    provider, exact_from = approximate
    for span in data.spans[data.target]:
        start, end = date.fromisoformat(span["start"]), date.fromisoformat(span["end"])
        if span["provider"] == provider and start < exact_from:
            yield Finding(
                check="approximate",
                column=data.target,
                start=start,
                end=min(end, exact_from - timegrid.DAY),
                providers=(provider,),
                message="this provider's price only roughly follows Fixing II in these years",
                advice=f"Import another provider's prices, or build with `--start {exact_from}`.",
            )


def lost(data: CheckInput, hours: UtcHours, flags: dict[str, Flags], version: str) -> Iterator[Finding]:
    """Cells that the earlier release `version` had from a provider, and this one has not."""
    rows = hours - data.grid.start
    is_inside = (rows >= 0) & (rows < len(data.grid))
    advice = "Restore what left the archive, or accept the finding in rdnset.toml."
    for name, earlier in flags.items():
        if name not in data.columns:
            continue
        now = data.cells(name).flag.take(rows, mode="clip")
        is_still_there = is_inside & (now >= 0) & is_published(now)
        is_gone = is_published(earlier) & ~is_still_there
        if is_gone.any():
            start, end = (timegrid.to_date(day) for day in timegrid.day_of(hours[is_gone][[0, -1]]))
            providers = data.providers(data.series_of(name).name, start, end)
            message = (
                f"{counted(int(is_gone.sum()), 'hour')} that {version} had {'is' if is_gone.sum() == 1 else 'are'} gone"
            )
            yield Finding("coverage", name, start, end, providers, message, advice)
