"""The rows of a table that hold no data: units, totals, legends, stray numbers and repeated headers."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rdnset.basics.arrays import Mask, rows_where
from rdnset.tabular.text import key_of

_LIKE_A_NUMBER = r"[-+]?\d[\d., ]*(e0)?"
_LIKE_A_DATE = "|".join(
    (
        r"^\d+[-/. ] ?[^-/. ]*[-/. ] ?\d",  # 2024-01-31, 31 stycznia 2024
        r"^\d{4}[-/.mwq]|^\d\d?[-/.]\d{4}",  # a month, a week or a quarter
        r"^\d[\d,. ]{4}",  # a count of days or seconds
        r"^[A-Za-z]\S{2,11} \d{1,2},? \d{4}",  # Jan 31, 2024
    )
)
_SHORT_NUMBER = r"^\d{1,7}([.,]\d*)?(e0)?$"  # a spreadsheet's serial number is one, and so is a stray number
_TOTALS = re.compile(r"(grand)?total|suma?|razem|ogolem|average|mean|srednia|min|max|liczbajednostek")
_MOST_ANNOTATIONS = 60


def is_index(heading: str) -> bool:
    """Whether this is how programs head a column of row numbers."""
    return re.fullmatch(r"|unnamed\d*|index|level\d|lp", key_of(heading)) is not None


def are_dated(texts: pa.Array) -> Mask:
    """Which texts are meant as dates, sound or not."""
    return pc.match_substring_regex(texts, _LIKE_A_DATE).to_numpy(zero_copy_only=False)


def may_be_stray(texts: pa.Array) -> Mask:
    """Which texts are bare numbers among dates that are written out."""
    is_number: Mask = pc.match_substring_regex(texts, _SHORT_NUMBER).to_numpy(zero_copy_only=False)
    return is_number & (is_number.sum() <= len(texts) / 2)


def have_text(columns: list[pa.Array], among: Mask) -> Mask:
    """Which of these rows are not blank."""
    has_text, rows = np.zeros(len(among), bool), rows_where(among)
    for cells in columns if len(rows) else ():
        trimmed = pc.utf8_trim_whitespace(cells.take(rows))
        has_text[rows] |= pc.binary_length(trimmed).to_numpy() > 0
    return has_text


def are_harmless(names: list[str], columns: list[pa.Array], undated: Mask, is_dated: Mask) -> Mask:
    """Which of the `undated` rows are annotations. The others may be data that has lost its date."""
    dated_rows = rows_where(is_dated)
    harmless = np.zeros(len(undated), bool)
    for row in rows_where(undated)[:_MOST_ANNOTATIONS]:
        texts = [cells[row].as_py().strip() for cells in columns]
        filled = [text for text in texts if text]
        numbers = [text for text in filled if re.fullmatch(_LIKE_A_NUMBER, text)]
        if not len(dated_rows):
            harmless[row] = not numbers
        elif dated_rows[0] < row < dated_rows[-1]:
            is_stray = numbers == filled and len(numbers) <= max(1, len(names) // 3)
            harmless[row] = is_stray or texts == names  # files joined end to end repeat their header
        else:
            touches_data = row in (dated_rows[0] - 1, dated_rows[-1] + 1)
            is_like_data = touches_data and len(numbers) > 1 and len(filled) >= len(names) - 1 - names.count("")
            harmless[row] = not is_like_data or any(_TOTALS.fullmatch(key_of(text)) for text in filled)
    return harmless if harmless.sum() <= max(len(dated_rows), _MOST_ANNOTATIONS // 3) else np.zeros_like(harmless)
