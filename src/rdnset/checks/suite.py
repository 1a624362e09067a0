"""The checks that need nothing but a release's own content."""

import numpy as np

from rdnset.checks import coverage, daylight, levels, quarters, repeats, shifts
from rdnset.checks.check_input import CheckInput
from rdnset.checks.findings import Finding

_CHECKS = (
    levels.out_of_range,
    levels.steps_of_scale,
    levels.unusual_levels,
    levels.implausible_prices,
    levels.imbalance,
    levels.cities_apart,
    shifts.shifts,
    daylight.off_the_sun,
    repeats.copied_days,
    repeats.frozen,
    quarters.quarters,
    coverage.holes,
    coverage.approximate_target,
)


def run(data: CheckInput) -> list[Finding]:
    with np.errstate(all="ignore"):  # absurd values are what the checks are for
        return [finding for check in _CHECKS for finding in check(data)]
