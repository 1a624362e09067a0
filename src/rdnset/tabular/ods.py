"""OpenDocument spreadsheets, as LibreOffice saves them."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import timedelta
from xml.parsers import expat

from rdnset.basics import limits
from rdnset.basics.errors import ReadError

_DURATION = re.compile(r"PT([0-9]{1,4})H([0-9]{2})M([0-9]{2}(?:\.[0-9]+)?)S")


def sheets(content: bytes) -> Iterator[tuple[str, Iterable[Iterable[object]]]]:
    from python_calamine import CalamineWorkbook

    parser = expat.ParserCreate()
    extent = _Extent()
    parser.StartElementHandler, parser.EndElementHandler = extent.start, extent.end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = extent.text, _refuse_doctype
    with zipfile.ZipFile(io.BytesIO(content)).open("content.xml") as file:
        parser.ParseFile(file)

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for name in book.sheet_names:
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for failed_rows, failed_columns in extent.errors[name]:  # the library gives them as 0 or as empty
            for row in rows[failed_rows]:
                row[failed_columns] = ["#N/A"] * len(row[failed_columns])
        yield name, ([_mended(cell) for cell in row] for row in rows)


def _mended(cell: object) -> object:
    """The library gives a time of 24:00 or more as the text PT24H00M00S."""
    found = _DURATION.fullmatch(cell) if isinstance(cell, str) else None
    return timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=float(found[3])) if found else cell


def _refuse_doctype(*_: object) -> None:
    raise ReadError("the workbook declares a document type, which no spreadsheet program does. Save it again.")


class _Extent:
    """Measures the sheets before they are read. The format can repeat a cell a billion times in a few bytes."""

    def __init__(self) -> None:
        self.cells_of_earlier_sheets = self.characters = 0
        self.row = self.column = self.height = self.width = 0
        self.row_repeats = self.cell_repeats = 1
        self.sheet = ""
        self.errors: defaultdict[str, list[tuple[slice, slice]]] = defaultdict(list)  # rows and columns, by sheet

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.cells_of_earlier_sheets += self.height * self.width
            self.row = self.height = self.width = 0
            self.sheet = attributes.get("table:name", "")
        elif tag == "table:table-row":
            self.row_repeats = abs(int(attributes.get("table:number-rows-repeated", 1)))
            self.row, self.column = self.row + self.row_repeats, 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.cell_repeats = abs(int(attributes.get("table:number-columns-repeated", 1)))
            self.column += self.cell_repeats
            if attributes.get("calcext:value-type") == "error":
                rows = slice(self.row - self.row_repeats, self.row)
                self.errors[self.sheet].append((rows, slice(self.column - self.cell_repeats, self.column)))
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                self._count(sum(map(len, attributes.values())))
        elif tag == "text:s":
            self._count(abs(int(attributes.get("text:c", 1))))

    def end(self, tag: str) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self.cell_repeats = 0

    def text(self, text: str) -> None:
        if self.cell_repeats and text.strip():
            self._count(len(text))

    def _count(self, characters: int) -> None:
        self.height, self.width = self.row, max(self.width, self.column)
        self.characters += characters * self.row_repeats * self.cell_repeats
        cells = self.cells_of_earlier_sheets + self.height * (self.width + 10)
        if cells > limits.CELLS or self.characters > 2 * limits.FILE_BYTES:
            raise ReadError(f"the workbook has over {limits.CELLS:,} cells. Save the table alone, as CSV.")
