"""All that a settlement needs: the supplier's file, completed from the release and from our own forecast."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rdnset.basics.arrays import Floats, Mask
from rdnset.basics.errors import RdnsetError
from rdnset.clock.timegrid import Grid
from rdnset.forecast.models.task import Watch
from rdnset.release.reader import Release
from rdnset.settlement import hour_ahead
from rdnset.settlement.decisions import Hours
from rdnset.settlement.plausibility import check_units
from rdnset.settlement.prices import HOURLY_CEN, Prices, prices_for
from rdnset.settlement.supplier_file import SupplierFile, hourly_sum, which_hours
from rdnset.settlement.tariff import BalancingPrices

_BALANCING = ("cro", "cros", "croz")


@dataclass(frozen=True)
class Inputs:
    """Decisions are made by the hour. The arrays here are by the quarter-hour, in which costs are settled."""

    hours: Hours
    settled: Mask  # the hours that have a load, a schedule and balancing prices
    load: Floats
    schedule: Floats
    price: Floats
    balancing: BalancingPrices
    sources: dict[str, dict[str, float]]
    release: Release | None
    notes: list[str]
    warnings: list[str]


def _no_balancing_prices(file: SupplierFile, prices: Prices) -> RdnsetError:
    lacking = [name for name in _BALANCING if np.isnan(prices.columns[name]).all()] or _BALANCING
    release = f"No release could be opened: {prices.no_release}" if prices.no_release else "The release has none."
    return RdnsetError(
        f"{file.path}: its hours lack the balancing prices {', '.join(lacking)}. {release} Add the columns cro, cros "
        "and croz, or cro alone for one imbalance price. Or fetch or import cen or cros, and run "
        "`rdnset build --quarters`."
    )


def gather(file: SupplierFile, open_release: Callable[[], Release], watch: Watch) -> Inputs:
    grid, notes, warnings = Grid(file.grid.first, file.grid.last), list(file.notes), list(file.warnings)
    load, schedule = hourly_sum(file.columns["load"]), hourly_sum(file.columns["schedule"])
    has_energies = np.isfinite(load) & np.isfinite(schedule)
    if not has_energies.any():
        raise RdnsetError(
            f"{file.path}: no hour has both its whole load and its whole schedule. Give whole hours, as one row "
            "each or as four quarter-hours."
        )
    warnings += check_units(file)
    first, last = np.flatnonzero(has_energies)[[0, -1]]
    has_either = np.isfinite(file.columns["load"]) | np.isfinite(file.columns["schedule"])
    is_in_file = hourly_sum(has_either.astype(float)) > 0
    is_in_file[first:last] = True  # so that a row which is absent counts too
    if (incomplete := is_in_file & ~has_energies).any():
        warnings.append(f"Left out of all totals, for lack of load or schedule: {which_hours(file, incomplete)}.")

    prices = prices_for(file, np.repeat(has_energies, 4), open_release)
    settled = has_energies & np.isfinite([hourly_sum(prices.columns[name]) for name in _BALANCING]).all(axis=0)
    if not settled.any():
        raise _no_balancing_prices(file, prices)
    if (unpriced := has_energies & ~settled).any():
        warnings.append(f"Left out of all totals, for lack of a balancing price: {which_hours(file, unpriced)}.")
    if prices.no_release:
        warnings.append(f"No release could be opened to complete the file's prices: {prices.no_release}")
    if file.has_quarters and any(HOURLY_CEN in prices.sources[name] for name in _BALANCING):
        warnings.append("Some quarters were settled at their hour's mean CEN. Run `rdnset build --quarters`.")

    has_price = np.isfinite(hourly_sum(prices.columns["price"]))
    if not has_price[settled].any():
        warnings.append("There is no exchange price, so the purchases have no cost. Add the column price.")
        has_price = np.ones(len(grid), bool)  # the decisions and the balancing cost can still be given
    elif (lacking := settled & ~has_price).any():
        warnings.append(
            f"Not corrected, and in neither loss, for lack of an exchange price: {which_hours(file, lacking)}."
        )

    forecast, sources = hour_ahead.forecasts(file, settled, watch)
    forecast_sources = {source: float(hours) for source, hours in Counter(sources[settled]).items() if source}
    if hour_ahead.FALLBACK in forecast_sources:
        notes.append(hour_ahead.FALLBACK_NOTE)
    return Inputs(
        hours=Hours(grid=grid, load=load, schedule=schedule, forecast=forecast, has_price=has_price),
        settled=settled,
        load=file.columns["load"],
        schedule=file.columns["schedule"],
        price=prices.columns["price"],
        balancing=BalancingPrices(**{name: prices.columns[name] for name in _BALANCING}),
        sources={"forecast": forecast_sources, **prices.sources},
        release=prices.release,
        notes=notes,
        warnings=warnings,
    )
