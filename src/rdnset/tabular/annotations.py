"""The rows of a table that hold no data: units, totals, credits and repeated headers."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rdnset.basics.arrays import Mask, rows_where
from rdnset.tabular.text import key_of

_FOOTER_WORDS = re.compile(r"(grand)?total|suma?|razem|ogolem|average|mean|srednia|liczbajednostek")
_LIKE_A_NUMBER = r"[-+]?\d[\d., ]*(e0)?"
_MOST_ANNOTATIONS = 20


def is_footer(cells: list[str]) -> bool:
    return any(_FOOTER_WORDS.fullmatch(key_of(cell)) for cell in cells)


def have_text(columns: list[pa.Array], among: Mask) -> Mask:
    """Which of these rows are not blank."""
    has_text = np.zeros(len(among), bool)
    for cells in columns:
        trimmed = pc.utf8_trim_whitespace(cells.filter(pa.array(among)))
        has_text[among] |= pc.binary_length(trimmed).to_numpy() > 0
    return has_text


def are_harmless(names: list[str], columns: list[pa.Array], undated: Mask, is_dated: Mask) -> Mask:
    """Which of the `undated` rows are annotations. The others may be data that has lost its date."""
    dated_rows = rows_where(is_dated)
    harmless = np.zeros(len(undated), bool)
    for row in rows_where(undated)[:_MOST_ANNOTATIONS]:
        texts = [cells[row].as_py().strip() for cells in columns]
        has_number = any(re.fullmatch(_LIKE_A_NUMBER, text) for text in texts)
        is_among_data = len(dated_rows) > 0 and dated_rows[0] < row < dated_rows[-1]
        repeats_header = texts == names  # files joined end to end
        harmless[row] = repeats_header or (not is_among_data and (is_footer(texts) or not has_number))
    return harmless
