"""Cells to numbers, whichever marks they use for decimals and thousands."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rdnset.basics.arrays import Floats, Mask

_LEAST_WITH_DIGITS = np.array([1, 1, 10, 100])  # by the number of digits
_MANY = 4  # cells, which are then no chance


def _pattern(decimal: str, thousands: str) -> str:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{thousands}]\d{{3}})+|[1-9]\d{{0,2}}([ ']\d{{3}})+)"
    scientific = rf"\d+([{decimal}]\d*)?e[-+]?\d{{1,3}}"
    return rf"^[-+]?({whole}([{decimal}]\d*)?|[{decimal}]\d+|{scientific})$"


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


@dataclass(frozen=True)
class Spellings:
    """Cells read both ways. Each is NaN under a decimal mark that it cannot have."""

    point: Floats
    comma: Floats
    missing: Mask

    @cached_property
    def unreadable(self) -> Mask:
        return ~self.missing & ~np.isfinite(self.point) & ~np.isfinite(self.comma)

    @cached_property
    def ambiguous(self) -> Mask:
        """Cells like 1,234 that are a number either way."""
        return np.asarray(np.isfinite(self.point) & np.isfinite(self.comma) & (self.point != self.comma))

    @property
    def marks(self) -> set[str]:
        """The decimal marks that some cell proves."""
        fits_point, fits_comma = np.isfinite(self.point), np.isfinite(self.comma)
        proven = set()
        if (fits_point & ~fits_comma).any():
            proven.add("point")
        if (fits_comma & ~fits_point).any():
            proven.add("comma")
        return proven

    @property
    def hinted_marks(self) -> set[str]:
        """Whatever writes 306 without decimals would not write 1.070 with a needless zero: those are thousands.

        A bare 0 is no such hint, since many programs write it among numbers with three decimals.
        """
        as_point, as_comma = np.abs(self.point[self.ambiguous]), np.abs(self.comma[self.ambiguous])
        whole_numbers = ((self.point == self.comma) & (self.point != 0)).sum()
        has_trailing_zero = (np.maximum(as_point, as_comma) % 10 == 0).any()
        if whole_numbers < (1 if has_trailing_zero else _MANY):
            return set()
        return set(np.where(as_point > as_comma, "point", "comma").tolist())

    def has_thousands_among_decimals(self, mark: str) -> bool:
        """As 1,234 among 912,50 and 987,25: nothing else has three decimals, and as a decimal it is far too small."""
        values = np.abs(self.values(mark))
        sure, unsure = values[np.isfinite(values) & ~self.ambiguous], values[self.ambiguous]
        return len(sure) >= _MANY and (sure.round(2) == sure).all() and 32 * unsure.max() < np.median(sure)

    def values(self, mark: str) -> Floats:
        first, second = (self.point, self.comma) if mark == "point" else (self.comma, self.point)
        return np.where(np.isfinite(first), first, second)


@cache  # not a constant, since Arrow imports pandas for its first array
def _missing_words() -> pa.Array:
    return pa.array(["", "-", ".", "nan", "n/a", "n/e", "na", "null", "none"], pa.string())


def spellings(cells: pa.Array) -> Spellings:
    present = bytes(cells.buffers()[2] or b"")  # a step for a sign that no cell has is skipped
    return _plain_spellings(cells, present) or _any_spellings(pc.ascii_lower(cells), present)


def _plain_spellings(cells: pa.Array, present: bytes) -> Spellings | None:
    """The fast road, for cells that have only digits, a minus in front, and at most one mark of a single kind."""
    signs = set(present.translate(None, b"0123456789-").decode("latin-1"))
    if signs not in (set(), {"."}, {","}):
        return None
    sign = next(iter(signs), ".")
    is_missing = pc.is_in(cells, _missing_words()).to_numpy(zero_copy_only=False)
    numbers = cells.filter(pa.array(~is_missing)) if is_missing.any() else cells
    try:
        values = (numbers if sign == "." else pc.replace_substring(numbers, sign, ".")).cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None

    # The mark can also be one of thousands if three digits follow it, and one to three without a leading 0 precede it.
    place, length = pc.find_substring(numbers, sign).to_numpy(), pc.binary_length(numbers).to_numpy()
    digits_before = place - np.signbit(values)
    has_leading_zero = np.abs(values) < _LEAST_WITH_DIGITS.take(digits_before, mode="clip")
    can_be_thousands = (length - place == 4) & (digits_before >= 1) & (digits_before <= 3) & ~has_leading_zero
    in_thousands = np.round(np.where(can_be_thousands, values, np.nan) * 1000)

    as_decimal, as_thousands = np.full((2, len(cells)), np.nan)
    as_decimal[~is_missing] = values
    as_thousands[~is_missing] = np.where(place < 0, values, in_thousands)
    if sign == ".":
        return Spellings(point=as_decimal, comma=as_thousands, missing=is_missing)
    return Spellings(point=as_thousands, comma=as_decimal, missing=is_missing)


def _any_spellings(cells: pa.Array, present: bytes) -> Spellings:
    missing = pc.is_in(cells, _missing_words())
    has_trailing_minus = pc.any(pc.and_not(pc.ends_with(cells, "-"), missing)).as_py()
    if b")" in present or has_trailing_minus:
        cells = pc.replace_substring_regex(cells, r"^\((\d.*)\)$|^(\d.*)-$", r"-\1\2")  # as accountants write them
    point = _read(cells, "point", present)
    comma = _read(cells, "comma", present) if b"," in present or b"." in present else point
    return Spellings(point=point, comma=comma, missing=missing.to_numpy(zero_copy_only=False))


def _read(cells: pa.Array, mark: str, present: bytes) -> Floats:
    fits = pc.match_substring_regex(cells, _PATTERNS[mark])
    digits = cells.filter(fits)
    thousands_mark = "," if mark == "point" else "."
    for old, new in ((thousands_mark, ""), (" ", ""), ("'", ""), (",", ".")):
        if old.encode() in present:
            digits = pc.replace_substring(digits, old, new)
    values = np.full(len(cells), np.nan)
    values[fits.to_numpy(zero_copy_only=False)] = digits.cast(pa.float64()).to_numpy()
    return values
