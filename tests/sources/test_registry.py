"""What the providers' folders say about themselves fits the catalogue."""

from rdnset.catalog.corrections import CORRECTIONS
from rdnset.catalog.marks import CORRECTED
from rdnset.catalog.providers import PROVIDERS
from rdnset.catalog.series import SERIES
from rdnset.sources.feeds import FEEDS


def test_each_correction_has_a_mark_of_its_own_that_means_nothing_else():
    marks = {correction.mark for correction in CORRECTIONS}
    assert (len(marks), sum(marks) & ~CORRECTED) == (len(CORRECTIONS), 0)


def test_ranks_and_restrictions_name_series_or_groups():
    known = {*SERIES, *(series.group for series in SERIES.values())}
    assert {word for provider in PROVIDERS.values() for word in (*provider.ranks, *provider.restricted)} <= known


def test_a_feeds_provider_has_a_rank_for_each_of_its_series():
    assert all(feed.provider in SERIES[name].providers for feed in FEEDS.values() for name in feed.series)
