"""The options with which an unknown table could be imported. What the table cannot show is a word in capitals."""

import re
from collections.abc import Callable

from rdnset.basics.errors import ReadError
from rdnset.sources.common.reading import Hints
from rdnset.sources.own import doubts, headings, parser, reshaping, stated_units
from rdnset.sources.own.wanted import Wanted
from rdnset.tabular import clock_labels
from rdnset.tabular.table import Table
from rdnset.tabular.text import key_of

_ISSUE_HEADING = r".*(issue|publi|created|wydan|aktualiz|updated).*|run(time)?"


def options_to_adapt(table: Table, hints: Hints) -> list[str]:
    issue = [n for n in headings.dated_columns(table) if re.fullmatch(_ISSUE_HEADING, key_of(table.names[n]))][:1]
    across = reshaping.hours_across(table.names)
    dated = headings.dated_columns(table, taken=[*issue, *across])
    issue, day = (issue, dated[0]) if dated else ([], issue[0] if issue else 0)
    when = [day] if across else [day, *(headings.hour_column(table, day) or _unheaded_hours(table, day))]
    time = ",".join(_word(table, column) for column in when)
    options = ["--own", "--time", time]
    if issue:
        options += ["--issued-at", headings.word_for(table, issue[0])]
    table, when, is_wide = parser.with_a_row_for_each_time(table, Hints(time=time))
    options += _about_times(table, when, issue, hints)

    taken = [*when, *issue, *headings.dated_columns(table)]
    numeric = [len(table.names) - 1] if is_wide else reshaping.numeric_columns(table, taken)
    numeric = [column for column in numeric if not headings.is_headed_as_hours(table, column)]
    numeric.sort(key=lambda column: (not stated_units.could_be_a_series(table.names[column]), column < when[0]))
    naming = reshaping.naming_column(table, taken)
    names = [] if naming is None else list(reshaping.names_in(table, naming))
    if names and len(numeric) > 1:
        options += ["--value-column", headings.word_for(table, numeric[0])]
    named_by = Wanted().named_by
    unnamed = [headings.word_for(table, column) for column in numeric if not named_by(headings.top_of(table, column))]
    if candidates := [name for name in names if not named_by(name)] if names else unnamed:
        options += ["--column", f"{candidates[0]}=SERIES"]
    elif not (names or numeric):
        options += ["--column", "HEADING=SERIES"]
    if numeric and _needs("--decimal", lambda: table.numbers(numeric[0])):
        options += ["--decimal", "POINT_OR_COMMA"]
    elif hints.decimal:
        options += ["--decimal", hints.decimal]
    return options


def _word(table: Table, column: int) -> str:
    word = headings.word_for(table, column)
    return str(column + 1) if "," in word else word


def _unheaded_hours(table: Table, day: int) -> list[int]:
    """Whatever its heading, the next column holds the hours if it counts on while the day stays."""
    if day + 1 == len(table.names) or len(set(headings.opening(table, day))) > 1:
        return []
    cells = headings.opening(table, day + 1)
    return [day + 1] if len(set(cells)) == len(cells) > 1 and all(map(clock_labels.kind_of, cells)) else []


def _about_times(table: Table, when: list[int], issue: list[int], hints: Hints) -> list[str]:
    if not len(table):
        return []
    options = ["--date-order", hints.date_order] if hints.date_order else []
    if _needs("--date-order dmy or", lambda: table.stamps(when[0])):
        options = ["--date-order", "DMY_OR_MDY"]
    cells = headings.opening(table, when[-1])
    has_clock = len(when) == 2 or any(map(headings.shows_a_time, cells)) or re.fullmatch(r"\d{5}[.,].*", cells[-1])
    is_settled = doubts.has_offset(cells[0]) and not doubts.names_local_time(table.names[when[-1]])
    if has_clock and not is_settled:
        return [*options, "--timezone", hints.timezone or "ZONE", "--labels", hints.labels or "START_OR_END"]
    if issue and not doubts.has_offset(headings.opening(table, issue[0])[0]):
        options += ["--timezone", hints.timezone or "ZONE"]
    return options


def _needs(option: str, read: Callable[[], object]) -> bool:
    try:
        read()
    except ReadError as error:
        return option in str(error)
    return False
