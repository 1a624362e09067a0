"""The CSV exports of PSE's reports portal, from 2024-06-14: quarter-hours labelled in Warsaw time."""

import re

import numpy as np

from rdnset import timegrid
from rdnset.sources import pse_common
from rdnset.sources.layout import Layout
from rdnset.sources.reading import Hints, Reading
from rdnset.tabular.table import Table
from rdnset.timegrid import HOUR, QUARTER
from rdnset.timetypes import Durations, UtcMinutes

_DAY, _PERIOD = "doba(handlowa)?", "oreb.*"
_LOAD = {"load": "rzeczywistezapotrzebowaniekse(mw)?", "load_forecast": "prognozowanezapotrzebowaniekse(mw)?"}
_LOSSES = {"power_loss": "ubytkielektrowniane(mw)?", "network_loss": "ubytkisieciowe(mw)?"}
_COUNTRIES = {"cz": "czechy", "sk": "s.{0,3}owacja", "de": "niemcy", "se": "szwecja", "ua": "ukraina", "lt": "litwa"}


def _period_parts(text: str) -> tuple[int, int, int, int]:
    """The start's minute, and the end's hour, mark and minute. Other text gives an hour that no day has."""
    found = re.fullmatch(r"\d\d?a?:(\d\d) ?- ?(\d\d?)(a?):(\d\d)", text)
    return (int(found[1]), int(found[2]), bool(found[3]), int(found[4])) if found else (0, 99, 0, 0)


def _periods(table: Table, when: int) -> tuple[UtcMinutes, Durations]:
    """The start and length of each period. Only its end is spelt in one way across a clock change."""
    table.matching("datapublikacji")
    days, column = table.days(when), table.need(_PERIOD)
    index, texts = table.labels(column)
    parts = np.array([_period_parts(text) for text in texts])[index]
    start_minute, end_hour, marked, end_minute = parts.T
    marked = marked == 1
    end = (end_hour * HOUR + end_minute - 1) % timegrid.MINUTES_A_DAY + 1  # an end at 00:00 is 24:00
    minutes = (end_minute - start_minute - 1) % HOUR + 1
    table.refuse((end_hour > 24) | ~np.isin(minutes, (QUARTER, HOUR)), column, "is not a period like 00:00 - 00:15")
    just_before = days * timegrid.MINUTES_A_DAY + end - 1
    impossible = (marked & ~timegrid.is_repeated(just_before)) | (timegrid.is_skipped(just_before) & (end % HOUR != 0))
    table.refuse(impossible, column, "is no period of that day")
    return timegrid.from_period_end(days, end, marked) - minutes, minutes


def _load(table: Table, when: int, hints: Hints) -> Reading:
    reading, periods = Reading(), _periods(table, when)
    for series, pattern in _LOAD.items():
        if (column := table.find(pattern)) is not None:
            reading.add(series, "pse", table, column, *periods)
    return reading


def _flows(table: Table, when: int, hints: Hints) -> Reading:
    reading = Reading()
    patterns = {border: (f"{name}eksport(mw)?", f"{name}import(mw)?") for border, name in _COUNTRIES.items()}
    pse_common.add_flows(reading, table, *_periods(table, when), patterns, "point")
    return reading


def _losses(table: Table, when: int, hints: Hints) -> Reading:
    reading, (start, minutes) = Reading(), _periods(table, when)
    table.refuse(minutes != minutes[0], table.need(_PERIOD), "is not as long as the periods above")
    start = pse_common.whole_sums(table, start, int(minutes[0]), reading)
    table.matching("elektrownia|dost.*pnezdolno.*")
    pse_common.add_losses(reading, table, start, int(minutes[0]), _LOSSES, "kod.*", "point", null_is_zero=True)
    return reading


LAYOUTS = (
    Layout(
        name="PSE's portal export of load", dated_by=_DAY, signature=(_PERIOD, "|".join(_LOAD.values())), read=_load
    ),
    Layout(
        name="PSE's portal export of flows",
        dated_by=_DAY,
        signature=(_PERIOD, f"({'|'.join(_COUNTRIES.values())})eksport(mw)?"),
        read=_flows,
    ),
    Layout(
        name="PSE's portal export of losses",
        dated_by=_DAY,
        signature=(_PERIOD, "|".join(_LOSSES.values())),
        read=_losses,
    ),
)
