"""Signs in the layout of a user's table that its times are not what the options say."""

import re
from collections.abc import Sequence

from rdnset.basics.errors import ReadError
from rdnset.sources.common.reading import Hints
from rdnset.tabular.sheets import has_date
from rdnset.tabular.table import Table
from rdnset.tabular.text import key_of, quoted

HOURS_ACROSS = (
    "its hours run across its columns, but rdnset needs a row for each hour. Unpivot it to a day, an hour and a value."
)
_HOUR_AS_HEADING = r"(h|he|hour|godz|godzina|q)?\d{1,8}a?"  # 7, H07 or 06:00-07:00
_LEAST_HOURS = 23
_ZONE_WORDS = {"UTC": {"utc", "gmt"}, "local time": {"cet", "cest", "local", "lokalny"}}
_SIDE_WORDS = {
    "start": {"start", "beginning", "from", "od", "początek"},
    "end": {"end", "ending", "to", "do", "koniec"},
}


def has_hours_across(headings: Sequence[str]) -> bool:
    return sum(bool(re.fullmatch(_HOUR_AS_HEADING, key_of(heading))) for heading in headings) >= _LEAST_HOURS


def compare_with_options(table: Table, column: int, hints: Hints) -> None:
    """Warn if the column of times names another zone or side than the options do."""
    heading, first_cell = table.names[column], str(table.columns[column][0])
    has_offset = re.search(r"\d(z| ?utc|[-+]\d\d(:?\d\d)?)$", first_cell.lower()) and ":" in first_cell
    zone = _named(f"{heading} {first_cell}", _ZONE_WORDS)
    if zone and hints.timezone and not has_offset and (zone == "UTC") != (hints.timezone == "UTC"):
        table.warnings.append(
            f"the column {quoted(heading)} names {zone}, but was read with --timezone {hints.timezone}"
        )
    side, taken_side = _named(heading, _SIDE_WORDS), hints.labels or "start"
    if side and side != taken_side and (hints.labels or has_offset):
        table.warnings.append(
            f"the column {quoted(heading)} seems to name each interval's {side}, but was read as its {taken_side}. "
            "Check --labels"
        )


def _named(text: str, words_by_name: dict[str, set[str]]) -> str | None:
    words = {word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*", text[:200])}
    names = [name for name, known in words_by_name.items() if known & words]
    return names[0] if len(names) == 1 else None


def check_for_tables_side_by_side(table: Table, times: Sequence[int], values: Sequence[int], hints: Hints) -> None:
    """In `day, gas, day, co2` each series has days of its own, and those of the first would misplace the second."""
    openings = [[str(cell).strip() for cell in column[:5]] for column in table.columns]
    others = [column for column in range(len(openings)) if column not in times]
    dated = [column for column in others if column not in values and has_date(openings[column])]
    with_numbers = [c for c in others if c not in dated and any(re.match(r"-?\d", cell) for cell in openings[c])]
    for value in values:
        nearest = max((column for column in (*dated, times[0]) if column < value), default=times[0])
        left, right = sorted((nearest, times[0]))
        if any(left < column < right for column in with_numbers) and table.columns[left] != table.columns[right]:
            doubt = (
                f"it may hold tables side by side, since {quoted(table.names[value])} follows other dates, in "
                f"column {nearest + 1}, than those in column {times[0] + 1}. Save each table as a file of its own"
            )
            if not hints.time:
                raise ReadError(f"{doubt} or, if it is one table, name its column of times with --time.")
            table.warnings.append(f"{doubt}, if so")
            return
