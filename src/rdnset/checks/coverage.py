"""Checks of what the finished tables hold: holes, and a target of lesser standing."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from rdnset.basics.wording import counted
from rdnset.catalog.columns import Column, Flag
from rdnset.catalog.record import Series
from rdnset.catalog.series import PSE_SEAM, SERIES
from rdnset.checks.findings import Finding
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Days
from rdnset.dataset.provenance import Spans
from rdnset.dataset.tables import Dataset, Table

PATCHY_DAYS = 14  # at the start of a series, where gaps are no hole that anyone could fill
_ONE_HOLE_DAYS = 31


def way_to_fill(series: Series, start: date, end: date, *, fetched: bool = False, ever_fetched: bool = True) -> str:
    """`fetched` says that the providers have just been asked.

    Once anything has been fetched the command needs --refetch, since days asked for lately are not asked again.
    A long hole is history that was never asked for, as after `fetch --quick`.
    """
    was_asked = ever_fetched and (end - start).days <= _ONE_HOLE_DAYS
    needs_rates = series.name in ("co2_eur", "brent_usd", "fixing_ii_price")
    sources = f"{series.source} fx" if needs_rates and "fx" not in series.source else series.source
    command = f"`rdnset fetch {sources} --start {start} --end {end}{' --refetch' if was_asked else ''}`"
    if series.name.startswith("fixing_i_"):
        ways_out = "`rdnset import` a file, or build with `--target fixing_ii_price`."
        return f"No provider gave it: {ways_out}" if fetched else f"Run {command}. If no provider has it, {ways_out}"
    if series.name == "load_forecast" and start < PSE_SEAM:
        early = f"Before {PSE_SEAM} it comes by `rdnset import` of PSE's load file, or with a token for ENTSO-E."
        if end < PSE_SEAM:
            return early
        return f"{early} {way_to_fill(series, PSE_SEAM, end, fetched=fetched, ever_fetched=ever_fetched)}"
    return f"No provider gave it. Try {command} later, or `rdnset import` a file." if fetched else f"Run {command}."


def plain_columns(table: Table, *, ex_ante: bool = False) -> list[Column]:
    """Those that show one provider's series. Most columns of `ex_ante` show another day's values."""
    plain = [column for column in table.columns if column.rule in ("unfilled", "series", "in_pln")]
    return [column for column in plain if not ex_ante or column.name == column.inputs[0]]


def suppliers(spans: Spans, series: str, start: date, end: date) -> tuple[str, ...]:
    """Those that supplied the period; where none did, those that could."""
    within = [span for span in spans.get(series, []) if span["start"] <= str(end) and span["end"] >= str(start)]
    return tuple(dict.fromkeys(span["provider"] for span in within)) or SERIES[series].providers


def holes(dataset: Dataset, spans: Spans, newest_auction: int) -> Iterator[Finding]:
    """Nulls in the tables for modelling, other than those that are not published yet or never were."""
    judged = set()
    for name in ("full", "ex_ante"):
        table = dataset.tables.get(name)
        for column in plain_columns(table, ex_ante=name == "ex_ante") if table else ():
            series = SERIES[column.inputs[0]]
            if table and column.name not in judged and not series.optional:
                judged.add(column.name)
                null_days = timegrid.day_of(np.asarray(table.slots[table.cells[column.name].flag == Flag.MISSING]))
                for start, end, rows in timegrid.periods(_due(series, null_days, newest_auction), _ONE_HOLE_DAYS):
                    message = f"{counted(int(rows.stop - rows.start), 'hour is', 'hours are')} null"
                    providers = suppliers(spans, series.name, start, end)
                    yield Finding("hole", column.name, start, end, providers, message, way_to_fill(series, start, end))


def _due(series: Series, days: Days, newest_auction: int) -> Days:
    if series.group == "prices":
        days = days[days <= newest_auction]
    elif not series.daily:
        days = days[days <= series.schedule.newest(np.array(newest_auction))]
    if series.since and series.schedule.is_forecast:
        days = days[days >= timegrid.day_number(series.since) + PATCHY_DAYS]
    return days


def approximate_target(target: str, spans: Spans) -> Iterator[Finding]:
    if (approximate := SERIES[target].approximate) is None:
        return
    providers, exact_from = approximate
    for span in spans[target]:
        start, end = date.fromisoformat(span["start"]), date.fromisoformat(span["end"])
        if span["provider"] in providers and start < exact_from:
            yield Finding(
                check="approximate",
                column=target,
                start=start,
                end=min(end, exact_from - timegrid.DAY),
                providers=(span["provider"],),
                message="this provider's price only roughly follows Fixing II in these years",
                advice=f"Import another provider's prices, or build with `--start {exact_from}`.",
            )
