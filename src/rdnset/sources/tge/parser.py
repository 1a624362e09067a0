"""The files of TGE that `import` takes."""

import re

from rdnset.sources.common.reading import Hints, Reading
from rdnset.sources.tge import page, report


def _read_saved_page(text: str, content: bytes, hints: Hints) -> Reading | None:
    is_of_tge = re.search(r"\btge\b|id=.?rdn\b|footable_kontrakty", text, re.IGNORECASE)
    return page.read_page([content], hints) if is_of_tge else None


SAVED_MARKUP = (_read_saved_page,)
SHEETS = (report.read_sheet,)
