"""`repair`: trust nothing but the raw files' hashes, and make all else again."""

import shutil
from dataclasses import dataclass, field

from rdnset.archive.store import Archive, way_back
from rdnset.basics.errors import RdnsetError
from rdnset.basics.wording import counted
from rdnset.config.settings import Settings


@dataclass
class RepairResult:
    actions: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def repair(settings: Settings, *, write_off: bool) -> RepairResult:
    archive, result = Archive(settings.data_dir), RepairResult()
    if not archive.folder.exists():
        raise RdnsetError(f"{settings.data_dir} has no archive. Check --data-dir.")
    if has_lost := archive.has_lost_entries():
        result.problems.append("Entries were lost from both copies of the index. Import or fetch those data again.")
    result.actions += [f"Restored {path} from its twin." for path in archive.index.damaged if not has_lost]
    with archive.writing("repair"):
        if archive.index.lost:
            archive.write_off_lost_entries()
        archive.index.heal(always=True)
        if orphans := archive.orphans():
            result.actions.append(
                f"{counted(len(orphans), 'raw file has', 'raw files have')} no entry, such as "
                f"{archive.raw.path(min(orphans))}. Such a file is not used, but `rdnset import` can take it in."
            )
        (archive.cache_folder / "hashed.json").unlink(missing_ok=True)
        damaged = archive.damaged()
        if write_off:
            archive.withdraw(*damaged)
            result.actions += [f"Gave up {entry.origin}." for entry in damaged]
        else:
            result.problems += [
                f"The raw file of {entry.origin} is damaged or gone. {way_back(entry)}" for entry in damaged
            ]
        if damaged and not write_off:
            result.actions.append("Kept the caches, which may hold the last copy of those values.")
        else:
            shutil.rmtree(archive.cache_folder, ignore_errors=True)
            held = counted(len(archive.history().entries), "file or reply", "files and replies")
            result.actions.append(f"Hashed and parsed {held} again.")
    return result
