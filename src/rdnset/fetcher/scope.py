"""What a fetch is about: which sources and days, from which feeds, and which feed stands in for which."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

from rdnset.catalog.series import SERIES
from rdnset.sources.common.feed import Feed
from rdnset.sources.feeds import FEEDS


@dataclass(frozen=True)
class FetchScope:
    sources: frozenset[str]
    first: date
    last: date
    providers_off: frozenset[str] = frozenset()
    series_off: frozenset[str] = frozenset()
    quick: bool = False
    refetch: bool = False
    unattended: bool = False  # a table is waiting for the run, so long histories of lesser feeds come bit by bit

    def series_of(self, feed: Feed) -> list[str]:
        """The series for whose sake a feed is asked."""
        records = [SERIES[name] for name in feed.series if name not in self.series_off]
        return [
            series.name for series in records if series.source in self.sources and feed.provider in series.providers
        ]

    @cached_property
    def switched_on(self) -> list[Feed]:
        return [feed for feed in FEEDS.values() if feed.provider not in self.providers_off and self.series_of(feed)]

    @cached_property
    def feeds(self) -> list[Feed]:
        """The feeds to ask. Each comes after those that it stands in for."""
        ordered: dict[str, Feed] = {}

        def add(feed: Feed) -> None:
            if feed.name not in ordered:
                for preferred in self.preferred_feeds(feed):
                    add(preferred)
                ordered[feed.name] = feed

        for feed in self.switched_on:
            if not (self.quick and feed.host.slow):
                add(feed)
        return list(ordered.values())

    def skips_history(self, now: datetime) -> bool:
        """Whether a feed that has some of the days is not asked at all, for being slow."""
        reaches = [feed.reach(now) for feed in self.switched_on if self.quick and feed.host.slow]
        return any(first <= self.last and self.first <= last for first, last in reaches)

    def preferred_feeds(self, feed: Feed) -> list[Feed]:
        """The feeds that this one stands in for, and that are quick enough to wait for."""
        names = self.series_of(feed)
        quick_enough = [other for other in self.switched_on if not other.host.slow]
        return [other for other in quick_enough if any(outranks(other, feed, name) for name in names)]


def outranks(one: Feed, other: Feed, name: str) -> bool:
    """Whether the first feed is preferred to the second for a series."""
    providers = SERIES[name].providers
    if name not in one.series or one.provider not in providers:
        return False
    return (providers.index(one.provider), one.preference) < (providers.index(other.provider), other.preference)
