"""Each provider's addresses and parsers. Nothing here touches the network or the archive."""

# Raise it with any change that makes a parser give something else: it names the caches.
PARSER_VERSION = 8
