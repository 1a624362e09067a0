"""From an entry of the archive to the parser that reads it."""

from collections.abc import Sequence
from dataclasses import replace

from rdnset.archive.index import Entry
from rdnset.basics.errors import ReadError
from rdnset.sources.common.reading import Hints, Reading


def hints_of(entry: Entry) -> Hints:
    if entry.feed:
        return Hints(first=entry.first, last=entry.last)
    return Hints.from_stored(entry.origin.rpartition("/")[2], entry.options)


def read(entry: Entry, pages: Sequence[bytes], *, mends: bool = True) -> Reading:
    """The parsers are imported only here, since a build from a warm cache never needs them."""
    hints = replace(hints_of(entry), mends=mends)
    if not entry.feed:
        from rdnset.sources import formats

        return formats.read_file(pages[0], hints)

    from rdnset.sources import feeds

    if entry.feed not in feeds.FEEDS:
        raise ReadError(f"it came from the feed {entry.feed}, which this rdnset does not know. Upgrade rdnset.")
    feed = feeds.FEEDS[entry.feed]
    if entry.kind == "unreadable":
        feed.check_new(pages)
    return feeds.read_reply(feed, pages, hints)
