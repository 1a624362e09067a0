"""A provider's table, told by its header."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from rdnset.basics.errors import GarbledError, ReadError
from rdnset.sources.common.odd_times import drop_only_annotations
from rdnset.sources.common.reading import Hints, Reading
from rdnset.sources.common.replies import reply_text
from rdnset.tabular.delimited import RaggedError
from rdnset.tabular.number_columns import Spelling
from rdnset.tabular.sheets import Sheet, starts_with_dates
from rdnset.tabular.table import Table
from rdnset.tabular.text import quoted


@dataclass(frozen=True)
class Layout:
    """A provider's table. Patterns are matched against the keys of the column names (`tabular.text.key_of`)."""

    name: str
    dated_by: str
    signature: tuple[str, ...]
    read: Callable[[Table, int, Hints], Reading]  # takes the table and its date column
    caption: str | None = None  # a last heading that has no column under it
    subheadings: str | None = None  # the cells of a second row of headings
    drops_odd_times: bool = False  # `read` does, so it also gets the few rows of data that have no date

    def fits(self, keys: Sequence[str]) -> bool:
        return all(any(re.fullmatch(p, key) for key in keys) for p in (self.dated_by, *self.signature))

    def read_table(self, table: Table, hints: Hints) -> Reading:
        when = self._date_column(table)
        if self.drops_odd_times:
            drop_only_annotations(table, when)
        else:
            table.drop_annotations(when)
        reading = self.read(table, when, hints) if len(table) else Reading()
        reading.format = self.name
        reading.notes += table.notes
        reading.warnings += table.warnings
        reading.doubts += table.doubts
        if len(table) and (unknown := table.unknown_columns()):
            reading.warnings.append(f"unknown columns were left out: {', '.join(map(quoted, unknown[:10]))}")
        return reading

    def _date_column(self, table: Table) -> int:
        """Where the date may go without a heading, so may a row number or an empty column beside it."""
        candidates = table.matching(self.dated_by)
        if re.fullmatch(self.dated_by, ""):
            candidates = [n for n in candidates if table.names[n] or starts_with_dates(table, n)]
        if not candidates:
            raise ReadError(f"it has the columns of {self.name}, but none of dates. Save it again, with its times.")
        if len(candidates) > 1 and re.fullmatch(self.dated_by, ""):
            return max(candidates, key=lambda column: starts_with_dates(table, column))
        return candidates[0] if len(candidates) == 1 else table.need(self.dated_by)

    def read_reply(self, pages: Sequence[bytes], hints: Hints) -> Reading:
        text = reply_text(pages[0])
        try:
            found = Sheet.of_text(text).table(lambda keys: self.fits(keys) or None, Spelling())
        except RaggedError as error:
            raise GarbledError(f"the reply is cut off or damaged: {error}") from None
        if found is None:
            kind = ReadError if "\n" in text else GarbledError
            raise kind(f"the reply is not {self.name}: it starts with {quoted(text)}.")
        return self.read_table(replace(found[1], as_sent=True), hints)
