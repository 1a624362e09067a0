"""The report's first screen: whether tomorrow is ready, what was withheld, and what prices did."""

from collections.abc import Sequence

import pandas as pd

from rdnset.basics.wording import counted, some
from rdnset.checks.findings import Finding
from rdnset.clock import timegrid
from rdnset.release.page import Section, Tile
from rdnset.release.reader import Release

_PEAK_HOURS = range(7, 22)  # as in TGE's peak contracts, on working days
_MOST_SPANS_NAMED = 3


def is_peak(full: pd.DataFrame) -> "pd.Series[bool]":
    return (full["day_of_week"] < 5) & (full["is_holiday"] == 0) & full["hour"].isin(_PEAK_HOURS)


def headlines(release: Release, full: pd.DataFrame, findings: Sequence[Finding]) -> Section:
    """`full` is indexed by Warsaw time. It and the findings are those of the report's range."""
    withheld = sorted((each for each in findings if each.withheld), key=lambda each: each.end, reverse=True)
    week_starts = full["delivery_date"].iloc[-1] - 6 * timegrid.DAY
    recent = [each for each in withheld if each.end >= week_starts]
    items = [
        f"Withheld: {each.column}, {each.period} ({', '.join(each.providers)}): {each.message}"
        for each in recent[:_MOST_SPANS_NAMED]
    ]
    tiles = [_tomorrow(release), _withheld(len(recent), len(withheld)), *_prices(full, release.target)]
    return Section("", tiles=tiles, items=items)


def _tomorrow(release: Release) -> Tile:
    tomorrow = timegrid.local_date(timegrid.now()) + timegrid.DAY
    label = f"Tomorrow, {tomorrow}"
    next_day = release.facts.get("ex_ante", {}).get("next_day")
    if release.failures:
        return Tile(label, "Not ready", "This release failed its checks.", "bad")
    if release.facts["newest_auction"] >= str(tomorrow) and release.facts["end"] >= str(tomorrow):
        return Tile(label, "Prices are in", "Its auction is over.", "good")
    if not next_day:
        return Tile(label, "Not ready", "This release has no day to forecast.", "bad")
    lacks = f"lacks {some(next_day['missing'], 3)}"
    if next_day["day"] != str(tomorrow):
        state = "is ready" if next_day["ready"] else lacks
        return Tile(label, "Not in this release", f"Its day to forecast, {next_day['day']}, {state}.", "bad")
    if not next_day["ready"]:
        return Tile(label, "Not ready", f"It {lacks}.", "bad")
    filled = next_day["filled"]
    return Tile(label, "Ready", f"Gaps are filled in {some(filled, 3)}." if filled else "No input is late.", "good")


def _withheld(recent: int, in_all: int) -> Tile:
    note = f"Before that: {counted(in_all - recent, 'span') if in_all > recent else 'nothing'}."
    value = counted(recent, "span") if recent else "Nothing"
    return Tile("Withheld in the last week", value, note, "bad" if recent else "good")


def _prices(full: pd.DataFrame, target: str) -> list[Tile]:
    """Of the newest day that has any."""
    priced = full.dropna(subset=target)
    day = priced["delivery_date"].iloc[-1]
    rows, before = (priced[priced["delivery_date"] == each] for each in (day, day - timegrid.DAY))
    price, peak = rows[target], rows[target][is_peak(rows)]
    note = "PLN/MWh"
    if len(rows) < timegrid.hours_in(timegrid.day_number(day)):
        note += f", from only {counted(len(rows), 'hour')}"
    elif len(before) == timegrid.hours_in(timegrid.day_number(day) - 1):
        note += f", {price.mean() - before[target].mean():+,.2f} on the day before"
    return [
        Tile(f"Base on {day}", f"{price.mean():,.2f}", note),
        Tile("Peak", f"{peak.mean():,.2f}", "07:00 to 22:00")
        if len(peak)
        else Tile("Peak", "–", "Only on working days"),
        Tile("Cheapest hour", f"{price.min():,.2f}", f"at {price.idxmin():%H:%M}"),
        Tile("Dearest hour", f"{price.max():,.2f}", f"at {price.idxmax():%H:%M}"),
    ]
