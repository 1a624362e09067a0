"""The auctions' results, and the other prices of electricity."""

from dataclasses import replace
from datetime import date

from rdnset.catalog import schedules
from rdnset.catalog.dates import AUCTION_PRICE_FROM, FIXING_I_QUARTER_SEAM, PSE_SEAM, QUARTER_SEAM
from rdnset.catalog.record import Series


def market() -> list[Series]:
    fixing_i = Series(
        name="fixing_i_price",
        unit="PLN/MWh",
        meaning="Price at TGE's Fixing I",
        group="prices",
        driver="prices",
        source="tge",
        schedule=schedules.FIXING_I,
        valid=(-5_000, 25_000),
        tolerance=0.5,
        restricted=True,
        quarters_from=FIXING_I_QUARTER_SEAM,
        is_auction_price=True,
        volume="fixing_i_volume",
    )
    fixing_ii = replace(
        fixing_i,
        name="fixing_ii_price",
        meaning="Price at Fixing II, the European coupled auction",
        schedule=schedules.FIXING_II,
        tolerance=15,  # providers convert from euros at different rates
        quarters_from=QUARTER_SEAM,
        volume="fixing_ii_volume",
        approximate=(("entsoe", "energy-charts"), AUCTION_PRICE_FROM),
    )
    volume_i = replace(
        fixing_i,
        name="fixing_i_volume",
        unit="MWh",
        meaning="Volume traded at Fixing I",
        valid=(0, 30_000),
        tolerance=1,
        is_auction_price=False,
        volume=None,
    )
    volume_ii = replace(
        volume_i,
        name="fixing_ii_volume",
        meaning="Volume traded at Fixing II",
        schedule=schedules.FIXING_II,
        quarters_from=QUARTER_SEAM,
        optional=True,
    )
    in_euros = replace(
        fixing_ii,
        name="fixing_ii_price_eur",
        unit="EUR/MWh",
        meaning="Fixing II before its conversion to PLN",
        valid=(-1_000, 5_000),
        optional=True,
        euros_of="fixing_ii_price",
    )
    rce = Series(
        name="rce_price",
        unit="PLN/MWh",
        meaning="RCE, PSE's market price of energy, by which prosumers are paid. It is neither fixing",
        group="rce",
        driver="prices",
        source="pse",
        schedule=schedules.FIXING_II,
        valid=fixing_i.valid,
        quarters_from=PSE_SEAM,
        optional=True,
    )
    return [fixing_i, volume_i, fixing_ii, volume_ii, in_euros, rce]


def neighbour(zone: str, place: str) -> Series:
    return Series(
        name=f"price_{zone}",
        unit="EUR/MWh",
        meaning=f"Day-ahead price in {place}",
        group="neighbours",
        driver="neighbours",
        source="neighbours",
        schedule=schedules.FIXING_II,
        valid=(-2_000, 8_000),
        tolerance=1,
        quarters_from=QUARTER_SEAM,
        optional=True,
        ex_ante_lags=(1, 7),
        is_auction_price=True,
        on_by_default=zone not in ("sk", "lt"),  # Energy-Charts gives these for private use only
    )


def balancing() -> list[Series]:
    cros = Series(
        name="cros",
        unit="PLN/MWh",
        meaning="CROs, the price of energy bought from the balancing market through 2024-06-13",
        group="balancing",
        source="pse",
        schedule=schedules.OLD_BALANCING,
        valid=(-70_000, 70_000),
        until=date(2024, 6, 13),
        optional=True,
        ex_ante_lags=(6,),
    )
    cen = replace(
        cros,
        name="cen",
        meaning="CEN, the imbalance price from 2024-06-14",
        schedule=schedules.BALANCING,
        since=PSE_SEAM,
        until=None,
        ex_ante_lags=(3,),
    )
    volume = replace(
        cen,
        name="imbalance_volume",
        unit="MWh",
        meaning="The system's imbalance, negative when it is short",
        valid=(-20_000, 20_000),
    )
    return [cros, cen, volume]
