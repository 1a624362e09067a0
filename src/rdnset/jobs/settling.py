"""`settle`: what a supplier's forecast errors cost, and whether to buy for the coming hour."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from rdnset.basics.errors import UsageError
from rdnset.basics.files import write_whole
from rdnset.forecast.models.task import Watch
from rdnset.release.reader import Release
from rdnset.settlement import next_hour, outcome
from rdnset.settlement.decisions import Policy
from rdnset.settlement.inputs import gather
from rdnset.settlement.rules import default_text
from rdnset.settlement.supplier_file import SupplierFile, read_supplier_file
from rdnset.sources.common.reading import Hints


@dataclass(frozen=True)
class SettleRequest:
    path: Path
    policy: Policy = field(default_factory=Policy)
    hints: Hints = field(default_factory=Hints)
    unit: str | None = None  # of the energies whose headings name none

    def read(self) -> SupplierFile:
        return read_supplier_file(self.path, self.hints, self.unit)


def settle(request: SettleRequest, open_release: Callable[[], Release], watch: Watch) -> outcome.Settlement:
    """The release is opened only if the file lacks a price."""
    return outcome.settle(gather(request.read(), open_release, watch), request.policy)


def advise(request: SettleRequest, open_release: Callable[[], Release], watch: Watch) -> next_hour.Advice:
    return next_hour.advise(request.read(), request.policy, open_release, watch)


def write_rules(path: Path) -> None:
    if path.exists():
        raise UsageError(f"--write-rules: {path} exists, and may hold your edits. Name another file, or delete it.")
    write_whole(path, default_text().encode())
