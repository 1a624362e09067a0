"""PSE's old site: hourly CSV reports through 2024-06-13, and the load file that can only be saved by hand."""

import re
from collections.abc import Sequence
from datetime import date
from functools import partial

import numpy as np

from rdnset import timegrid
from rdnset.catalog.series import FIRST_DAY, PSE_SEAM, in_group
from rdnset.errors import GarbledError
from rdnset.sources import pse_common
from rdnset.sources.feed import Feed, Host, Refusal
from rdnset.sources.layout import Layout
from rdnset.sources.reading import Hints, Reading
from rdnset.tabular.table import Table
from rdnset.timegrid import HOUR
from rdnset.timetypes import UtcMinutes

_DAY, _HOUR = "data|date", "godzina|godz|hour"
_LOAD = "(krajowezapotrzebowanienamoc|actualtotalload|rzeczywistezapotrzebowaniekse)(mw)?"
_FORECAST = "(forecasteddayaheadtotalload|dobowaprognozazapotrzebowaniakse)(mw)?"
_PLANT, _NETWORK = ".*ubytkuelektrownianego(mw)?", ".*ubytkusieciowego(mw)?"
# Columns are named after the neighbouring operator. SVK is Sweden's, not Slovakia.
_OPERATORS = {"cz": "ceps", "sk": "seps", "de": "50hzt", "se": "svk", "ua": "ua", "lt": "lit"}


def _without_exponent(text: str) -> str:
    return f"{float(text.replace(',', '.')):g}" if re.fullmatch(r"\d([.,]\d+)?e\+?0?[01]", text) else text


def hour_starts(table: Table, when: int) -> UtcMinutes:
    """Rows can be absent, so each is placed by its label."""
    days, column = table.days(when), table.need(_HOUR)
    index, texts = table.labels(column)
    found = [re.fullmatch(r"(\d\d?)(?:[.,]0+)? ?(a?)", _without_exponent(text)) for text in texts]
    number = np.array([int(label[1]) if label else 0 for label in found])[index]
    marked = np.array([bool(label and label[2]) for label in found])[index]
    table.refuse((number < 1) | (number > 24), column, "is not an hour from 1 to 24, or 2A")
    table.refuse(marked & ((number != 2) | (timegrid.hours_in(days) != 25)), column, "is no hour of that day")
    return timegrid.from_hour_number(days, number, marked)


def _load(table: Table, when: int, hints: Hints) -> Reading:
    reading, start = Reading(), hour_starts(table, when)
    table.matching("(sumaryczna)?generacja.*|krajowesaldo.*")
    for series, pattern in (("load", _LOAD), ("load_forecast", _FORECAST)):
        if (column := table.find(pattern)) is not None:
            reading.add(series, "pse", table, column, start, HOUR, usual_mark="comma")
    return reading


def _flows(table: Table, when: int, hints: Hints) -> Reading:
    reading = Reading()
    patterns = {border: (f"{code}exp(mw)?", f"{code}imp(mw)?") for border, code in _OPERATORS.items()}
    pse_common.add_flows(reading, table, hour_starts(table, when), HOUR, patterns, "comma")
    return reading


def _losses(table: Table, when: int, hints: Hints) -> Reading:
    reading = Reading()
    start = pse_common.whole_sums(table, hour_starts(table, when), HOUR, reading)
    table.matching("dost.*pnezdolno.*|elektrownia")
    pse_common.add_losses(
        reading, table, start, HOUR, {"power_loss": _PLANT, "network_loss": _NETWORK}, "kodjw", "comma"
    )
    return reading


LOAD = Layout(name="PSE's hourly load", dated_by=_DAY, signature=(_HOUR, f"{_LOAD}|{_FORECAST}"), read=_load)
FLOWS = Layout(
    name="PSE's hourly flows",
    dated_by=_DAY,
    signature=(_HOUR, f"({'|'.join(_OPERATORS.values())})(exp|imp)(mw)?"),
    read=_flows,
)
LOSSES = Layout(name="PSE's hourly losses", dated_by=_DAY, signature=(_HOUR, f"{_PLANT}|{_NETWORK}"), read=_losses)
LAYOUTS = (LOAD, FLOWS, LOSSES)


def read_report(layout: Layout, pages: Sequence[bytes], hints: Hints) -> Reading:
    reading = layout.read_reply(pages, hints)
    if hints.last and not pages[0].endswith(b"\n"):
        last_hour = timegrid.midnight(timegrid.day_number(hints.last) + 1) - 1
        if not any((samples.start == last_hour * HOUR).any() for samples in reading.samples):
            raise GarbledError("the reply breaks off in the middle of a row.")
    return reading


def _feed(name: str, code: str, layout: Layout, series: tuple[str, ...], urgency: int) -> Feed:
    def url(first: date, last: date, _: object) -> str:
        return f"https://www.pse.pl/getcsv/-/export/csv/{code}/data_od/{first:%Y%m%d}/data_do/{last:%Y%m%d}"

    return Feed(
        name=name,
        provider="pse",
        host=Host("www.pse.pl", pause=15, timeout=240, slow=True),
        series=series,
        reach=lambda now: (FIRST_DAY, min(PSE_SEAM, timegrid.local_date(now)) - timegrid.DAY),
        url=url,
        read=partial(read_report, layout),
        max_days=31,
        min_days=2,
        seconds_a_day=2,
        urgency=urgency,
        may_cut=True,
        refusal=lambda status, text: Refusal("empty") if status == 404 else None,
    )


FEEDS = (
    _feed("pse-old-losses", "PL_WYK_UBYTKI", LOSSES, in_group("losses"), urgency=1),  # no other provider has them
    _feed("pse-old-load", "PL_WYK_KSE", LOAD, ("load",), urgency=0),
    _feed("pse-old-flows", "PL_WYK_WYM", FLOWS, in_group("flows"), urgency=0),
)
