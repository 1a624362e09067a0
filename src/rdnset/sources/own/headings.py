"""The headings of a user's table: where they stand, and which column a word of the user's means."""

import re
from collections.abc import Collection

import numpy as np

from rdnset.basics.errors import ReadError
from rdnset.basics.wording import some
from rdnset.sources.common.reading import Hints
from rdnset.sources.common.spacing import OtherTableError
from rdnset.sources.own import units
from rdnset.sources.own.wanted import Wanted
from rdnset.tabular import annotations, dates
from rdnset.tabular.delimited import has_date
from rdnset.tabular.sheets import Header, Sheet, starts_with_dates
from rdnset.tabular.table import Table
from rdnset.tabular.text import key_of, quoted

MOST_NAMED = 30
_TIME_HEADING = "timestamp|time|datetime|(delivery)?start(time|date)?(utc)?"
_HOUR_HEADING = r"(nr|numer|delivery)?(godz(?!inow)|hour(?!ly)|kwadrans|quarter|oreb|period|okres).*|h|he|q|czas|time"
_SAMPLED_ROWS = 5


def find_header(sheet: Sheet, hints: Hints, wanted: Wanted) -> Header | None:
    """The first row that names a column which is wanted."""
    named = [mapping.heading for mapping in hints.columns if not mapping.heading.isdigit()]

    def is_header(cells: list[str]) -> bool | None:
        return any(among(cells, heading) for heading in named) or any(map(wanted.named_by, cells)) or None

    found = sheet.find_header(is_header)
    return found[1] if found else None


def join_header_rows(table: Table) -> None:
    """Make one name of a heading and of the unit or the subheading below it."""
    first_row = [str(column[0]).strip() if len(table) > 1 else "" for column in table.columns]
    above = [cell.strip() for cell in (table.above[-1] if table.above else [])] + [""] * len(table.names)
    if any(first_row[1:]) and first_row != table.names and not any(map(_is_value, first_row)):
        top, below = table.names, first_row
        table.keep(np.arange(len(table)) > 0)
    elif _continues(table.names, above):
        top, below = above[: len(table.names)], table.names
        table.above = table.above[:-1]
    else:
        return
    names, merged = [], ""
    for column, (heading, subheading) in enumerate(zip(top, below, strict=True)):
        merged = heading or (merged if subheading and column > 1 else "")  # it stands above its first column only
        names.append(f"{merged} {subheading}".strip())
        table.subheadings[column] = subheading
    table.names = names


def _is_value(cell: str) -> bool:
    return has_date([cell]) or re.fullmatch(r"[-+]?\d[\d.,: e]*", cell) is not None


def _continues(row: list[str], above: list[str]) -> bool:
    """Whether a row of headings is the second of two, and not the only one below a title."""
    filled = [cell for cell in row[1:] if cell]
    if not filled or not any(above[1:]) or any(map(_is_value, above)):
        return False
    are_units = all(cell[0] in "[(" or units.is_known(cell) for cell in filled)
    return are_units or len(set(filled)) < len(filled) or (not row[0] and bool(above[0]))


def top_of(table: Table, column: int) -> str:
    """A column's heading without its second row."""
    return table.names[column].removesuffix(table.subheadings.get(column, "")).strip() or table.names[column]


def among(names: list[str], heading: str) -> list[int]:
    """As it was typed, or else whatever its letter case, or else whatever its signs and accents too: A+ is not A-."""
    for form in (str.strip, str.casefold, key_of):
        if found := [index for index, name in enumerate(names) if form(heading) and form(name) == form(heading)]:
            return found
    return []


def headed(table: Table, heading: str) -> list[int]:
    """The columns under a heading, or under that part of it which stands in one of two rows."""
    columns = range(len(table.names))
    tops, subheadings = [top_of(table, n) for n in columns], [table.subheadings.get(n, "") for n in columns]
    return among(table.names, heading) or among(tops, heading) or among(subheadings, heading)


def matches(table: Table, word: str) -> list[int]:
    """The columns that a word means: by their heading, or else by their number."""
    is_number = word.isdecimal() and 1 <= int(word) <= len(table.names)
    return headed(table, word) or ([int(word) - 1] if is_number else [])


def column_named(table: Table, word: str, option: str) -> int:
    found = matches(table, word.strip())
    if len(found) > 1:
        numbers = " or ".join(str(column + 1) for column in found[:MOST_NAMED])
        raise ReadError(f"two columns are called {quoted(word)}. Give {option} the number of one: {numbers}.")
    if not found:
        raise OtherTableError(f"{option} names {quoted(word)}, but its columns are {listed(table)}. Correct {option}.")
    return found[0]


def listed(table: Table) -> str:
    return some([quoted(name) for name in table.names if name], MOST_NAMED)


def word_for(table: Table, column: int) -> str:
    """How the user can name a column."""
    name = table.names[column]
    return name if name and matches(table, name) == [column] else str(column + 1)


def time_columns(table: Table, option: str | None, taken: Collection[int] = ()) -> list[int]:
    """One column of times, or a day's and an hour's. `option` is --time, and the `taken` columns are neither."""
    if option and matches(table, option):  # the heading may have a comma of its own
        return [column_named(table, option, "--time")]
    if option:
        if option.count(",") > 1:
            raise ReadError("--time takes one column, or two: a day, and an hour or a quarter. Name fewer.")
        return [column_named(table, word, "--time") for word in option.split(",")]
    dated = dated_columns(table, taken)
    named = [column for column in dated if re.fullmatch(_TIME_HEADING, key_of(table.names[column]))]
    follows_index = bool(dated) and all(annotations.is_index(name) for name in table.names[: dated[0]])
    if len(dated) > 1 and not follows_index and len(named) != 1:
        raise ReadError(
            f"both {quoted(table.names[dated[0]])} and {quoted(table.names[dated[1]])} hold dates. "
            "Name the column of times with --time."
        )
    when = (dated if follows_index else named or dated or [0])[0]
    return [when, *hour_column(table, when)]


def dated_columns(table: Table, taken: Collection[int] = ()) -> list[int]:
    """Beside written dates, a later column of numbers like 39815 is no spreadsheet's serial date."""
    dated = [column for column in range(len(table.names)) if column not in taken and starts_with_dates(table, column)]
    written = [column for column in dated if has_date(opening(table, column))]
    is_first_counted = dated[:1] == [0] and written[:1] != [0] and not annotations.is_index(table.names[0])
    return ([0] if is_first_counted else []) + written or dated[:1]


def hour_column(table: Table, day: int) -> list[int]:
    """The column that is headed as the hours, if the days come several times each and give no time themselves."""
    cells = opening(table, day)
    if len(set(cells) - {""}) == len(cells) > 1 or any(map(shows_a_time, cells)):
        return []
    return [column for column in range(len(table.names)) if column != day and is_headed_as_hours(table, column)][:1]


def is_headed_as_hours(table: Table, column: int) -> bool:
    return re.fullmatch(_HOUR_HEADING, key_of(top_of(table, column))) is not None


def shows_a_time(cell: str) -> bool:
    """A workbook adds 00:00 to a day."""
    return dates.has_time_of_day(cell) and not cell.endswith((" 00:00", " 00:00:00"))


def opening(table: Table, column: int) -> list[str]:
    return [str(cell).strip() for cell in table.columns[column][:_SAMPLED_ROWS]]
