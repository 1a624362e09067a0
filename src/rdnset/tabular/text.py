"""Bytes to text, and column names to keys that survive any letter case, spacing or broken accent."""

import codecs
import re
import unicodedata
from functools import lru_cache

from rdnset.basics.errors import ReadError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OPENING = 5_000
_DASHES = "\u2010\u2011\u2012\u2013\u2014\u2212"


def decode(content: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, else cp1250.

    A wrong guess at the code page cannot change a value: digits are the same in all, and no key relies on an accent.
    """
    head = content[:200]
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if encoding is None and head.count(0) > len(head) // 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise ReadError(f"its {encoding} text breaks off at byte {error.start}. Save it again.") from None
        text = _from_cp1250(content.removeprefix(codecs.BOM_UTF8))
    if b"\0" in content and "\0" in text:  # the search in bytes is far quicker
        raise ReadError("it holds binary data, not a table. Give a CSV file, a workbook, or a saved reply.")
    return text.lstrip("\ufeff")


def _from_cp1250(content: bytes) -> str:
    """In most files only the headings have accents, and ASCII is many times quicker to decode."""
    opening, rest = content[:_OPENING], content[_OPENING:]
    rest_encoding = "ascii" if rest.isascii() else "cp1250"
    return opening.decode("cp1250", errors="replace") + rest.decode(rest_encoding, errors="replace")


def plain(text: str) -> str:
    """Typographic spaces, dashes and digits as their plain forms."""
    if text.isascii():
        return text
    rest = text[_OPENING:]
    if rest and rest.isascii():  # as in most files, only the headings have accents
        return plain(text[:_OPENING]) + rest
    for dash in _DASHES:
        text = text.replace(dash, "-")
    return unicodedata.normalize("NFKC", text)


@lru_cache(maxsize=4096)
def key_of(name: str) -> str:
    """`Słowacja Eksport [MW]` gives `slowacjaeksportmw`."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", name).lower().replace("ł", "l"))


def quoted(text: object, most: int = 60) -> str:
    """Foreign text, short and with its control characters escaped, for a message."""
    shown = str(text)
    return repr(shown if len(shown) <= most else shown[: most - 3] + "...")
