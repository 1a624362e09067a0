"""Bytes to text, for every file and reply that another program wrote."""

from rdnset.basics.errors import ReadError

_ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1250"]
_ANY_MESS = 100.0  # by default the library rejects text that is mostly digits and signs, as tables are


def decode(content: bytes) -> str:
    """Raises ReadError, to which the caller adds the name of the file or provider."""
    from charset_normalizer import from_bytes

    match = from_bytes(content, cp_isolation=_ENCODINGS, threshold=_ANY_MESS, preemptive_behaviour=False).best()
    if match is None or "\0" in (text := str(match)):
        raise ReadError("it is binary data, or text in another encoding than UTF or cp1250. Save it as UTF-8.")
    return text
