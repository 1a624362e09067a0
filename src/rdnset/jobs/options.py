"""The options that shape a release's tables."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from rdnset import timegrid
from rdnset.catalog.series import TARGETS
from rdnset.errors import UsageError


@dataclass(frozen=True)
class BuildOptions:
    reduced: bool = False
    ex_ante: bool = False
    start: date | None = None
    end: date | None = None
    target: str = TARGETS[0]
    drop_incomplete: bool = False
    mends: bool = True

    def __post_init__(self) -> None:
        if self.target not in TARGETS:
            raise UsageError(f"--target: {self.target!r} is no target. Use {' or '.join(TARGETS)}.")
        if given := [day for day in (self.start, self.end) if day]:
            timegrid.check_range(given[0], given[-1])

    def to_json(self) -> dict[str, Any]:
        return {key: str(value) if isinstance(value, date) else value for key, value in vars(self).items()}
