"""What to tell the user about a file that is none of the known formats."""

import io
import shlex
import zipfile

from rdnset.basics.errors import ReadError
from rdnset.sources.common.reading import Hints
from rdnset.sources.open_meteo import parser as open_meteo
from rdnset.sources.own import headings, parser
from rdnset.sources.own.suggestion import options_to_adapt
from rdnset.tabular.sheets import Sheet
from rdnset.tabular.text import quoted

SEE_THE_MANUAL = "docs/importing.md lists the formats that rdnset reads."
_OTHER_FILES = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"7z\xbc\xaf": "packed with 7-Zip",
    b"Rar!": "packed with RAR",
    b"BZh9": "packed with bzip2",
    b"\xfd7zXZ": "packed with xz",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard",
    b"SQLite format": "an SQLite database",
    b"ARROW1": "an Arrow file",
}
_PARTS_OF_DOCUMENTS = {"[Content_Types].xml", "mimetype", "Index/Document.iwa"}


class UnknownTableError(ReadError):
    """A table that may be the user's own. The caller, who knows its path, completes the command."""

    def __init__(self, message: str, columns: str, options: str) -> None:
        super().__init__(message)
        self.columns, self.options = columns, options


def is_document(content: bytes) -> bool:
    """Whether a zip file is one document of an office program, and no folder of files."""
    try:
        return not _PARTS_OF_DOCUMENTS.isdisjoint(zipfile.ZipFile(io.BytesIO(content)).namelist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return False


def refuse_other_documents(content: bytes) -> None:
    kind = next((kind for magic, kind in _OTHER_FILES.items() if content.startswith(magic)), None)
    if content.startswith(b"PK") and is_document(content):
        kind = "an office document of another kind"
    if kind:
        raise ReadError(f"it is {kind}, which rdnset cannot read. Give the table as CSV, .xlsx, .ods or Parquet.")


def table_error(sheets: list[Sheet], hints: Hints) -> ReadError:
    if any(sheet.mentions("tgebase") and sheet.name for sheet in sheets):
        return ReadError(
            "it is a report of TGE without the sheet WYNIKI in its layout from October 2025, the only one that rdnset "
            "reads. Copy the prices into a table of your own, and import that with --own."
        )
    if not hints.own and any(sheet.mentions("utc_offset_seconds") for sheet in sheets):
        return ReadError(
            "it is Open-Meteo's, but has none of the hourly variables that rdnset needs: "
            f"{', '.join(open_meteo.VARIABLES)}. Download those, and not the daily ones."
        )
    for sheet in sheets:
        if header := sheet.likely_header():
            table = parser.table_of(sheet, header, hints)
            cause = "none of its columns bears the name of a series" if hints.own else "it has no known header"
            columns = f"Its columns are {'numbered ' * header.is_absent}{headings.listed(table)}."
            return UnknownTableError(
                f"{cause}. {columns} {SEE_THE_MANUAL} If it is your own table, fill in the words in capitals, and "
                "give --column for each column that you want:",
                columns,
                shlex.join(options_to_adapt(table, hints)),
            )
    start = quoted(sheets[0].first_line() if sheets else "")
    return ReadError(
        f"none of its first rows is a known header, or has a date and a value; it starts with {start}. {SEE_THE_MANUAL}"
    )
