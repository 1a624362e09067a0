"""Workbooks to rows of text, so that they take the same road as CSV files."""

import io
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime, time, timedelta

from rdnset.basics import limits
from rdnset.basics.errors import ReadError
from rdnset.tabular import ods
from rdnset.tabular.text import plain

_XLS = b"\xd0\xcf\x11\xe0"
_ODS = b"application/vnd.oasis.opendocument.spreadsheet"
_HALF_A_SECOND = timedelta(milliseconds=500)  # fractions of a day come back a hair short
_Sheets = Iterator[tuple[str, Iterable[Iterable[object]]]]


def is_workbook(content: bytes) -> bool:
    return _reader_of(content) is not None


def _reader_of(content: bytes) -> Callable[[bytes], _Sheets] | None:
    if not content.startswith(b"PK"):
        return _xls if content.startswith(_XLS) else None
    try:
        packed = zipfile.ZipFile(io.BytesIO(content))
        names = packed.namelist()
        if "xl/workbook.xml" in names:
            return _xlsx
        if "mimetype" in names and "content.xml" in names and _is_bounded(packed.getinfo("mimetype")):
            with packed.open("mimetype") as file:
                return ods.sheets if file.read(len(_ODS)) == _ODS else None
    except (zipfile.BadZipFile, RuntimeError, ValueError, EOFError, zlib.error):
        pass
    return None


def _is_bounded(item: zipfile.ZipInfo) -> bool:
    """Other methods of packing unpack without a bound."""
    return item.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


def _check_size(content: bytes) -> None:
    items = zipfile.ZipFile(io.BytesIO(content)).infolist()
    if not all(map(_is_bounded, items)):
        raise ReadError("the workbook is packed by an unusual method. Save it again.")
    if sum(item.file_size for item in items) > 2 * limits.FILE_BYTES:
        raise ReadError(f"the workbook unpacks to over {2 * limits.FILE_BYTES // limits.MEGABYTE} MB. Split it.")


def read_sheets(content: bytes) -> dict[str, list[list[str]]]:
    sheets: dict[str, list[list[str]]] = {}
    cells = 0
    read = _reader_of(content)
    assert read is not None
    try:
        if read is not _xls:
            _check_size(content)
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            for name, rows in read(content):
                sheets[name] = []
                for row in rows:
                    sheets[name].append([_text(cell) for cell in row])
                    cells += len(sheets[name][-1]) + 10
                    if cells > limits.CELLS:
                        raise ReadError(f"the workbook has over {limits.CELLS:,} cells. Save the table alone, as CSV.")
    except ReadError:
        raise
    except Exception as error:  # a damaged workbook makes the libraries raise nearly anything
        raise ReadError(
            f"the workbook is damaged or locked ({type(error).__name__}). Save it again, or as CSV."
        ) from None
    return sheets


def _xlsx(content: bytes) -> _Sheets:
    import openpyxl

    for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
        # Some programs state too small a size, and openpyxl would stop there in silence.
        sheet.reset_dimensions()
        yield sheet.title, sheet.iter_rows(values_only=True)


def _xls(content: bytes) -> _Sheets:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE and cell.value <= 1:
            return timedelta(days=cell.value)  # a time of day
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for sheet in book.sheets():
        yield sheet.name, (map(value, row) for row in sheet.get_rows())


def _text(cell: object) -> str:
    if isinstance(cell, datetime):
        return (cell + _HALF_A_SECOND).isoformat(" ", "seconds").removesuffix(":00")
    if isinstance(cell, date):
        return cell.isoformat()
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        hours, minutes = divmod(round(cell / timedelta(minutes=1)), 60)
        return f"{hours:02}:{minutes:02}"
    if isinstance(cell, float):
        if cell.is_integer():
            return str(int(cell))
        return repr(cell) if "e" in repr(cell) else f"{cell!r}e0"  # 1.234e0 cannot be taken for a thousand
    return "" if cell is None else plain(str(cell))
