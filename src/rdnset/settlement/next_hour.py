"""Whether to buy for the coming hour. It is the decision that a later settlement replays for that hour."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rdnset.basics.errors import RdnsetError
from rdnset.clock.timegrid import Grid, to_date
from rdnset.forecast.models.task import Watch
from rdnset.release.reader import Release
from rdnset.settlement import hour_ahead
from rdnset.settlement.coming_hour import ComingHour, coming_hour
from rdnset.settlement.decisions import Hours, Policy, decide
from rdnset.settlement.plausibility import check_units
from rdnset.settlement.prices import prices_for
from rdnset.settlement.supplier_file import SupplierFile, hourly_sum
from rdnset.settlement.tariff import purchase_price


@dataclass(frozen=True)
class Advice:
    hour: ComingHour
    row: dict[str, Any]  # with the keys of a settled hour, as far as they are known beforehand
    forecast_source: str
    policy: Policy
    release: Release | None  # only if the exchange price came from it
    notes: list[str]
    warnings: list[str]

    def to_json(self) -> dict[str, Any]:
        return {
            **self.row,
            "forecast_source": self.forecast_source,
            "too_late": self.hour.is_over,
            "version": self.release and self.release.version,
            "synthetic": bool(self.release and self.release.facts["synthetic"]),
            "notes": self.notes,
            "warnings": [*self.hour.cautions, *self.warnings],
        }


def _known(value: float) -> float | None:
    return None if np.isnan(value) else round(float(value), 9)


def advise(file: SupplierFile, policy: Policy, open_release: Callable[[], Release], watch: Watch) -> Advice:
    """The decision needs no price. One that the file or a release has only says what the purchase costs."""
    grid = Grid(file.grid.first, file.grid.last)
    load, schedule = hourly_sum(file.columns["load"]), hourly_sum(file.columns["schedule"])
    coming = coming_hour(file.path, grid, load)
    row = coming.hour - grid.start
    if row >= len(grid) or np.isnan(schedule[row]):
        raise RdnsetError(
            f"{file.path}: it has no schedule for {coming}, which follows its newest load. Add a row for that hour, "
            "with its schedule and an empty load."
        )
    warnings = [*file.warnings, *check_units(file)]

    # The adviser reads the error of the hour before, so that hour is forecast too.
    forecast, sources = hour_ahead.forecasts(file, np.isin(grid.hours, [coming.hour - 1, coming.hour]), watch)
    hours = Hours(grid=grid, load=load, schedule=schedule, forecast=forecast, has_price=np.ones(len(grid), bool))
    decisions = decide(hours, policy)
    bought = float(decisions.bought[row])

    is_coming = file.grid.hours == coming.hour
    prices = prices_for(file, is_coming, open_release, names=("price",))
    quarter_prices = prices.columns["price"][is_coming]
    factor = policy.price_factors[grid.clock[row]]
    cost = bought * purchase_price(quarter_prices, factor).mean() if bought else 0.0
    found = {
        "timestamp": coming.timestamp,
        "delivery_date": str(to_date(grid.day[row])),
        "hour": int(grid.clock[row]) + 1,
        "decision": "buy" if bought else "wait",
        "bought": bought,
        "reason": str(decisions.reasons[row]),
        "schedule": _known(schedule[row]),
        "forecast": _known(forecast[row]),
        "price": _known(quarter_prices.mean()),
        "kc": factor,
        "purchase_cost": _known(cost),
        "adviser_a": _known(decisions.a[row]),
        "adviser_b": _known(decisions.b[row]),
        "risk": _known(decisions.risk[row]),
    }
    source = str(sources[row])
    return Advice(
        hour=coming,
        row=found,
        forecast_source=source,
        policy=policy,
        release=prices.release,
        notes=[*file.notes, *([hour_ahead.FALLBACK_NOTE] if source == hour_ahead.FALLBACK else [])],
        warnings=warnings,
    )
