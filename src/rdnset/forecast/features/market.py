"""What `lear`, `arx` and `boosting` all start from. It is worked out once for each panel."""

from collections.abc import Callable
from dataclasses import dataclass
from threading import Lock
from typing import TypeVar
from weakref import WeakKeyDictionary

from rdnset.forecast.features.drivers import Drivers, drivers_of
from rdnset.forecast.features.level import Level, level_of
from rdnset.forecast.features.market_features import Columns
from rdnset.forecast.features.residual_load import ResidualLoad, prices_on_curves, residual_load_of
from rdnset.forecast.panel import Panel

Result = TypeVar("Result")


def once_a_panel(work: Callable[[Panel], Result]) -> Callable[[Panel], Result]:
    """Keep the result for as long as its panel lives. Of several threads that ask at once, one works it out."""
    results: WeakKeyDictionary[Panel, Result] = WeakKeyDictionary()
    lock = Lock()

    def remembered(panel: Panel) -> Result:
        with lock:
            if panel not in results:
                results[panel] = work(panel)
            return results[panel]

    return remembered


@dataclass(frozen=True)
class Market:
    drivers: Drivers
    level: Level
    residual: ResidualLoad | None
    curves: Columns  # the prices that the expected residual load fetched lately; none if that load is not known


@once_a_panel
def market_of(panel: Panel) -> Market:
    drivers = drivers_of(panel)
    level, residual = level_of(panel, drivers), residual_load_of(drivers)
    return Market(drivers, level, residual, prices_on_curves(residual, level.past) if residual else {})
