"""Fuels, emission allowances and exchange rates, which have one value a day."""

from dataclasses import replace

from rdnset.catalog import schedules
from rdnset.catalog.record import Series


def fuel_prices() -> list[Series]:
    gas = Series(
        name="gas_price",
        unit="PLN/MWh",
        meaning="TGE's day-ahead gas index",
        group="fuels",
        driver="fuels",
        daily=True,
        source="fuels",
        schedule=schedules.GAS,
        valid=(5, 5_000),
        fill="carry",
    )
    coal = replace(
        gas,
        name="coal_price",
        unit="PLN/GJ",
        meaning="PSCMI 1, the monthly index of Polish steam coal",
        schedule=schedules.COAL,
        valid=(3, 120),
        fill="interpolate",
    )
    co2 = replace(
        gas,
        name="co2_eur",
        unit="EUR/t",
        meaning="Auction price of EU emission allowances",
        schedule=schedules.CO2,
        valid=(1, 500),
        fill="interpolate",
    )
    brent = replace(
        gas,
        name="brent_usd",
        unit="USD/bbl",
        meaning="Spot price of Brent crude",
        schedule=schedules.BRENT,
        valid=(5, 400),
        tolerance=0.02,
    )
    return [replace(gas, restricted=True), coal, co2, brent]


def exchange_rate(currency: str) -> Series:
    return Series(
        name=f"pln_{currency.lower()}",
        unit=f"PLN/{currency}",
        meaning=f"PLN for one {currency}",
        group="fx",
        driver="fuels",
        daily=True,
        source="fx",
        schedule=schedules.FX,
        valid=(1.5, 10),
        fill="carry",
    )
