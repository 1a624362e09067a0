"""The CSV exports of PSE's reports portal, from 2024-06-14: quarter-hours labelled in Warsaw time."""

import re

import numpy as np

from rdnset import timegrid
from rdnset.arrays import Ints
from rdnset.sources import pse_common
from rdnset.sources.layout import Layout
from rdnset.sources.reading import Hints, Reading
from rdnset.tabular.table import Table
from rdnset.timegrid import HOUR, QUARTER

_DAY, _PERIOD = "doba(handlowa)?", "oreb.*"
_LOAD = {"load": "rzeczywistezapotrzebowaniekse(mw)?", "load_forecast": "prognozowanezapotrzebowaniekse(mw)?"}
_LOSSES = {"power_loss": "ubytkielektrowniane(mw)?", "network_loss": "ubytkisieciowe(mw)?"}
_COUNTRIES = {"cz": "czechy", "sk": "s.{0,3}owacja", "de": "niemcy", "se": "szwecja", "ua": "ukraina", "lt": "litwa"}


def _periods(table: Table, when: int) -> tuple[Ints, Ints]:
    """The start and length of each period. Only its end is spelt in one way across a clock change."""
    table.matching("datapublikacji")
    days, column = table.days(when), table.need(_PERIOD)
    index, texts = table.labels(column)
    found = [re.fullmatch(r"\d\d?a?:(\d\d) ?- ?(\d\d?)(a?):(\d\d)", text) for text in texts]
    parts = np.array([(int(f[1]), int(f[2]), bool(f[3]), int(f[4])) if f else (0, 99, 0, 0) for f in found])[index]
    end, marked = (parts[:, 1] * 60 + parts[:, 3] - 1) % timegrid.MINUTES_A_DAY + 1, parts[:, 2] == 1
    minutes = (parts[:, 3] - parts[:, 0] - 1) % HOUR + 1
    table.refuse((parts[:, 1] > 24) | ~np.isin(minutes, (QUARTER, HOUR)), column, "is not a period like 00:00 - 00:15")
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
    Layout("PSE's portal export of load", _DAY, (_PERIOD, "|".join(_LOAD.values())), _load),
    Layout("PSE's portal export of flows", _DAY, (_PERIOD, f"({'|'.join(_COUNTRIES.values())})eksport(mw)?"), _flows),
    Layout("PSE's portal export of losses", _DAY, (_PERIOD, "|".join(_LOSSES.values())), _losses),
)
