"""Every format that `import` takes. A saved file is told by its content."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from rdnset.basics import limits
from rdnset.basics.errors import GarbledError, ReadError
from rdnset.basics.text import decode
from rdnset.sources import unknown
from rdnset.sources.common.layout import Layout
from rdnset.sources.common.reading import Hints, Reading
from rdnset.sources.common.replies import load_json
from rdnset.sources.common.spacing import OtherTableError, require_spacing
from rdnset.sources.labels.offset_times import blank_contested_days
from rdnset.sources.own import file_doubts
from rdnset.sources.own import parser as own
from rdnset.sources.own.headings import find_header
from rdnset.sources.own.wanted import Wanted
from rdnset.sources.registry import gathered
from rdnset.tabular import parquet, pieces, sections, workbook
from rdnset.tabular.number_columns import Spelling
from rdnset.tabular.sheets import Header, Sheet
from rdnset.tabular.table import as_text
from rdnset.tabular.text import key_of, quoted

LAYOUTS: tuple[Layout, ...] = gathered("parser", "LAYOUTS")
# Each of these readers gives None for a file that is not its provider's.
_SAVED_JSON: tuple[Callable[[Any, Hints], Reading | None], ...] = gathered("parser", "SAVED_JSON")
_SAVED_MARKUP: tuple[Callable[[str, bytes, Hints], Reading | None], ...] = gathered("parser", "SAVED_MARKUP")
_SHEETS: tuple[Callable[[Sheet, Hints], Reading | None], ...] = gathered("parser", "SHEETS")


def read_file(content: bytes, hints: Hints, wanted: Wanted | None = None) -> Reading:
    """`wanted` names other series than the catalogue's, for a file that does not go into the archive."""
    wanted = wanted or Wanted()
    reading = _read_any(content, hints, wanted)
    if wanted.is_for_archive:
        file_doubts.judge_levels(reading)
        file_doubts.mark(reading, hints)
    return reading


def _read_any(content: bytes, hints: Hints, wanted: Wanted) -> Reading:
    if workbook.is_workbook(content):
        sheets = [Sheet.of_rows(rows, name) for name, rows in workbook.read_sheets(content).items()]
        return _read_sheets(sheets, hints, wanted)
    if parquet.is_parquet(content):
        return _read_sheets([Sheet("", parquet.read_table(content))], hints, wanted)
    unknown.refuse_other_documents(content)
    if len(content) > pieces.LARGE_BYTES and not hints.events and (whole := _read_in_pieces(content, hints, wanted)):
        return whole
    text = decode(content)
    opening = "".join(text.lstrip()[:20].split())
    if not opening:
        raise ReadError("it is empty. Download it again.")
    if opening.startswith("<"):
        reading = _read_markup(text, content, hints)
    elif opening.startswith(("{", "[{", "[]")):
        reading = _read_json(load_json(_as_one_document(text)), hints, wanted)
    else:
        return _read_sheets([Sheet.of_text(text)], hints, wanted)
    return _judged(reading)


def _read_in_pieces(content: bytes, hints: Hints, wanted: Wanted) -> Reading | None:
    """None unless each piece can be read by itself. The whole may settle what a piece leaves unclear."""
    whole = Reading()
    try:
        for piece in pieces.pieces_of(decode(content)):
            if (reading := _read_table(piece, hints, wanted)) is None:
                return None
            whole.extend(reading)
            whole.format = reading.format
    except ReadError:
        return None
    return whole


def _judged(reading: Reading) -> Reading:
    """What holds for every format."""
    require_spacing(reading)
    blank_contested_days(reading)
    return reading


def _read_markup(text: str, content: bytes, hints: Hints) -> Reading:
    for read in _SAVED_MARKUP:
        if (reading := read(text, content, hints)) is not None:
            return reading
    raise GarbledError("it is a web page or an XML document, not data. Save the provider's data, not its page.")


def _as_one_document(text: str) -> bytes:
    """Databases and pandas also write JSON with one record on each line."""
    if re.match(r"\s*\{.*\}\s*?\n\s*\{", text[: limits.ROW_CHARACTERS]):
        text = f"[{','.join(line for line in text.splitlines() if line.strip())}]"
    return text.encode()


def _read_json(document: Any, hints: Hints, wanted: Wanted) -> Reading:
    if hints.own and (records := _flat_records(document)) and (hints.columns or find_header(records, hints, wanted)):
        return _read_sheets([records], hints, wanted)
    for read in _SAVED_JSON:
        if (reading := read(document, hints)) is not None:
            return reading
    if records := _flat_records(document):
        return _read_sheets([records], hints, wanted)
    raise ReadError(f"it is JSON of no known shape. {unknown.SEE_THE_MANUAL}")


