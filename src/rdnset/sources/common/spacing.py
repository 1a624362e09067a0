"""Proof that a table's values lie as close together as those of their series.

Providers publish monthly and daily figures under the very headings of their finer series. Such a figure, taken for its
first day or hour, would be a wrong value and often one from the future. Scattered values that fill holes are fine:
what gives a coarser series away is that its gaps are regular.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from rdnset.basics.arrays import Counts, Mask, runs
from rdnset.basics.errors import ReadError
from rdnset.basics.wording import counted
from rdnset.catalog.providers import OWN, OWN_PREFERRED
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, QUARTER, WHOLE_DAY
from rdnset.sources.common.reading import Reading, Samples

# The least and the most minutes from one value to the next. Holidays and clock changes move a label a little.
_SPACINGS = {
    "half-hourly": (30, 30),
    "hourly": (HOUR, HOUR),
    **{f"{hours}-hourly": (hours * HOUR, hours * HOUR) for hours in (2, 3, 4, 6, 8, 12)},
    "daily": (WHOLE_DAY - HOUR, WHOLE_DAY + HOUR),
    "weekly": (6 * WHOLE_DAY, 8 * WHOLE_DAY),
    "fortnightly": (13 * WHOLE_DAY, 16 * WHOLE_DAY),
    "monthly": (26 * WHOLE_DAY, 35 * WHOLE_DAY),
    "quarterly": (87 * WHOLE_DAY, 95 * WHOLE_DAY),
    "half-yearly": (178 * WHOLE_DAY, 187 * WHOLE_DAY),
    "yearly": (362 * WHOLE_DAY, 369 * WHOLE_DAY),
}
_USUAL_SHARE = 0.6  # of all gaps
_LEAST_GAPS = 4  # fewer may be regular by chance, unless their labels are whole days
_SLACK = 0.2  # the thirds of a month have 8 to 11 days
_LONG_RUN = 6  # so many gaps in a row, each of a day or more, are a coarse part of a file that was joined from two
_LONGEST_HOLIDAY = 5 * WHOLE_DAY  # from the Thursday before Easter to the Tuesday after it
_LEAST_FINE_DAYS = 7


class OtherTableError(ReadError):
    """A table is sound, but holds something else than the series. The file's other tables can still be taken."""


def coarser(spacing: str, needed: str, what: str = "its values") -> OtherTableError:
    return OtherTableError(f"{what} are {spacing}, but rdnset needs {needed} ones. Get the {needed} series instead.")


def require_spacing(reading: Reading) -> None:
    """Of a series that is coarse in parts, only the others are kept."""
    by_series: defaultdict[str, list[Samples]] = defaultdict(list)
    for samples in reading.samples:
        by_series[samples.series].append(samples)
    for name, group in by_series.items():
        starts, step = _starts_with_values(group)
        is_own = group[0].provider in (OWN, OWN_PREFERRED)
        if len(starts) == 1 and step == WHOLE_DAY and not is_monthly(name) and _are_firsts_of_months(starts):
            reading.notes.append(f"its one value of {name} is dated the 1st. If it is a month's, withdraw the file")
        spacing = _coarse_spacing(name, starts, step, is_own=is_own) if len(starts) > 1 else None
        if spacing == "hourly" and is_own:
            raise OtherTableError(
                f"its values of {name} come once an hour, but under the labels of quarters. Label each by the start "
                "or the end of its hour."
            )
        if not spacing:
            continue
        fine = _fine_part(starts, step)
        if len(fine) < 2 or is_monthly(name) or _coarse_spacing(name, fine, step, is_own=is_own):
            raise coarser(spacing, _needed(name, step), f"its values of {name}")
        reading.notes.append(
            f"{name} is {spacing} in a part of it, and {counted(len(starts) - len(fine), 'value')} had to be left out"
        )
        for position, samples in enumerate(reading.samples):
            if samples.series == name:
                is_fine = np.isin(samples.start, fine)
                reading.samples[position] = replace(samples, raw=np.where(is_fine, samples.raw, np.nan))


