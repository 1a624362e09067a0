"""The archive's values as every table sees them."""

from collections.abc import Sequence
from datetime import datetime

from rdnset.archive.history import History
from rdnset.archive.index import Entry
from rdnset.archive.store import Archive
from rdnset.clock.timegrid import HOUR
from rdnset.config.settings import Settings
from rdnset.dataset.screening import screened


def screened_history(
    archive: Archive,
    settings: Settings,
    as_of: datetime | None = None,
    *,
    mends: bool = True,
    without: Sequence[Entry] = (),
    step: int = HOUR,
) -> History:
    history = archive.history(as_of, mends=mends, without=without, step=step)
    return screened(history, settings.set_aside, settings.accepted)
