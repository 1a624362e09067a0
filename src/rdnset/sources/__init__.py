"""Each provider's addresses and parsers. Nothing here touches the network or the archive."""

import hashlib
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
# Whatever decides the values and marks that a file gives.
_PARSING = ("basics", "clock", "catalog", "tabular", "sources", "archive")


def _fingerprint() -> str:
    digest = hashlib.sha256()
    for folder in _PARSING:
        for path in sorted((_PACKAGE / folder).rglob("*.*")):
            if path.suffix in (".py", ".toml", ".txt"):
                digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


PARSER_VERSION = _fingerprint()  # it names the caches, so that none outlives a change to a parser
