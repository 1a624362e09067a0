"""`check`: the checks again, on a release's own files."""

from datetime import date

from rdnset import timegrid
from rdnset.checks import suite
from rdnset.checks.findings import Finding, with_acceptances
from rdnset.checks.subject import Subject
from rdnset.dataset.tables import Table
from rdnset.release.opened import Release
from rdnset.release.shelf import Shelf
from rdnset.settings import Settings
from rdnset.timegrid import Grid


def recorded_findings(settings: Settings, release: Release) -> list[Finding]:
    """What the release says of itself, and what its last build here found beside that."""
    last = next(Shelf(settings.data_dir).builds(release.version), None)
    stored = [*release.facts["findings"], *(last.findings if last else [])]
    return with_acceptances(map(Finding.from_json, stored), settings.accepted)


def check(settings: Settings, release: Release) -> list[Finding]:
    """A check that needs the archive or an earlier release cannot run here, so its recorded findings are repeated."""
    release.require_whole()
    facts = release.facts
    grid = Grid.between(date.fromisoformat(facts["start"]), date.fromisoformat(facts.get("ex_ante", facts)["end"]))
    tables: dict[str, Table] = {
        name: release.cells(name) for name in ("full", "extras", "ex_ante") if name in release.tables
    }
    newest_auction = timegrid.day_number(date.fromisoformat(facts["newest_auction"]))
    fresh = suite.run(Subject(release.target, tables, facts["providers"], grid, newest_auction))
    return list(dict.fromkeys([*with_acceptances(fresh, settings.accepted), *recorded_findings(settings, release)]))
