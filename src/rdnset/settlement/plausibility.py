"""Signs that a column of a supplier's file has another unit or sign than the one in which it was read.

A supplier may be of any size, so an energy is held against the load of its own hour.
"""

import numpy as np

from rdnset.basics.arrays import Floats, Mask
from rdnset.basics.errors import RdnsetError
from rdnset.settlement.supplier_file import PRICES, SupplierFile, hourly_sum, which_hours

_FEWEST_HOURS = 12  # on fewer, a column is neither refused nor judged as a whole
_OTHER_UNIT = 100  # kWh and MWh differ by a factor of 1,000, which no error of a forecast comes near
_FAR = 2  # MW and the MWh of a quarter-hour differ by a factor of 4
_LOWEST_PEAK_PRICE = 10  # PLN/MWh. Prices in PLN/kWh stay below it


def _holds_mostly(is_so: Mask, among: Mask) -> bool:
    return bool(among.sum() >= _FEWEST_HOURS and is_so[among].mean() > 0.9)


def _differ_by(factor: float, one: Floats, other: Floats) -> Mask:
    return np.maximum(np.abs(one), np.abs(other)) > factor * np.minimum(np.abs(one), np.abs(other))


def _refuse_other_unit_or_sign(file: SupplierFile, name: str, values: Floats, load: Floats) -> None:
    has_both = np.abs(values * load) > 0
    if _holds_mostly(_differ_by(_OTHER_UNIT, values, load), has_both):
        raise RdnsetError(
            f"{file.path}: its {name} and its load differ by a factor of over {_OTHER_UNIT}, so they cannot be in "
            f"one unit. Name the unit in each heading, like `load [kWh]` and `{name} [MWh]`."
        )
    if _holds_mostly(values * load < 0, has_both):
        raise RdnsetError(
            f"{file.path}: its {name} and its load have opposite signs. Give energy that is used or bought as positive."
        )


def _far_from_load(values: Floats, load: Floats) -> Mask:
    """A load near zero, as beside solar panels, is easily missed by a large factor, so a small miss never counts."""
    usual_size = np.nanmedian(np.abs(load))
    is_large_miss = np.abs(values - load) > usual_size / _FAR
    return is_large_miss & (_differ_by(_FAR, values, load) | (values * load < 0))


def _price_warnings(file: SupplierFile) -> list[str]:
    small = []
    for name in PRICES:
        if name in file.columns and 0 < np.nanmax(np.abs(file.columns[name])) < _LOWEST_PEAK_PRICE:
            small.append(name)
    if not small:
        return []
    return [
        f"All values of {', '.join(small)} are under {_LOWEST_PEAK_PRICE}, and were taken as PLN/MWh. "
        "If they are PLN/kWh, multiply them by 1,000."
    ]


def check_units(file: SupplierFile) -> list[str]:
    """Warnings. A column of energy that has another unit or sign than the load throughout is refused."""
    load, warnings = hourly_sum(file.columns["load"]), []
    for name in ("schedule", "forecast"):
        if name not in file.columns:
            continue
        values = hourly_sum(file.columns[name])
        _refuse_other_unit_or_sign(file, name, values, load)
        if (is_far := _far_from_load(values, load)).any():
            warnings.append(
                f"The {name} is under half or over twice the load in {which_hours(file, is_far)}. They were settled "
                "as they stand, so check their values and units."
            )
    if _holds_mostly(load < 0, np.isfinite(load)):
        warnings.append("The load is negative, and was taken as energy fed in. Give energy that is used as positive.")
    return [*warnings, *_price_warnings(file)]
