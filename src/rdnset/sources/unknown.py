"""What to tell the user about a file that is none of the known formats."""

import io
import re
import shlex
import zipfile

from rdnset.basics.errors import ReadError
from rdnset.basics.wording import some
from rdnset.sources.common.reading import Hints
from rdnset.sources.open_meteo import parser as open_meteo
from rdnset.sources.own import doubts as own_doubts
from rdnset.sources.own import parser as own
from rdnset.tabular.sheets import Cells, Sheet, has_date
from rdnset.tabular.text import key_of, quoted

SEE_THE_MANUAL = "docs/importing.md lists the formats that rdnset reads."
_MOST_NAMED = 30
_HOUR_HEADING = r".*(godz|hour|kwadrans|quarter|oreb|period|okres).*|h|he|czas|time"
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

    def __init__(self, message: str, options: str) -> None:
        super().__init__(message)
        self.options = options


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
    found = next(filter(None, (sheet.likely_header() for sheet in sheets)), None)
    if found is None:
        start = quoted(sheets[0].first_line() if sheets else "")
        return ReadError(
            f"none of its first rows is a known header, or a header above rows with dates; it starts with {start}. "
            f"{SEE_THE_MANUAL}"
        )
    names, first_row = [cell.strip() for cell in found[0].cells], [cell.strip() for cell in found[1]]
    if own_doubts.has_hours_across(names):
        return ReadError(own_doubts.HOURS_ACROSS)
    cause = "none of its columns bears the name of a series" if hints.own else "it has no known header"
    listed = some([quoted(name) for name in names if name], _MOST_NAMED)
    return UnknownTableError(
        f"{cause}. Its columns are {listed}. {SEE_THE_MANUAL} If it is your own table, adapt this command:",
        shlex.join(_options_to_adapt(names, first_row)),
    )


def _options_to_adapt(names: list[str], first_row: Cells) -> list[str]:
    """Whatever cannot be seen in the table is left as a word in capitals, so that nothing is guessed."""
    cells = dict(zip(names, first_row, strict=False))
    when = next((name for name, cell in cells.items() if has_date([cell])), names[0])
    has_clock = ":" in cells.get(when, "")
    hours = [name for name in names if name != when and re.fullmatch(_HOUR_HEADING, key_of(name))]
    time = [when] if has_clock else [when, *hours[:1]]

    options = ["--own", *(["--time", ",".join(time)] if when else [])]
    has_offset = re.search(r":\d\d(\.\d+)? ?(z|utc|[-+]\d\d(:?\d\d)?)$", cells.get(when, "").lower())
    if (has_clock and not has_offset) or len(time) == 2:
        options += ["--timezone", "ZONE", "--labels", "START_OR_END"]
    if not own.is_header(names, Hints()):
        after_the_time = names[names.index(when) :] + names[: names.index(when)]
        values = [name for name in after_the_time if name and name not in (when, *hours)]
        options += ["--column", f"{values[0] if values else 'HEADING'}=SERIES"]
    return options
