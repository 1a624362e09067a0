"""The user's own tables: any columns, under the names of series or mapped to them."""

from rdnset.basics import limits
from rdnset.basics.errors import ReadError
from rdnset.basics.wording import some
from rdnset.sources.common.reading import Hints, Reading
from rdnset.sources.common.spacing import OtherTableError, is_monthly
from rdnset.sources.own import doubts, events, headings, moments, reshaping, units
from rdnset.sources.own.samples import samples_of
from rdnset.sources.own.times import assuming_warsaw_starts, read_times
from rdnset.sources.own.values import Found, find_values
from rdnset.sources.own.wanted import Wanted
from rdnset.tabular.number_columns import Spelling
from rdnset.tabular.sheets import Header, Sheet
from rdnset.tabular.table import Table
from rdnset.tabular.text import quoted

FORMAT = "Your own table"
_MEND_TIME = "Mend that row, or name the column of times with --time."


def table_of(sheet: Sheet, header: Header, hints: Hints) -> Table:
    spelling = Spelling(decimal=hints.decimal, date_order=hints.date_order)
    optional = reshaping.SPARE_CELLS if reshaping.hours_across(header.cells) else 0
    table = sheet.table_under(header, spelling, optional=optional)
    if not header.is_absent:
        headings.join_header_rows(table)
    return table


def with_a_row_for_each_time(table: Table, hints: Hints) -> tuple[Table, list[int], bool]:
    """Gives the table without its annotations, its columns of times, and whether its hours ran across."""
    for labels in (table.names, [table.subheadings.get(n, "") for n in range(len(table.names))]):
        if across := reshaping.hours_across(labels):
            day = headings.time_columns(table, hints.time, taken=[*across, *_issue_column(table, hints)])[0]
            table.drop_annotations(day, _MEND_TIME)
            long = reshaping.unpivoted(table, across, [labels[column] for column in across])
            return long, [day - sum(column < day for column in across), len(long.names) - 2], True
    if hints.events:
        when = events.columns_of(table, hints.events)
    else:
        when = headings.time_columns(table, hints.time, taken=_issue_column(table, hints))
        if len(when) == 2:
            reshaping.fill_days_down(table, *when)
    table.drop_annotations(when[0], _MEND_TIME)
    return table, when, False


def _issue_column(table: Table, hints: Hints) -> list[int]:
    return [headings.column_named(table, hints.issued_at, "--issued-at")] if hints.issued_at else []


def read_sheet(sheet: Sheet, header: Header | None, hints: Hints, wanted: Wanted) -> Reading | None:
    """`header` is the row that names a wanted column, if there is one. Gives None for a table of other things."""
    likely = sheet.likely_header() if header is None or not any(header.cells[1:]) else None
    if (chosen := likely or header) is None:
        return None
    try:
        table, when, is_wide = with_a_row_for_each_time(table_of(sheet, chosen, hints), hints)
    except ReadError as error:
        if header:
            raise
        if hints.columns:
            raise OtherTableError(str(error)) from None
        return None
    if not wanted.is_for_archive:
        table.first_day = limits.FIRST_SETTLED_DAY
    names = list(table.names)  # reading the times may add columns
    taken = [*when, *_issue_column(table, hints)]
    taken += [headings.column_named(table, hints.event_id, "--event-id")] if hints.event_id else []
    parts = find_values(table, taken, hints, wanted, is_wide=is_wide)
    if not parts:
        return None
    reading = Reading(format=FORMAT)
    for part in parts:
        if len(part.table):
            _read_part(reading, part, when, taken, hints, wanted)

    used = {*taken, *(column.index for column in parts[0].columns)}
    others = [quoted(name) for index, name in enumerate(names) if name and index not in used]
    if others and parts[0].table is table:
        left_out = some(others, headings.MOST_NAMED)
        reading.notes.append(
            f"these columns bear no series' name and were left out: {left_out}. "
            "To take one, add --column HEADING=SERIES"
        )
    reading.notes += [*_about_plans(parts, hints), *table.notes]
    reading.warnings += table.warnings
    reading.doubts += table.doubts
    return reading


def _read_part(reading: Reading, part: Found, when: list[int], taken: list[int], hints: Hints, wanted: Wanted) -> None:
    table, series = part.table, [column.conversion.series for column in part.columns]
    values = [column.index for column in part.columns]
    for column in part.columns:
        table.strip_unit(column.index, units.spellings(column.unit or column.conversion.series.unit))
    moments.require_fitting_series(series, hints)
    if issue := _issue_column(table, hints):
        table.versions = moments.times_of_issue(table, issue[0], hints)
    if hints.events:
        reading.samples += events.summed(table, when, part.columns, hints)
        return

    doubts.check_for_tables_side_by_side(table, taken, values, hints)
    if wanted.assumes_warsaw_starts:
        hints = assuming_warsaw_starts(table, when[0], hints)
    are_daily = all(one.daily for one in series)
    if not are_daily:
        doubts.compare_with_options(table, when[-1], hints)
    times = read_times(table, when, values, hints, daily=are_daily, monthly=all(is_monthly(one.name) for one in series))
    empty = []
    for column in part.columns:
        samples = list(samples_of(table, column, times, hints, is_for_archive=wanted.is_for_archive))
        reading.samples += samples
        if not samples and len(table):
            empty.append(quoted(table.names[column.index]))
    if empty:
        table.notes.append(f"these columns are empty: {some(empty, headings.MOST_NAMED)}")


def _about_plans(parts: list[Found], hints: Hints) -> list[str]:
    series = [column.conversion.series for part in parts for column in part.columns]
    plans = some([one.name for one in series if one.group == "plan"])
    if plans and not (hints.in_time or hints.issued_at):
        return [
            f"the values of {plans} go to `extras` only, since a forecast may have been revised after the auction. "
            "If they are the versions known at 10:00 on the day before delivery, add --in-time"
        ]
    if plans and not (hints.splice or hints.prefer):
        return [
            f"beside PSE's plan, your {plans} goes to `ex_ante` under a name that ends in _own. "
            "To let it fill the days that PSE lacks instead, add --splice"
        ]
    return []
