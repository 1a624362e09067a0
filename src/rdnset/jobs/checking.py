"""`check`: all that the checks found when a release was built."""

from rdnset.checks.findings import Finding, with_acceptances
from rdnset.config.settings import Settings
from rdnset.release.reader import Release
from rdnset.release.store import ReleaseStore


def check(settings: Settings, release: Release) -> list[Finding]:
    release.require_whole()
    return recorded_findings(settings, release)


def recorded_findings(settings: Settings, release: Release) -> list[Finding]:
    """What the release says of itself, and what its last build here found beside that."""
    last = ReleaseStore(settings).runs.last_build(release.version)
    stored = [*release.facts["findings"], *(last.findings if last else [])]
    return with_acceptances(map(Finding.from_json, stored), settings.accepted)
