"""What `import` says about each file."""

from dataclasses import dataclass, field
from typing import Literal

from rdnset.basics.wording import some
from rdnset.intake.agreement import Agreement
from rdnset.intake.contents import Contents


@dataclass(frozen=True)
class Unused:
    """Series of a file that are in doubt, and the two commands that settle it."""

    series: list[str]
    reason: str
    read_again: str  # with other options, or once the file is mended
    accept: str
    days: str = ""  # where only these are in doubt

    def __str__(self) -> str:
        what = " ".join(filter(None, (some(self.series, 15), self.days)))
        return (
            f"{what} will not be used: {self.reason}.\n"
            f"  Import it with other options, or once it is mended:\n    {self.read_again}\n"
            f"  Or, if it is right as it was read:\n    {self.accept}"
        )


@dataclass(frozen=True)
class FileResult:
    file: str
    status: Literal["imported", "unchanged", "withdrawn", "skipped", "failed"]
    format: str = ""
    series: list[str] = field(default_factory=list)
    start: str | None = None
    end: str | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: str | None = None
    contents: list[Contents] = field(default_factory=list)
    agreement: list[Agreement] = field(default_factory=list)
    doubts: list[Unused] = field(default_factory=list)
    withheld: list[str] = field(default_factory=list)  # a few values of a series whose others are used
