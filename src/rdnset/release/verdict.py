"""Whether a release passed its checks."""

from collections.abc import Sequence

from rdnset.checks.findings import Finding, with_acceptances
from rdnset.config.rules import Acceptance
from rdnset.release.descriptor import failure_text
from rdnset.release.reader import Release
from rdnset.runs.store import RunStore


def failures(release: Release, accepted: Sequence[Acceptance] = ()) -> list[str]:
    """Why it failed, or nothing if it passed.

    rdnset 1 kept the verdict in the log beside the release. A copy without that log is judged by its own errors.
    """
    if release.has_verdict:
        return release.failures
    build = RunStore(release.path.resolve().parent.parent).last_build(release.version)
    if build and build.passed:
        return []
    stored = [*release.facts["findings"], *(build.findings if build else [])]
    failing = [Finding.from_json(each) for each in stored if each["severity"] == "error" or (build and build.strict)]
    if build and not failing:
        return ["the log of builds says so"]
    return [failure_text(each) for each in with_acceptances(failing, accepted) if not each.accepted]
