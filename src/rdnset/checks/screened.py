"""The archive's values as every table sees them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from rdnset.archive.history import History
from rdnset.archive.index import Entry
from rdnset.archive.store import Archive
from rdnset.checks.withheld import Withheld
from rdnset.clock.timegrid import HOUR
from rdnset.config.settings import Settings
from rdnset.dataset.screening import screened


@dataclass(frozen=True)
class Screened(History):
    withheld: list[Withheld] = field(default_factory=list)


def screened_history(
    archive: Archive,
    settings: Settings,
    as_of: datetime | None = None,
    *,
    mends: bool = True,
    without: Sequence[Entry] = (),
    step: int = HOUR,
) -> Screened:
    history = archive.history(as_of, mends=mends, without=without, step=step)
    kept = screened(history, settings.set_aside, settings.accepted)
    return Screened(kept.entries, kept.versions, kept.step, kept.unreadable, kept.set_aside)
