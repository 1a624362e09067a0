"""The balancing market: CEN and the system's imbalance from PSE's API, and CROs from its old site."""

from rdnset.clock.timegrid import HOUR, QUARTER
from rdnset.clock.timetypes import UtcMinutes
from rdnset.sources.common.reading import Hints, Reading
from rdnset.sources.pse import api, old_site
from rdnset.tabular.table import Table


def _take_price_cost(table: Table, start: UtcMinutes, reading: Reading) -> None:
    reading.add("cen", "pse", table, table.need("cencost"), start, QUARTER)
    # An hour is the mean of its quarters, so each quarter's energy is given as the rate for a whole hour.
    how = "MWh in a quarter × 4, to MWh per hour"
    reading.add("imbalance_volume", "pse", table, table.need("imbenergy"), start, QUARTER, factor=4, how=how)


def _read_old_prices(table: Table, when: int, hints: Hints) -> Reading:
    reading = Reading()
    start = old_site.hour_starts(table, when)
    table.matching("cor|cro|croz")  # CROz always equals CROs, and the other two are only parts of it
    reading.add("cros", "pse", table, table.need("cros"), start, HOUR, usual_mark="comma")
    return reading


PRICE_COST = api.Entity(name="price-cost", fields=("cen_cost", "imb_energy"), take=_take_price_cost)
OLD_PRICES = old_site.hourly_layout(
    name="PSE's hourly balancing prices", dated_by="data", signature=("godzina", "cros"), read=_read_old_prices
)
LAYOUTS = (OLD_PRICES,)
