"""The tables of a release, and the columns that each has beside its values."""

from rdnset.clock.timegrid import HOUR, QUARTER

SCHEMA_VERSION = 1
KEYS = ("timestamp", "delivery_date")
VINTAGE = "vintage"  # the column of ex_ante_flags that says how each row came about
VINTAGES = ("rebuilt", "as_it_stood")
IN_QUARTERS = "_15min"  # ends the name of each table of quarter-hours
TABLES = ("full", "reduced", "ex_ante", "extras", "full_15min", "ex_ante_15min", "extras_15min")
FLAG_TABLES = {
    "flags": "full",
    "ex_ante_flags": "ex_ante",
    "flags_15min": "full_15min",
    "ex_ante_flags_15min": "ex_ante_15min",
}


def step_of(table: str) -> int:
    """The length of a table's rows, in minutes."""
    return QUARTER if table.endswith(IN_QUARTERS) else HOUR


def hourly_twin(table: str) -> str:
    return table.removesuffix(IN_QUARTERS)
