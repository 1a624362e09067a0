"""The exports of PSE's reports portal, from 2024-06-14: quarter-hours labelled in Warsaw time."""

import numpy as np

from rdnset.basics.arrays import Codes
from rdnset.clock.timetypes import Durations, UtcMinutes
from rdnset.sources.common.layout import Layout
from rdnset.sources.common.reading import Hints, Reading
from rdnset.sources.labels import day_order, placing
from rdnset.sources.labels.placing import Convention, Labels
from rdnset.sources.pse import common
from rdnset.tabular import clock_labels
from rdnset.tabular.table import Table

DAY, PERIOD = "doba(handlowa)?", "oreb.*"
_LOAD = {"load": "rzeczywistezapotrzebowaniekse(mw)?", "load_forecast": "prognozowanezapotrzebowaniekse(mw)?"}
_LOSSES = {"power_loss": "ubytkielektrowniane(mw)?", "network_loss": "ubytkisieciowe(mw)?"}
_COUNTRIES = {"cz": "czechy", "sk": "s.{0,3}owacja", "de": "niemcy", "se": "szwecja", "ua": "ukraina", "lt": "litwa"}
_TOTALS = {"load": "zapotrzebowanienamoc(mw)?", "wind": f"{common.WIND}(mw)?", "solar": f"{common.SUN}(mw)?"}
# Only a period's end is spelt in one way across a clock change: 02:45 - 03:00, then 03:00 - 02a:15.
_PERIOD_ENDS = Convention(by_end=True, spellings=lambda day, labels: [day_order.start_plus_step], always_marks=True)


def periods(table: Table, when: int, units: Codes | None = None) -> tuple[UtcMinutes, Durations]:
    """The start and length of each period. A day whose labels are off may be dropped from `table`."""
    published = table.matching("datapublikacji.*")
    days, column = table.days(when), table.need(PERIOD)
    spans = clock_labels.read(table, column)
    table.refuse(np.full(len(table), spans.kind != "range"), column, "is not a period like 00:00 - 00:15")
    labels = Labels(day=days, minute=spans.value, step=spans.length, second_pass=spans.second_pass)
    values = [other for other in range(len(table.columns)) if other not in (when, column, *published)]
    start, placed = placing.place_rows(table, labels, _PERIOD_ENDS, values, groups=units)
    return start, spans.length[placed]


def _load(table: Table, when: int, hints: Hints) -> Reading:
    reading, spans = Reading(), periods(table, when)
    for series, column in table.find_each(_LOAD).items():
        reading.add(series, "pse", table, column, *spans)
    return reading


def _totals(table: Table, when: int, hints: Hints) -> Reading:
    reading = Reading()
    common.add_totals(reading, table, *periods(table, when), _TOTALS)
    table.matching("suma.*|krajowesaldo.*")
    return reading


def _flows(table: Table, when: int, hints: Hints) -> Reading:
    reading = Reading()
    patterns = {border: (f"{name}eksport(mw)?", f"{name}import(mw)?") for border, name in _COUNTRIES.items()}
    common.add_flows(reading, table, *periods(table, when), patterns, "point")
    return reading


def _losses(table: Table, when: int, hints: Hints) -> Reading:
    reading = Reading()
    start, minutes = periods(table, when, common.units_of(table, "kod.*", when, table.need(PERIOD)))
    if not len(table):
        return reading
    table.refuse(minutes != minutes[0], table.need(PERIOD), "is not as long as the periods above")
    start = common.whole_sums(table, start, int(minutes[0]), reading)
    table.matching("elektrownia|dost.*pnezdolno.*")
    common.add_losses(reading, table, start, int(minutes[0]), _LOSSES, "kod.*", "point", null_is_zero=True)
    return reading


LAYOUTS = (
    Layout(name="PSE's portal export of totals", dated_by=DAY, signature=(PERIOD, *_TOTALS.values()), read=_totals),
    Layout(name="PSE's portal export of load", dated_by=DAY, signature=(PERIOD, "|".join(_LOAD.values())), read=_load),
    Layout(
        name="PSE's portal export of flows",
        dated_by=DAY,
        signature=(PERIOD, f"({'|'.join(_COUNTRIES.values())})eksport(mw)?"),
        read=_flows,
    ),
    Layout(
        name="PSE's portal export of losses",
        dated_by=DAY,
        signature=(PERIOD, "|".join(_LOSSES.values())),
        read=_losses,
    ),
)
