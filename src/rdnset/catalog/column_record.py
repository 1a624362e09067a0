"""The record that describes one column: its unit, its meaning, and the rule and series that make it."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from rdnset.catalog.record import OWN_GROUP
from rdnset.catalog.roles import Role, Use
from rdnset.catalog.series import SERIES, TARGETS

Rule = Literal[
    "unfilled",
    "series",
    "calendar",
    "average",
    "in_pln",
    "clean_share",
    "peak",
    "lag",
    "trailing_mean",
    "change",
    "residual",
    "day_mean",
    "day_min",
    "day_max",
    "day_last",
    "from_weather",
]


@dataclass(frozen=True)
class Column:
    name: str
    unit: str
    meaning: str
    group: str
    rule: Rule
    inputs: tuple[str, ...]
    known: str
    too_late: bool = False  # no bidder knows it at the cut-off
    span: int = 0  # the rule's days back, or hours to average
    whole: bool = False

    @property
    def optional(self) -> bool:
        """Whether it is null for as long as an optional series is."""
        if self.group == OWN_GROUP or self.rule == "from_weather":
            return True
        return self.rule != "clean_share" and any(SERIES[name].optional for name in self.inputs)

    def has_ended_by(self, day: date) -> bool:
        """Whether a series behind it had ceased to exist, so that its null on that delivery day is no news."""
        ends = [SERIES[name].until for name in self.inputs if self.group != OWN_GROUP]
        return any(end and (day - end).days > self.span for end in ends)

    @property
    def role(self) -> Role:
        lag_days = self.span if self.rule == "lag" else int(self.rule.startswith("day_"))
        if self.group == OWN_GROUP:
            return Role("own", OWN_GROUP, self.inputs[0], self.inputs, lag_days)
        if self.rule == "calendar":
            return Role("mark" if self.name.startswith("is_") else "calendar", "calendar", self.name)
        series, use = SERIES[self.inputs[0]], self._use()
        quantity = self.name.replace(f"_{series.city}", "") if series.city else self.name
        if use in ("output_forecast", "output_from_weather", "output_before"):
            quantity = "wind" if series.driver == "wind" else "solar"
        elif use == "neighbour":
            quantity = series.name
        return Role(use, series.driver, quantity, self.inputs, lag_days)

    def _use(self) -> Use:
        series, is_lag = SERIES[self.inputs[0]], self.rule == "lag"
        if self.group == "target":
            return "target"
        if self.rule == "from_weather":
            return "output_from_weather"
        if self.group == "price history" or self.rule in ("peak", "change", "residual", "day_mean"):
            return "derived"
        if is_lag and (self.span == 7 or series.name == "load"):
            return "derived"
        if series.name in TARGETS and not self.too_late:
            return "other_price" if is_lag else "same_day_price"
        if series.driver == "load":
            return "demand"
        if series.daily:
            return "daily"
        if series.group == "plan" and series.driver != "system":
            return "output_forecast"
        if not is_lag:
            return "hourly"
        if series.group == "weather":  # of two-day-old weather, only wind helps
            return "hourly" if series.driver == "wind" else "stale"
        return _USE_OF_LAGS.get(series.group, "hourly")


_USE_OF_LAGS: dict[str, Use] = {
    "late plan": "output_before",
    "neighbours": "neighbour",
    "flows": "stale",
    "balancing": "stale",
}
