"""Every check, registered once. Its name is what findings and `[[accept]]` call it by, so never rename one."""

from dataclasses import dataclass
from typing import Literal

from rdnset.checks import (
    balance,
    currency,
    day_shifts,
    files,
    hours,
    levels,
    misnamed,
    repeats,
    rivals,
    seams,
    shifts,
    signs,
    weather,
)
from rdnset.checks.clocks import with_companions
from rdnset.checks.evidence import Judge


@dataclass(frozen=True)
class Check:
    name: str
    effect: Literal["withholds", "fails", "warns"]
    judges: tuple[Judge, ...] = ()  # a check that withholds by marks, or that looks at the finished tables, has none


# Those that need no witness come first, so that what they withhold misleads no other.
_IN_ORDER = (
    Check("set_aside", "withholds"),
    Check("range", "withholds", (hours.crowded_with_impossible,)),
    Check("file", "withholds", (files.doubted_files,)),
    Check("frozen", "withholds", (repeats.frozen,)),
    Check("placeholder", "withholds", (hours.placeholders, weather.cloudless_dull_days)),
    Check("copy", "withholds", (seams.repeated_days, repeats.copies, misnamed.copies_of_a_twin)),
    Check("sign", "withholds", (signs.wrong_signs, signs.upside_down)),
    Check(
        "scale",
        "withholds",
        (
            levels.impossible_levels,
            currency.turns_to_euros,
            levels.unlikely_weather,
            levels.unlikely_levels,
            hours.jumps,
        ),
    ),
    Check(
        "shift",
        "withholds",
        (
            with_companions(seams.repeated_hours),
            with_companions(shifts.shifts_of_nature),
            with_companions(shifts.shifts_of_the_market),
            day_shifts.shifts_of_days,
        ),
    ),
    Check("outvoted", "withholds", (rivals.outvoted, misnamed.unlike_the_auction, rivals.contradicted)),
    Check("balance", "withholds", (balance.imbalance,)),
    Check("stale", "fails"),
    Check("coverage", "fails"),
    Check("hole", "warns"),
    Check("disagreement", "warns"),
    Check("approximate", "warns"),
)
CHECKS = {check.name: check for check in _IN_ORDER}
RETIRED = ("quarters",)  # settings and releases of rdnset 1 may name it
