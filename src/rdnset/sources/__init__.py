"""One module a provider: which requests cover a range of days, and how bytes become observations. No I/O."""

# Raise it with any change that makes a parser give something else: it names the caches.
PARSER_VERSION = 1
