"""RCE, the market price that PSE computes for settlements. It is neither fixing, and comes only by import."""

from rdnset.clock.timegrid import HOUR, QUARTER
from rdnset.clock.timetypes import UtcMinutes
from rdnset.sources.common.layout import Layout
from rdnset.sources.common.reading import Hints, Reading
from rdnset.sources.pse import api, old_site, portal
from rdnset.tabular.table import Table

_PRICE = "(rce|rynkowacenaenergii(elektrycznej)?(rce)?)((pln|z.{0,3})mwh)?"  # the ł of zł is often garbled in saving


def _take_reply(table: Table, start: UtcMinutes, reading: Reading) -> None:
    reading.add("rce_price", "pse", table, table.need("rcepln"), start, QUARTER)


def _read_hours(table: Table, when: int, hints: Hints) -> Reading:
    reading, start = Reading(), old_site.hour_starts(table, when)
    reading.add("rce_price", "pse", table, table.need(_PRICE), start, HOUR, usual_mark="comma")
    return reading


def _read_quarters(table: Table, when: int, hints: Hints) -> Reading:
    reading, periods = Reading(), portal.periods(table, when)
    reading.add("rce_price", "pse", table, table.need(_PRICE), *periods)
    return reading


REPORT = api.Entity(name="rce-pln", fields=("rce_pln",), take=_take_reply)
LAYOUTS = (
    old_site.hourly_layout(name="PSE's hourly RCE", signature=(old_site.HOUR_NUMBER, _PRICE), read=_read_hours),
    Layout(
        name="PSE's portal export of RCE", dated_by=portal.DAY, signature=(portal.PERIOD, _PRICE), read=_read_quarters
    ),
)
