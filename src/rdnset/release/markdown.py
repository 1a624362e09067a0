"""The Markdown that a release's data card and the manual's dictionary share."""

import re
from collections.abc import Iterable, Mapping, Sequence

from rdnset.catalog.columns import FLAG_MEANINGS, IN_QUARTERS, Column
from rdnset.catalog.record import OWN_GROUP
from rdnset.release.descriptor import VINTAGE_MEANING

HINDSIGHT = (
    "**`full` and `reduced` use hindsight.** They describe what happened, and hold values that nobody knows when bids "
    "are due. A model trained on them looks better than it is, and cannot be run for tomorrow. Forecast from `ex_ante`."
)
PURPOSES = {
    "ex_ante": "Training a model and forecasting with it. It holds the target and only what was public in time",
    "full": "Studying what happened. It holds the target and 54 regressors, with hindsight",
    "reduced": "The same, with 27 regressors",
    "extras": "Further series, as published and with hindsight. No hour is filled",
    f"ex_ante{IN_QUARTERS}": "`ex_ante` by quarter-hours",
    f"full{IN_QUARTERS}": "`full` by quarter-hours",
    f"extras{IN_QUARTERS}": "`extras` by quarter-hours",
}
WITHHELD = (
    "These values were doubted, and are in no table. Another provider's values stand in for them, or they are a gap. "
    "A gap in the target stays null."
)
_QUARTERS = (
    "A table whose name ends in `_15min` has the columns of its hourly twin, and 92, 96 or 100 rows a day. "
    "`full_15min` and `ex_ante_15min` also have `quarter`, which counts 0 to 3 within the hour. "
    "A series that is published by quarter-hours keeps its quarters. Any other value, filled ones included, stands "
    "unchanged in all four quarters of its hour. Lags are by clock time. "
    "A volume is a rate in MWh per hour, that is in MW, so four quarters average to the hourly value, and a quarter's "
    "own energy is a fourth of the number shown."
)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(str(cell).replace("|", "\\|") for cell in line) + " |" for line in lines)


def as_text(text: str) -> str:
    """A user's words, which must not become a link, a tag or a new line of a table."""
    return re.sub(r"([\\`*~\[\]<>&!]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", " ".join(text.split()))


def _known(column: Column) -> str:
    if column.group == "target":
        return f"The target: {column.known}"
    return f"**Too late**: {column.known}" if column.too_late else column.known[0].upper() + column.known[1:]


def _entry(column: Column) -> tuple[str, ...]:
    words = (column.unit, column.meaning)
    return (f"`{column.name}`", *(map(as_text, words) if column.group == OWN_GROUP else words), _known(column))


def dictionary(tables: Mapping[str, Sequence[Column]], heading: str) -> str:
    """A section for each hourly table, under headings of the given level."""
    sections = [
        "Every table starts with `timestamp`, the start of the row's period in UTC, and `delivery_date`, the day in "
        "Warsaw. An hourly table has 23, 24 or 25 rows a day. A gap is a null. "
        "A column marked **too late** is not known at the cut-off. A filled cell of `full` may draw on later values."
    ]
    for name, columns in tables.items():
        if not name.endswith(IN_QUARTERS):
            rows = [_entry(column) for column in columns]
            sections += [f"{heading} {name}", f"{PURPOSES[name]}.", table(("Column", "Unit", "Meaning", "Known"), rows)]
    if any(name.endswith(IN_QUARTERS) for name in tables):
        sections += [f"{heading} Quarter-hours", _QUARTERS]
    sections += [
        f"{heading} flags",
        "`flags` has one word for each cell of `full`, and `ex_ante_flags` for each cell of `ex_ante`. "
        "`flags_15min` and `ex_ante_flags_15min` do the same for the tables of quarter-hours. "
        f"The last column of `ex_ante_flags`, `vintage`, speaks of the whole row: it is {VINTAGE_MEANING}.",
        table(("Flag", "Meaning"), [(f"`{name}`", meaning) for name, meaning in FLAG_MEANINGS.items()]),
    ]
    return "\n\n".join(sections)


def shares(row: dict[str, int]) -> list[str]:
    """A group's published, filled and missing cells in percent. A share is shown as 0 or 100 only if it is."""
    counts = [row[key] for key in ("published", "filled", "missing")]
    percents = [100 * count / max(sum(counts), 1) for count in counts]
    return [f"{share if share in (0, 100) else min(max(share, 0.1), 99.9):.1f} %" for share in percents]
