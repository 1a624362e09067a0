"""The record of a reason not to trust a file that could be read."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Doubt:
    """The series that it touches are archived, but not used until the user settles it."""

    reason: str
    kind: int  # one of catalog.marks.FILE_DOUBTS
    options: dict[str, Any] = field(default_factory=dict)  # of `import`, that would read it the other way
    heading: str | None = None  # the one column that it touches, if not all
    days: tuple[int, ...] = ()  # the only days that it can touch, where that is known
    series: tuple[str, ...] = ()  # those that were marked for it
