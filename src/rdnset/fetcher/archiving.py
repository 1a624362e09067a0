"""From a reply to an entry in the archive."""

from dataclasses import replace
from datetime import date, datetime

from rdnset.archive.index import Entry
from rdnset.archive.raw import DamagedError
from rdnset.archive.store import Archive
from rdnset.catalog.series import SERIES
from rdnset.clock import timegrid
from rdnset.clock.timegrid import DAY
from rdnset.fetcher.request import Request
from rdnset.fetcher.requester import Reply


def cut_after(request: Request, reply: Reply, now: datetime) -> date | None:
    """The last day that a reply settles, if one of its series stops before days that are long published.

    ENTSO-E cuts each series on its own, so a fuel that seldom changes may reach the end while the others do not.
    """
    last_hours: dict[str, int] = {}
    for (name, _), track in reply.parsed.tracks.items():
        name = SERIES[name].final_name  # a price may change its currency within one reply
        if name in request.feed.series:
            last_hours[name] = max(int(track.slot[-1]), last_hours.get(name, 0))
    if not (request.feed.may_cut and last_hours):
        return None
    last_whole_day = timegrid.to_date(int(timegrid.day_of(min(last_hours.values()) + 1)) - 1)
    reached = max(last_whole_day, request.first)
    expected = min(request.last, timegrid.local_date(now) - 2 * DAY)
    return reached if reached < expected else None


def archive_reply(archive: Archive, request: Request, reply: Reply, last: date) -> None:
    """The bodies first and the entry last, so that a crash in between leaves no entry without its files."""
    assert reply.kind != "too long"
    parts = _same_as_before(archive, request, reply) or tuple(archive.raw.put(page) for page in reply.pages)
    entry = Entry(
        id=0,
        time=timegrid.now(),
        kind=reply.kind,
        provider=request.feed.provider,
        origin=reply.url,
        parts=parts,
        feed=request.feed.name,
        first=request.first,
        last=last,
    )
    if reply.kind == "reply":
        archive.parsed.put(entry, reply.parsed)
    if request.replaces and request.replaces.parts == parts:
        return  # the damaged file is whole again
    if not _repeats(archive, entry):
        archive.add(entry)
    if request.replaces and reply.parsed.tracks:
        archive.withdraw(request.replaces)


def archive_silence(archive: Archive, request: Request, now: datetime) -> None:
    """Record that tomorrow's needs were asked for in vain. `ex_ante` keeps out what comes only after that."""
    feed, url = request.feed, request.feed.url(request.first, request.last, now)
    entry = Entry(0, timegrid.now(), "unanswered", feed.provider, url, (), feed.name, request.first, request.last)
    if request.is_urgent(now) and not _repeats(archive, entry):
        archive.add(entry)


def _same_as_before(archive: Archive, request: Request, reply: Reply) -> tuple[str, ...] | None:
    """The files of the last reply from this address, if the new one differs only in stamps that differ every time."""
    essence = request.feed.essence
    if essence is None:
        return None
    before = next((entry for entry in reversed(archive.entries) if entry.origin == reply.url and entry.parts), None)
    if before is None:
        return None
    try:
        old_pages = archive.pages(before)
    except DamagedError:
        return None
    is_same = [essence(page) for page in old_pages] == [essence(page) for page in reply.pages]
    return before.parts if is_same else None


def _repeats(archive: Archive, entry: Entry) -> bool:
    """Whether the feed's last word on these days was this same reply, today."""
    today = timegrid.local_date(entry.time)
    for other in reversed(archive.entries):
        # An entry that is dated later comes from a wrong clock, which only a new entry can bring to light.
        is_of_today = timegrid.local_date(other.time) == today and other.time <= timegrid.now()
        if not is_of_today or other.kind in ("import", "withdrawal"):
            return False
        if other.feed == entry.feed and _overlap(other, entry):
            return entry.kind != "doubtful" and replace(other, id=0, time=entry.time) == entry
    return False


def _overlap(one: Entry, other: Entry) -> bool:
    assert one.first and one.last and other.first and other.last
    return one.first <= other.last and other.first <= one.last
