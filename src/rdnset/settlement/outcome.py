"""A settlement: each hour's decision and costs, their totals, and the totals under other policies."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from rdnset.clock.timegrid import WARSAW
from rdnset.release.reader import Release
from rdnset.settlement.decisions import Policy, decide
from rdnset.settlement.inputs import Inputs
from rdnset.settlement.supplier_file import hourly_sum
from rdnset.settlement.tariff import purchase_price, settle_imbalance

_PRICE_FACTORS = (1.2, 1.3, 1.4)
_LAST_MORNING_HOUR = 12


@dataclass(frozen=True)
class Totals:
    """In PLN, where a positive cost is paid. What rests on the exchange price is None without one."""

    uncorrected_cost: float
    corrected_cost: float | None  # the next two together
    corrected_balancing_cost: float
    purchase_cost: float | None
    saving: float | None
    # The cost over that of a perfect schedule bought on the exchange, in the hours that have an exchange price
    uncorrected_loss: float | None
    corrected_loss: float | None
    bought: float  # MWh
    corrected_hours: int


@dataclass(frozen=True)
class Scenario:
    risky_hours: tuple[int, ...]
    adviser: bool
    kc: float | tuple[float, ...]
    totals: Totals

    def to_json(self) -> dict[str, Any]:
        return {"risky_hours": self.risky_hours, "adviser": self.adviser, "kc": self.kc, **asdict(self.totals)}


@dataclass(frozen=True)
class Settlement:
    inputs: Inputs
    policy: Policy
    hours: pd.DataFrame
    totals: Totals
    scenarios: list[Scenario]

    @property
    def release(self) -> Release | None:
        return self.inputs.release

    def to_json(self) -> dict[str, Any]:
        policy, release = self.policy, self.release
        return {
            **asdict(self.totals),
            "start": self.hours["delivery_date"].iloc[0],
            "end": self.hours["delivery_date"].iloc[-1],
            "kc": policy.kc,
            "band": policy.band_percent,
            "threshold": policy.threshold_percent,
            "risky_hours": policy.risky_hours,
            "adviser": policy.adviser,
            "version": release and release.version,
            "synthetic": bool(release and release.facts["synthetic"]),
            "sources": self.inputs.sources,
            "scenarios": self.scenarios,
            "hours": self.hours.astype(object).where(self.hours.notna(), None).to_dict("records"),
            "notes": self.inputs.notes,
            "warnings": self.inputs.warnings,
        }


def _by_hour(inputs: Inputs, policy: Policy) -> pd.DataFrame:
    """The settled hours. An hour's purchase is spread evenly over its quarters."""
    hours, prices = inputs.hours, inputs.balancing
    decisions = decide(hours, policy)
    bought = np.repeat(decisions.bought / 4, 4)
    before = settle_imbalance(inputs.load, inputs.schedule, prices, policy.band_percent)
    after = settle_imbalance(inputs.load, inputs.schedule + bought, prices, policy.band_percent)
    factors = np.array(policy.price_factors)[hours.grid.clock]
    purchase_cost = np.where(bought > 0, bought * purchase_price(inputs.price, np.repeat(factors, 4)), 0.0)
    overspent_on_exchange = (inputs.schedule - inputs.load) * inputs.price
    columns = {
        "hour": hours.grid.clock + 1,
        "load": hours.load,
        "schedule": hours.schedule,
        "forecast": hours.forecast,
        "price": hourly_sum(inputs.price) / 4,
        **{name: hourly_sum(values) / 4 for name, values in vars(prices).items()},
        "decision": np.where(decisions.bought > 0, "buy", "wait"),
        "reason": decisions.reasons,
        "adviser_a": decisions.a,
        "adviser_b": decisions.b,
        "risk": decisions.risk,
        "bought": decisions.bought,
        "within_band": hourly_sum(after.within_band),
        "shortfall": hourly_sum(after.shortfall),
        "surplus": hourly_sum(after.surplus),
        "uncorrected_cost": hourly_sum(before.cost),
        "corrected_balancing_cost": hourly_sum(after.cost),
        "purchase_cost": hourly_sum(purchase_cost),
        "corrected_cost": hourly_sum(after.cost + purchase_cost),
        "kc": factors,
        "uncorrected_loss": hourly_sum(before.cost + overspent_on_exchange),
        "corrected_loss": hourly_sum(after.cost + purchase_cost + overspent_on_exchange),
    }
    return pd.DataFrame(columns)[inputs.settled].reset_index(drop=True)


def _totals(hours: pd.DataFrame) -> Totals:
    def total(values: "pd.Series[float]") -> float | None:
        return None if values.isna().any() else round(float(values.sum()), 2)

    def loss(values: "pd.Series[float]") -> float | None:
        return None if values.isna().all() else total(values.dropna())

    return Totals(
        uncorrected_cost=round(float(hours["uncorrected_cost"].sum()), 2),
        corrected_cost=total(hours["corrected_cost"]),
        corrected_balancing_cost=round(float(hours["corrected_balancing_cost"].sum()), 2),
        purchase_cost=total(hours["purchase_cost"]),
        saving=total(hours["uncorrected_cost"] - hours["corrected_cost"]),
        uncorrected_loss=loss(hours["uncorrected_loss"]),
        corrected_loss=loss(hours["corrected_loss"]),
        bought=round(float(hours["bought"].sum()), 6),
        corrected_hours=int((hours["bought"] > 0).sum()),
    )


def _scenarios(inputs: Inputs, policy: Policy) -> list[Scenario]:
    """With all the risky hours, those of the morning, those of the evening and none, at each price factor."""
    morning = tuple(hour for hour in policy.risky_hours if hour <= _LAST_MORNING_HOUR)
    evening = tuple(hour for hour in policy.risky_hours if hour > _LAST_MORNING_HOUR)
    sets = (policy.risky_hours, morning, evening, ())
    policies = dict.fromkeys([policy, *(replace(policy, risky_hours=hours, adviser=None) for hours in sets)])
    scenarios = []
    for each in policies:
        for factors in sorted({policy.price_factors, *((factor,) * 24 for factor in _PRICE_FACTORS)}):
            priced = replace(each, price_factors=factors)
            totals = _totals(_by_hour(inputs, priced))
            scenarios.append(Scenario(each.risky_hours, adviser=bool(each.adviser), kc=priced.kc, totals=totals))
    return scenarios


def settle(inputs: Inputs, policy: Policy) -> Settlement:
    hours = _by_hour(inputs, policy)
    totals = _totals(hours)
    starts = pd.to_datetime(inputs.hours.grid.hours[inputs.settled] * 3600, unit="s", utc=True)
    local = starts.tz_convert(WARSAW)
    hours = hours.round(9)
    hours.insert(0, "timestamp", starts.strftime("%Y-%m-%dT%H:%M:%SZ"))
    hours.insert(1, "delivery_date", local.strftime("%Y-%m-%d"))
    return Settlement(inputs=inputs, policy=policy, hours=hours, totals=totals, scenarios=_scenarios(inputs, policy))