def _flat_records(document: Any) -> Sheet | None:
    """A list of records with plain values is a table."""
    if not (isinstance(document, list) and document and all(isinstance(record, dict) for record in document)):
        return None
    if any(isinstance(value, dict | list) for value in document[0].values()):
        return None
    names = list(dict.fromkeys(name for record in document for name in record))
    if len(names) * len(document) > limits.CELLS:
        return None
    rows = [[as_text(record.get(name)) for name in names] for record in document]
    return Sheet("", [[name.encode("utf-8", "replace").decode() for name in names], *rows], rows_above=-1)


def _read_sheets(sheets: list[Sheet], hints: Hints, wanted: Wanted) -> Reading:
    """Take every table that is ours, and name the others."""
    whole = Reading()
    refusals: list[ReadError] = []
    for sheet in sheets:
        for place, outcome in _read_tables(sheet, hints, wanted):
            if isinstance(outcome, Reading):
                whole.extend(outcome)
                whole.format = outcome.format
            elif outcome is None:
                whole.notes.append(f"{place or 'a part of it'} holds no known table and was left out")
            else:
                refusals.append(_at(place, outcome))
                whole.warnings.append(f"{place} was left out: {str(outcome).partition('. ')[0]}")
    if not whole.format:
        raise refusals[0] if refusals else unknown.table_error(sheets, hints)
    return whole


def _read_tables(sheet: Sheet, hints: Hints, wanted: Wanted) -> list[tuple[str, Reading | OtherTableError | None]]:
    """Most sheets hold one table, so others are looked for only if the sheet cannot be read as one."""
    place = f"the sheet {quoted(sheet.name)}" if sheet.name else ""
    failure = None
    try:
        if (reading := _read_table(sheet, hints, wanted)) is not None:
            return [(place, reading)]
    except ReadError as error:
        failure = error
    parts = sections.split(sheet, lambda part: part.find_header(_layout_of) is not None)
    if len(parts) == 1:
        if failure is None:
            return [(place, None)] if sheet.first_line() else []
        if isinstance(failure, OtherTableError):
            return [(place, failure)]
        raise _at(place, failure)

    outcomes: list[tuple[str, Reading | OtherTableError | None]] = []
    for part in parts:
        part_place = f"the table from row {part.rows_above + 1}" + (f" of {place}" if place else "")
        try:
            outcomes.append((part_place, _read_table(part, hints, wanted)))
        except OtherTableError as error:
            outcomes.append((part_place, error))
        except ReadError as error:
            raise _at(place, error) from None
    return outcomes


def _at(place: str, error: ReadError) -> ReadError:
    return ReadError(f"in {place}, {error}") if place else error


def _layout_of(cells: list[str]) -> Layout | None:
    return _layout_of_keys(tuple(map(key_of, cells)))


@lru_cache(maxsize=64)  # most files of one import share a few headers
def _layout_of_keys(keys: tuple[str, ...]) -> Layout | None:
    return next((layout for layout in LAYOUTS if layout.fits(keys)), None)


def _read_table(sheet: Sheet, hints: Hints, wanted: Wanted) -> Reading | None:
    """A table of the user's that names its series goes first, then a provider's, then a wide or a long one."""
    header = find_header(sheet, hints, wanted) if hints.own else None
    known = sheet.find_header(_layout_of)
    reading = None
    if header or (hints.own and (hints.columns or not known)):
        reading = own.read_sheet(sheet, header, hints, wanted)
    if reading and known and wanted.is_for_archive:
        reading.notes.append(
            f"its header is also that of {known[0].name}. If it is that download, import it without --own and "
            "--column, so that it is credited and mended as such"
        )
    reading = reading or (_read_layout(sheet, *known, hints) if known else None)
    reading = reading or next(filter(None, (read(sheet, hints) for read in _SHEETS)), None)
    if reading:
        reading.doubts = file_doubts.with_series(reading, reading.doubts)
    return reading and _judged(reading)


def _read_layout(sheet: Sheet, layout: Layout, header: Header, hints: Hints) -> Reading:
    spelling = Spelling(decimal=hints.decimal, date_order=hints.date_order)
    table = sheet.table_under(header, spelling, caption=layout.caption, subheadings=layout.subheadings)
    reading = layout.read_table(table, hints)
    if hints.own:
        reading.notes.append(f"it is {layout.name}, so the options for your own tables do not apply to it")
    return reading
