"""`refresh`: fetch, build, check and publish in one unattended run."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from rdnset import timegrid
from rdnset.archive.history import History
from rdnset.catalog.columns import columns_of
from rdnset.checks import freshness
from rdnset.checks.findings import Finding
from rdnset.errors import Exit, RdnsetError
from rdnset.fetcher.lanes import FetchResult
from rdnset.jobs import building, fetching
from rdnset.jobs.options import BuildOptions
from rdnset.release import publish
from rdnset.release.reader import Release
from rdnset.settings import Settings


@dataclass(frozen=True)
class RefreshResult:
    fetched: FetchResult
    built: building.BuildResult
    published: str | None
    status: Exit


def refresh(
    settings: Settings,
    options: BuildOptions,
    *,
    strict: bool,
    quick: bool,
    publish_to: str | None,
    say: Callable[[str], None],
) -> RefreshResult:
    """A failed provider does not stop the build: what the others brought may be enough."""
    scope = fetching.fetch_scope(settings, (), options.start, options.end, quick=quick)
    fetched = fetching.fetch(settings, scope, job="refresh")
    for word, lines in (("warning", fetched.warnings), ("error", fetched.failures)):
        for line in lines:
            say(f"{word}: {line}")

    def stale(history: History) -> Iterable[Finding]:
        tables = ("full", "ex_ante") if options.ex_ante else ("full",)
        names = dict.fromkeys(name for table in tables for c in columns_of(table, options.target) for name in c.inputs)
        if options.target == "fixing_ii_price":  # the way out for those who cannot get Fixing I
            names = {name: None for name in names if not name.startswith("fixing_i_")}
        # A series that has never arrived has no age. If its provider failed just now, that failure says it all.
        return freshness.stale(
            history, names, timegrid.now(), settings.providers_off, scope.last, unseen_too=not fetched.failures
        )

    built = building.build(settings, options, strict=strict, also_check=stale)
    status = Exit.CHECK_FAILED if not built.passed else Exit.PARTIAL if fetched.failures else Exit.DONE
    published, destination = None, publish_to or settings.publish_to
    if destination and built.passed:
        try:
            published = publish.publish(Release.open(built.path), destination).location
        except RdnsetError as error:
            say(f"error: {error}")
            status = Exit.PARTIAL
    return RefreshResult(fetched, built, published, status)
