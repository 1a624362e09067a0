"""Text made plain, and column names as keys that survive any letter case, spacing or broken accent."""

import re
import unicodedata
from functools import lru_cache

_OPENING = 5_000
_RAISED_DIGITS = re.compile(r"(?<![A-Za-z])[²³¹\u2070-\u2089\u2460-\u24ff]+")  # a footnote, unlike the 2 of m² or CO₂
_DASHES = "\u2010\u2011\u2012\u2013\u2014\u2212"


def plain(text: str) -> str:
    """Typographic spaces, dashes and digits as their plain forms."""
    if text.isascii():
        return text
    rest = text[_OPENING:]
    if rest and rest.isascii():  # as in most files, only the headings have accents
        return plain(text[:_OPENING]) + rest
    for dash in _DASHES:
        text = text.replace(dash, "-")
    if unicodedata.is_normalized("NFKC", text):
        return text
    return unicodedata.normalize("NFKC", _RAISED_DIGITS.sub(r"^\g<0>", text))


@lru_cache(maxsize=4096)
def key_of(name: str) -> str:
    """`Słowacja Eksport [MW]` gives `slowacjaeksportmw`."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", name).lower().replace("ł", "l"))


def quoted(text: object, most: int = 60) -> str:
    """Foreign text, short and with its control characters escaped, for a message."""
    shown = str(text)
    return repr(shown if len(shown) <= most else shown[: most - 3] + "...")
