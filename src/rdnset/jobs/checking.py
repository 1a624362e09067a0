"""`check`: the checks again, on a release's own files."""

from datetime import date

from rdnset.catalog.columns import TABLES
from rdnset.checks import suite
from rdnset.checks.check_input import CheckInput
from rdnset.checks.findings import Finding, with_acceptances
from rdnset.clock import timegrid
from rdnset.clock.timegrid import Grid
from rdnset.config.settings import Settings
from rdnset.dataset.tables import Table
from rdnset.release.reader import Release
from rdnset.release.store import ReleaseStore


def recorded_findings(settings: Settings, release: Release) -> list[Finding]:
    """What the release says of itself, and what its last build here found beside that."""
    last = ReleaseStore(settings).runs.last_build(release.version)
    stored = [*release.facts["findings"], *(last.findings if last else [])]
    return with_acceptances(map(Finding.from_json, stored), settings.accepted)


def check(settings: Settings, release: Release) -> list[Finding]:
    """A check that needs the archive or an earlier release cannot run here, so its recorded findings are repeated."""
    release.require_whole()
    facts = release.facts
    grid = Grid.between(date.fromisoformat(facts["start"]), date.fromisoformat(facts.get("ex_ante", facts)["end"]))
    tables: dict[str, Table] = {
        name: release.cells(name) for name in TABLES if name in release.tables and name != "reduced"
    }
    newest_auction = timegrid.day_number(date.fromisoformat(facts["newest_auction"]))
    fresh = suite.run(CheckInput(release.target, tables, facts["providers"], grid, newest_auction))
    found_again = {_subject(finding) for finding in fresh}
    others = [finding for finding in recorded_findings(settings, release) if _subject(finding) not in found_again]
    return list(dict.fromkeys([*with_acceptances(fresh, settings.accepted), *others]))


def _subject(finding: Finding) -> tuple[str, str, date, date]:
    """An earlier rdnset may have put the same finding in other words."""
    return finding.check, finding.column, finding.start, finding.end
