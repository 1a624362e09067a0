"""Every format that `import` takes. A saved file is told by its content."""

from rdnset.errors import ReadError
from rdnset.sources import (
    brent,
    energy_charts,
    entsoe,
    instrat,
    nbp,
    open_meteo,
    pse_api,
    pse_old,
    pse_portal,
    tge,
)
from rdnset.sources.layout import Layout
from rdnset.sources.reading import Hints, Reading
from rdnset.sources.replies import load_json
from rdnset.tabular import workbook
from rdnset.tabular.sheets import Sheet
from rdnset.tabular.table import Spelling
from rdnset.tabular.text import decode, quoted

LAYOUTS = tuple(
    layout
    for module in (instrat, pse_old, pse_portal, pse_api, entsoe, open_meteo, nbp, brent)
    for layout in module.LAYOUTS
)
_SAVED_JSON = (pse_api.read_saved, energy_charts.read_saved, open_meteo.read_saved, nbp.read_saved, instrat.read_saved)
_UNKNOWN = "docs/importing.md lists the formats that rdnset reads."


def read_file(content: bytes, hints: Hints) -> Reading:
    if workbook.is_workbook(content):
        return _read_sheets([Sheet(name, rows) for name, rows in workbook.read_sheets(content).items()], hints)
    text = decode(content)
    opening = text.lstrip()[:20]
    if not opening:
        raise ReadError("it is empty. Download it again.")
    if opening.startswith("<"):
        return tge.read_page([content], hints)
    if opening[0] == "{" or "".join(opening.split()).startswith(("[{", "[]")):
        document = load_json(content)
        for read in _SAVED_JSON:
            if (reading := read(document, hints)) is not None:
                return reading
        raise ReadError(f"it is JSON of no known shape. {_UNKNOWN}")
    return _read_sheets([Sheet.of_text(text)], hints)


def _read_sheets(sheets: list[Sheet], hints: Hints) -> Reading:
    def recognise(keys: list[str]) -> Layout | None:
        return next((layout for layout in LAYOUTS if layout.fits(keys)), None)

    whole = Reading()
    for sheet in sheets:
        try:
            if found := sheet.table(recognise, Spelling(hints.decimal, hints.date_order)):
                whole.extend(found[0].read_table(found[1], hints))
                whole.format = found[0].name
            elif sheet.first_line():
                whole.notes.append(f"the sheet {quoted(sheet.name)} holds no known table and was left out")
        except ReadError as error:
            raise ReadError(f"sheet {quoted(sheet.name)}, {error}" if sheet.name else str(error)) from None
    if not whole.format:
        start = quoted(sheets[0].first_line() if sheets else "")
        raise ReadError(f"none of its first rows is a known header; it starts with {start}. {_UNKNOWN}")
    return whole
