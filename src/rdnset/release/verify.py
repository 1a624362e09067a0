"""Is a received copy the release that was written? It needs no archive."""

from dataclasses import dataclass
from pathlib import Path

from rdnset.basics.wording import some
from rdnset.release.reader import DamagedReleaseError, Release
from rdnset.release.verdict import failures


@dataclass(frozen=True)
class Verdict:
    path: Path
    version: str | None
    ok: bool
    files: list[str]
    problems: list[str]
    notes: list[str]


def verify(path: Path) -> Verdict:
    try:
        release = Release.open(path)
    except DamagedReleaseError as error:
        return Verdict(path, None, False, [], [str(error)], [])
    strangers = sorted(file for file in path.iterdir() if file.name not in release.files)
    # Readers of a whole folder would take a stray table for part of the release.
    problems = release.problems() + [
        f"{file} is not part of the release." for file in strangers if file.suffix == ".parquet"
    ]
    notes = [f"{file} is not part of the release." for file in strangers if file.suffix != ".parquet"]
    if release.facts["synthetic"]:
        notes.append("This release is SYNTHETIC: its values are made up.")
    if failed := failures(release):
        notes.append(f"It failed its checks when it was built: {some(failed, 2)}")
    return Verdict(path, release.version, not problems, release.files, problems, notes)
