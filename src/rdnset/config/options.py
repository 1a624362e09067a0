"""The options that shape a release's tables, and those of a refresh."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from rdnset.basics.errors import UsageError
from rdnset.catalog.schedules import CUT_OFFS, FIRST_CUT_OFF
from rdnset.catalog.series import TARGETS
from rdnset.clock import timegrid

DEADLINE_MINUTES = 20
_LONGEST_DEADLINE_MINUTES = 7 * 24 * 60


@dataclass(frozen=True)
class BuildOptions:
    reduced: bool = False
    ex_ante: bool = True
    start: date | None = None
    end: date | None = None
    target: str = TARGETS[0]
    drop_incomplete: bool = False
    mends: bool = True
    quarters: bool = False
    cut_off: str = FIRST_CUT_OFF

    def __post_init__(self) -> None:
        if self.target not in TARGETS:
            raise UsageError(f"--target: {self.target!r} is no target. Use {' or '.join(TARGETS)}.")
        check_cut_off(self.cut_off, self.target)
        if given := [day for day in (self.start, self.end) if day]:
            timegrid.check_range(given[0], given[-1])

    def to_json(self) -> dict[str, Any]:
        return {key: str(value) if isinstance(value, date) else value for key, value in vars(self).items()}


@dataclass(frozen=True)
class RunOptions:
    """What `refresh` does around its build."""

    strict: bool = False
    quick: bool = False
    forecast: bool = False
    deadline: float = DEADLINE_MINUTES
    destinations: tuple[str, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        if not 0 < self.deadline <= _LONGEST_DEADLINE_MINUTES:
            raise UsageError(
                f"The deadline cannot be {self.deadline:g} minutes. "
                f"Give a number above 0 and up to {_LONGEST_DEADLINE_MINUTES}, like 20 or 0.5."
            )


def layered(*layers: Mapping[str, Any]) -> BuildOptions:
    """Later layers override earlier ones, and None leaves an option as it is."""
    options: dict[str, Any] = {}
    for layer in layers:
        named = {name: value for name, value in layer.items() if value is not None}
        if named.get("target") == TARGETS[0]:
            options.pop("cut_off", None)  # that target allows only the first one
        options |= named
    return BuildOptions(**options)


def check_cut_off(cut_off: str, target: str) -> None:
    if cut_off not in CUT_OFFS:
        raise UsageError(f"--cut-off: {cut_off!r} is no cut-off. Use {' or '.join(CUT_OFFS)}.")
    if cut_off != FIRST_CUT_OFF and target == TARGETS[0]:
        raise UsageError(
            f"--cut-off {cut_off} lies after the auction of {target}, whose result would then be an input. "
            f"Add --target {TARGETS[1]}."
        )
