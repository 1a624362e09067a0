"""From a reply to an entry in the archive."""

from dataclasses import replace
from datetime import date, datetime

from rdnset import timegrid
from rdnset.archive.index import Entry
from rdnset.archive.store import Archive
from rdnset.fetcher.plan import Request
from rdnset.fetcher.requester import Reply
from rdnset.timegrid import DAY


def cut_after(request: Request, reply: Reply, now: datetime) -> date | None:
    """The last day that a reply settles, if it stops before days that are long published."""
    if not (request.feed.may_cut and reply.parsed.tracks):
        return None
    last_hour = max(int(track.slot[-1]) for track in reply.parsed.tracks.values())
    reached = max(timegrid.to_date(int(timegrid.day_of(last_hour + 1)) - 1), request.first)
    return reached if reached < min(request.last, timegrid.local_date(now) - 2 * DAY) else None


def archive_reply(archive: Archive, request: Request, reply: Reply, last: date) -> None:
    """The bodies first and the entry last, so that a crash in between leaves no entry without its files."""
    assert reply.kind != "too long"
    feed, parts = request.feed, tuple(archive.raw.put(page) for page in reply.pages)
    entry = Entry(0, timegrid.now(), reply.kind, feed.provider, reply.url, parts, feed.name, request.first, last)
    if reply.kind == "reply":
        archive.parsed.put(entry, reply.parsed)
    if request.replaces and request.replaces.parts == parts:
        return  # the damaged file is whole again
    if not _repeats(archive, entry):
        archive.add(entry)
    if request.replaces and reply.parsed.tracks:
        archive.withdraw(request.replaces)


def _repeats(archive: Archive, entry: Entry) -> bool:
    """Whether the feed's last word on these days was this same reply, today."""
    assert entry.first and entry.last
    today = timegrid.local_date(entry.time)
    for other in reversed(archive.entries):
        if timegrid.local_date(other.time) != today or other.kind in ("import", "withdrawal"):
            return False
        if (
            other.feed == entry.feed
            and other.first
            and other.last
            and other.first <= entry.last
            and entry.first <= other.last
        ):
            return entry.kind != "doubtful" and replace(other, id=0, time=entry.time) == entry
    return False
