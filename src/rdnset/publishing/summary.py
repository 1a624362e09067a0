"""The summary of what changed from one release to the next, for those who receive them."""

from rdnset.basics.wording import counted, period, some
from rdnset.catalog.columns import FLAG_TABLES
from rdnset.release.diff import Diff, TableDiff
from rdnset.release.markdown import as_text, table

_MOST_REVISIONS = 30


def changes_page(version: str, change: Diff | None) -> str:
    title = f"# Changes in {version}"
    if change is None:
        return f"{title}\n\nNo earlier release was at hand to compare it with.\n"
    sections = [title, f"It is compared with {change.old}." + (" Its tables are the same." if change.identical else "")]
    for word, names in (("Added", change.added_tables), ("Removed", change.removed_tables)):
        if names:
            sections.append(f"{word} tables: {', '.join(names)}.")
    changed = {name: each for name, each in change.tables.items() if name not in FLAG_TABLES}
    if change.tables and not changed:
        sections.append("No value has changed, but some flags have. `rdnset diff` lists them.")
    for name, table_change in changed.items():
        sections += [f"## {name}", *_table_sections(table_change)]
    return "\n\n".join(sections) + "\n"


def _table_sections(change: TableDiff) -> list[str]:
    items = []
    for word, periods in (("Added", change.added_rows), ("Removed", change.removed_rows)):
        if periods:
            days = some([period(rows.start, rows.end) for rows in periods], 5)
            items.append(f"- {word} {counted(sum(rows.rows for rows in periods), 'row')}: {days}.")
    for word, columns in (("Added", change.added_columns), ("Removed", change.removed_columns)):
        if columns:
            items.append(f"- {word} columns: {', '.join(columns)}.")
    for column, (old, new) in change.changed_units.items():
        items.append(f"- The unit of {column} was {as_text(old)}, and is {as_text(new)}.")
    sections = ["\n".join(items)] if items else []
    if change.revisions:
        revised_first = sorted(change.revisions, key=lambda revision: -(revision.revised + revision.lost))
        rows = [
            (
                r.column,
                r.start,
                r.end,
                r.revised,
                r.gained,
                r.lost,
                "" if r.largest_change is None else f"{r.largest_change:g}",
            )
            for r in revised_first[:_MOST_REVISIONS]
        ]
        sections.append(table(("Column", "From", "To", "Revised", "Was null", "Now null", "Largest change"), rows))
        if (more := len(revised_first) - _MOST_REVISIONS) > 0:
            sections.append(f"`rdnset diff` lists {counted(more, 'more period')}, with fewer revised cells.")
    return sections
