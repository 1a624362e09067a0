"""The Markdown that a release's data card and the manual's dictionary share."""

from collections.abc import Iterable, Sequence

from rdnset.catalog.columns import FLAG_MEANINGS, Column, columns_of

HINDSIGHT = (
    "**`full` and `reduced` use hindsight.** They describe what happened. The columns marked **too late** are not "
    "known when bids are due, at 10:00 Warsaw time on the day before delivery, and any filled cell may draw on "
    "later values. A model trained on them looks better than it is and cannot be run for tomorrow. "
    "Forecast from `ex_ante`."
)
_PURPOSES = {
    "full": "The target and the 54 regressors.",
    "reduced": "The target and the 27 regressors of the reduced set.",
    "ex_ante": "The target, and only what was public at 10:00 Warsaw time on the day before delivery.",
    "extras": "Other series that came along. No hour is filled; `pln_eur` is carried over closed days.",
}


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(str(cell).replace("|", "\\|") for cell in line) + " |" for line in lines)


def _known(column: Column) -> str:
    if column.group == "target":
        return f"The target: {column.known}"
    return f"**Too late**: {column.known}" if column.too_late else column.known[0].upper() + column.known[1:]


def dictionary(tables: Iterable[str], target: str, heading: str) -> str:
    """A section for each table, under headings of the given level."""
    sections = [
        "Every table starts with `timestamp`, the start of the hour in UTC, and `delivery_date`, the day in Warsaw. "
        "A day has 23, 24 or 25 rows. A gap is a null.",
        HINDSIGHT,
    ]
    for name in tables:
        rows = [(f"`{c.name}`", c.unit, c.meaning, _known(c)) for c in columns_of(name, target)]
        sections += [f"{heading} {name}", _PURPOSES[name], table(("Column", "Unit", "Meaning", "Known"), rows)]
    sections += [
        f"{heading} flags",
        "`flags` has one word for each cell of `full`, and `ex_ante_flags` for each cell of `ex_ante`.",
        table(("Flag", "Meaning"), [(f"`{name}`", meaning) for name, meaning in FLAG_MEANINGS.items()]),
    ]
    return "\n\n".join(sections)


def shares(row: dict[str, int]) -> list[str]:
    """A group's published, filled and missing cells in percent. A share is shown as 0 or 100 only if it is."""
    counts = [row[key] for key in ("published", "filled", "missing")]
    percents = [100 * count / max(sum(counts), 1) for count in counts]
    return [f"{share if share in (0, 100) else min(max(share, 0.1), 99.9):.1f} %" for share in percents]