def _fine_part(starts: Counts, step: int) -> Counts:
    """The starts in stretches of a week or more without a gap, other than a holiday in a daily series."""
    gaps = np.diff(starts)
    is_fine = np.zeros(len(starts), bool)
    for first, last in zip(*runs(gaps <= (_LONGEST_HOLIDAY if step == WHOLE_DAY else HOUR)), strict=True):
        next_to_each_other = first + np.flatnonzero(gaps[first:last] <= step)
        if starts[last] - starts[first] >= _LEAST_FINE_DAYS * WHOLE_DAY and 2 * len(next_to_each_other) > last - first:
            is_fine[next_to_each_other[0] : last + 1] = True  # a coarse part's last value may stand a few days before
    return starts[is_fine]


def _starts_with_values(group: list[Samples]) -> tuple[Counts, int]:
    """The distinct starts in order, and the length of the longest interval."""
    starts = np.concatenate([samples.start[~np.isnan(samples.raw)] for samples in group])
    if (np.diff(starts) < 0).any():
        starts = np.sort(starts)
    is_new = np.diff(starts, prepend=-1) != 0
    return starts[is_new], max(int(np.max(samples.minutes, initial=0)) for samples in group)


def _needed(name: str, step: int) -> str:
    if step == WHOLE_DAY:
        return "monthly" if is_monthly(name) else "daily"
    return "quarter-hourly" if step == QUARTER else "hourly"


def is_monthly(name: str) -> bool:
    return name == "coal_price"


def _coarse_spacing(name: str, starts: Counts, step: int, *, is_own: bool) -> str | None:
    gaps = np.diff(starts)
    if gaps.max() <= step:
        return None
    finest_allowed = _SPACINGS["monthly"][1] if is_monthly(name) else step
    least_gaps = _gaps_needed(starts, is_own=is_own)
    for spacing, (least, most) in _SPACINGS.items():
        if least <= finest_allowed:
            continue
        if least <= HOUR and gaps.min() == QUARTER:
            continue  # an export across a change of resolution has hours among its quarters
        if step != WHOLE_DAY and least > _SPACINGS["monthly"][1] and _are_sundays(starts):
            continue  # the hour that a provider loses every autumn is rightly given once a year
        fits = (gaps >= least) & (gaps <= most)
        is_usual = fits.sum() >= (least_gaps if most >= WHOLE_DAY else _LEAST_GAPS) and fits.mean() >= _USUAL_SHARE
        if is_usual or (most >= WHOLE_DAY and _longest_run(fits) >= _LONG_RUN):
            return spacing
    if spacing_in_words := _other_regular_spacing(gaps, finest_allowed):
        return spacing_in_words
    if not is_monthly(name) and len(gaps) >= (2 if is_own else 1) and _are_bounds_of_months(starts):
        return "monthly"  # with months missing
    return None


def _other_regular_spacing(gaps: Counts, finest_allowed: int) -> str | None:
    """One that has no name, such as ten days."""
    if len(gaps) < _LONG_RUN or gaps.max() > 2 * gaps.min():
        return None
    usual = float(np.median(gaps))
    is_regular = (np.abs(gaps - usual) <= _SLACK * usual).all()
    if not (is_regular and max(finest_allowed, HOUR) < usual < _SPACINGS["quarterly"][0]):
        return None
    days = round(usual / WHOLE_DAY)
    return f"{days} days apart" if days > 1 else f"{usual / HOUR:g} hours apart"


def _gaps_needed(starts: Counts, *, is_own: bool) -> int:
    """How many regular gaps prove a coarser series. A download has no holes, but a user may fill just two."""
    if not _are_midnights(starts):
        return _LEAST_GAPS
    return 1 if not is_own or _are_bounds_of_months(starts) else 2


def _are_midnights(starts: Counts) -> bool:
    """In UTC, or in Warsaw's winter or summer."""
    return bool(np.isin(-starts % WHOLE_DAY, (0, HOUR, 2 * HOUR)).all())


def _are_bounds_of_months(starts: Counts) -> bool:
    """Whether all are the first day of a month, or all the last."""
    midnights = starts + -starts % WHOLE_DAY
    return _are_midnights(starts) and (_are_firsts_of_months(midnights) or _are_firsts_of_months(midnights + WHOLE_DAY))


def _are_sundays(starts: Counts) -> bool:
    return bool((timegrid.weekday(timegrid.day_of(starts // HOUR)) == 6).all())


def _are_firsts_of_months(starts: Counts) -> bool:
    days = starts // WHOLE_DAY
    return bool((timegrid.first_of_month(timegrid.month_number(days)) == days).all())


def _longest_run(mask: Mask) -> int:
    first, end = runs(mask)
    return int((end - first).max(initial=0))
