"""The market around the target, as Kaliankovich (2025) describes it: flows, exchange rates, weather and more."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdnset.catalog.series import CITIES, SERIES, WEATHER, in_group
from rdnset.clock.timegrid import Grid
from rdnset.forecast.panel import LOAD, on_grid
from rdnset.release.reader import Release
from rdnset.research.stats.published import published_columns

VOLUME = "fixing_i_volume"
EMISSIVE = "emissive_share"
_NON_EMISSIVE = "non_emissive_sources_percentage"


@dataclass(frozen=True)
class YearlyMean:
    series: str
    unit: str
    year: int
    hours: int  # that were published
    mean: float


@dataclass(frozen=True)
class Context:
    flows: list[YearlyMean]
    exchange_rates: list[YearlyMean]
    daily: pd.DataFrame  # each day's means, for the charts. The weather is the mean of the cities

    def to_json(self) -> dict[str, object]:
        return {"flows": self.flows, "exchange_rates": self.exchange_rates}


def _yearly(cells: pd.DataFrame) -> list[YearlyMean]:
    found = []
    for name in cells.columns:
        values = cells[name].dropna()
        years = pd.DatetimeIndex(values.index).year
        for year in years.unique():
            of_year = values[years == year]
            mean = float(of_year.mean())
            found.append(YearlyMean(series=name, unit=SERIES[name].unit, year=int(year), hours=len(of_year), mean=mean))
    return found


def context_of(release: Release, grid: Grid) -> Context:
    flows, losses = list(in_group("flows")), list(in_group("losses"))
    names = [*flows, *losses, *in_group("weather"), LOAD, VOLUME, _NON_EMISSIVE, "pln_usd"]
    cells = published_columns(release, grid, names)
    # `extras` has no flags. NBP publishes both rates in one table, so the euro's days are the dollar's.
    cells["pln_eur"] = on_grid(release, "extras", grid, ["pln_eur"])["pln_eur"].where(cells["pln_usd"].notna())
    cells.index = pd.DatetimeIndex(np.asarray(grid.day).astype("datetime64[D]"))

    shown = cells[[*losses, LOAD, VOLUME]].copy()
    shown[EMISSIVE] = 100 - cells[_NON_EMISSIVE]
    for kind in WEATHER:
        shown[kind] = cells[[f"{kind}_{city}" for city in CITIES]].mean(axis="columns", skipna=False)
    return Context(
        flows=_yearly(cells[flows]),
        exchange_rates=_yearly(cells[["pln_usd", "pln_eur"]]),
        daily=shown.groupby(level=0).mean(),
    )
