"""What is recorded of a run.

All that depends on the moment of a run stays here, outside the release, so that the same archive gives the same bytes.
"""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

Step = Literal["settings", "inbox", "fetch", "build", "check", "inputs", "publish", "forecast"]


@dataclass(frozen=True)
class Build:
    """One build, by `build` or within a `refresh`."""

    version: str
    time: str  # `build --as-of` this, with the same options, gives the release again
    options: dict[str, Any]
    as_of: bool
    strict: bool
    passed: bool
    findings: list[dict[str, Any]]  # those that rest on the archive or on earlier releases, not on this one alone
    pointers: list[str]  # the names that it moved
    coverage: dict[str, Any] = field(default_factory=dict)  # what it held, so that a later build notices a loss
    rdnset_version: str | None = None  # the store fills it in; records of format 1 have none


@dataclass(frozen=True)
class Problem:
    """Something that gave a refresh a status other than 0."""

    step: Step
    status: int
    message: str


@dataclass(frozen=True)
class Refresh:
    """One run of `refresh`, for one profile."""

    time: str
    status: int
    version: str | None = None  # of the release that it built
    daily_moved: bool = False
    requests: int = 0
    seconds: float = 0.0
    messages: list[str] = field(default_factory=list)  # all that it printed
    problems: list[Problem] = field(default_factory=list)
    told: dict[str, Any] = field(default_factory=dict)  # by topic, what is said only once and has been said
    rdnset_version: str | None = None

    @property
    def moment(self) -> datetime:
        return datetime.fromisoformat(self.time)

    def to_json(self) -> dict[str, Any]:
        """For people and their programs, who have no use for `told`."""
        shown = {name: value for name, value in vars(self).items() if name != "told"}
        return shown | {"problems": [vars(problem) for problem in self.problems]}
