"""The spot price of Brent: FRED's CSV, and EIA's workbook, which has the same numbers."""

from collections.abc import Sequence
from datetime import date
from functools import partial

from rdnset.basics.errors import GarbledError
from rdnset.clock.timegrid import WHOLE_DAY
from rdnset.sources.common.layout import Layout
from rdnset.sources.common.odd_times import drop_odd_times
from rdnset.sources.common.reading import Hints, Reading, start_of_days
from rdnset.sources.common.spacing import coarser
from rdnset.tabular.sheets import Sheet
from rdnset.tabular.table import Table, day_on_clock
from rdnset.tabular.text import key_of

_FRED, _EIA = "dcoilbrenteu", "europebrentspotpricefobdollarsperbarrel"
_FIRST_DAY = date(1987, 1, 1)  # the prices reach back before our calendar
_EIA_PERIODS = {"weekof": "weekly", "week": "weekly", "month": "monthly", "year": "yearly"}
_FRED_PERIODS = {"wcoilbrenteu": "weekly", "mcoilbrenteu": "monthly", "acoilbrenteu": "yearly"}
_PERIODS = _EIA_PERIODS | _FRED_PERIODS | {f"weekly{_EIA}": "weekly"}


def _prices(provider: str, pattern: str, table: Table, when: int, hints: Hints) -> Reading:
    table.first_day = _FIRST_DAY
    drop_odd_times(table, when)
    wall, _ = table.stamps(when)  # not `table.days`, which takes them for Warsaw's times
    reading = Reading()
    reading.add("brent_usd", provider, table, table.need(pattern), start_of_days(day_on_clock(wall)), WHOLE_DAY)
    return reading


FRED = Layout(
    name="FRED's Brent prices",
    dated_by="observationdate|date",
    signature=(_FRED,),
    read=partial(_prices, "fred", _FRED),
    drops_odd_times=True,
)
LAYOUTS = (
    FRED,
    Layout(
        name="EIA's Brent prices",
        dated_by="date|day",
        signature=(_EIA,),
        read=partial(_prices, "eia", _EIA),
        drops_odd_times=True,
    ),
)


def _refuse_longer_periods(cells: list[str]) -> None:
    """Some files say in their header that they are not daily."""
    keys = [key_of(cell) for cell in cells]
    is_brent = any(key.endswith(_EIA) or key in _FRED_PERIODS for key in keys)
    periods = [_PERIODS[key] for key in keys if key in _PERIODS]
    if is_brent and periods:
        raise coarser(periods[0], "daily", "its prices of Brent")


def _refuse_sheet(sheet: Sheet, hints: Hints) -> None:
    sheet.find_header(_refuse_longer_periods)


SHEETS = (_refuse_sheet,)


def read_fred_reply(pages: Sequence[bytes], hints: Hints) -> Reading:
    reading = FRED.read_reply(pages, hints)
    if not pages[0].endswith(b"\n"):
        raise GarbledError("the reply breaks off in the middle of a row.")  # 7 would pass for 74.31
    return reading
