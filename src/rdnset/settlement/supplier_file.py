"""A supplier's file of load, schedule and prices, in quarter-hours. An hour's energy is spread over its four."""

from dataclasses import dataclass
from pathlib import Path

from rdnset.basics.arrays import Floats, Mask
from rdnset.basics.wording import counted
from rdnset.clock import timegrid
from rdnset.clock.timegrid import WARSAW, Grid
from rdnset.forecast.own_load import check_mapped_names
from rdnset.intake.user_table import read_user_table
from rdnset.sources.common.reading import Hints

REQUIRED = ("load", "schedule")
ENERGIES = (*REQUIRED, "forecast")
PRICES = ("price", "cro", "cros", "croz")


@dataclass(frozen=True)
class SupplierFile:
    path: Path
    grid: Grid  # of quarter-hours
    columns: dict[str, Floats]  # those that it has: energies in MWh a quarter, and prices in PLN/MWh
    has_quarters: bool
    notes: list[str]
    warnings: list[str]


def hourly_sum(quarters: Floats) -> Floats:
    return quarters.reshape(-1, 4).sum(axis=1)


def which_hours(file: SupplierFile, hours: Mask) -> str:
    """For a message: how many of the file's hours these are, and the first."""
    first = timegrid.to_time(file.grid.hours[::4][hours][0]).astimezone(WARSAW)
    return f"{counted(int(hours.sum()), 'hour')}, from {first:%Y-%m-%d %H:%M}"


def read_supplier_file(path: Path, hints: Hints, unit: str | None = None) -> SupplierFile:
    """`unit` is that of the energies whose headings name none."""
    units = dict.fromkeys(ENERGIES, unit or "MWh") | dict.fromkeys(PRICES, "PLN/MWh")
    check_mapped_names(hints, units)
    table = read_user_table(path, hints, units, required=REQUIRED, assume_warsaw_starts=True)
    notes = list(table.notes)
    if not unit and set(table.without_unit) & set(ENERGIES):
        interval = "quarter-hour, not as MW" if table.has_quarters else "hour"
        notes.append(f"{path.name}: its energies were taken as the MWh of each {interval} (see --unit).")
    return SupplierFile(
        path=path,
        grid=table.grid,
        columns={name: values / 4 if name in ENERGIES else values for name, values in table.columns.items()},
        has_quarters=table.has_quarters,
        notes=notes,
        warnings=list(table.warnings),
    )
