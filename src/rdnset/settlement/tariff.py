"""The price of a purchase an hour ahead, and that of an imbalance.

An imbalance has one price inside a tolerance band, another for a shortfall, and a third for a surplus.
"""

from dataclasses import dataclass

import numpy as np

from rdnset.basics.arrays import Floats


@dataclass(frozen=True)
class BalancingPrices:
    """In PLN/MWh. A market with one imbalance price has all three equal."""

    cro: Floats  # inside the band
    cros: Floats  # for a shortfall beyond it
    croz: Floats  # for a surplus beyond it


@dataclass(frozen=True)
class Imbalance:
    """Load less the energy contracted for it, in three parts that add up to it. A positive cost is paid."""

    within_band: Floats
    shortfall: Floats  # 0 or more
    surplus: Floats  # 0 or less
    cost: Floats


def purchase_price(exchange_price: Floats, factor: Floats | float) -> Floats:
    """The factor is a seller's margin. Simply multiplied, it would make a negative price lower still."""
    return exchange_price + (factor - 1) * np.abs(exchange_price)


def settle_imbalance(load: Floats, contracted: Floats, prices: BalancingPrices, band_percent: float) -> Imbalance:
    imbalance = load - contracted
    band = np.abs(load) * band_percent / 100  # of the actual load, not of the schedule
    within_band = np.clip(imbalance, -band, band)
    shortfall = np.maximum(imbalance - within_band, 0)
    surplus = np.minimum(imbalance - within_band, 0)
    cost = within_band * prices.cro + shortfall * prices.cros + surplus * prices.croz
    return Imbalance(within_band=within_band, shortfall=shortfall, surplus=surplus, cost=cost)
