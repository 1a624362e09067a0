"""Whose data an export of ENTSO-E holds. The area is in a column, or in the headings."""

import re

import numpy as np

from rdnset.basics.arrays import Mask
from rdnset.basics.errors import ReadError
from rdnset.basics.wording import some
from rdnset.sources.common import zones
from rdnset.sources.common.reading import Hints, Reading
from rdnset.tabular.table import Table
from rdnset.tabular.text import quoted

_AREA = re.compile(r"(?:bzn|cta|cty|mba) ?\| ?([\w+-]+)|\(([a-z]{2})\)$", re.IGNORECASE)
_POLAND = re.compile(r"\b(pl|poland|polska|10ypl)\b", re.IGNORECASE)


def _zone_in(text: str) -> str | None:
    """PL, from BZN|PL or Poland (PL)."""
    found = _AREA.search(text)
    zone = (found[1] or found[2]).upper() if found else None
    return None if zone == "MW" else zone


def _zone_of_cell(text: str) -> str:
    return zones.POLAND if _POLAND.search(text) else _zone_in(text) or text.upper()


def rows_by_zone(table: Table, hints: Hints, reading: Reading) -> dict[str, Mask]:
    column = table.find("area")
    if column is None:
        named = {zone for name in table.names if (zone := _zone_in(name))}
        if len(named) > 1:
            raise ReadError(f"its headings name several areas: {some(sorted(named))}. Export one at a time.")
        zone = named.pop() if named else zones.vouched_for(hints, reading, "it names no area.")
        return {zone: np.ones(len(table), bool)}
    index, texts = table.labels(column)
    zone_of_text = np.array([_zone_of_cell(text) for text in texts])
    table.refuse((zone_of_text == "")[index], column, "names no area")
    return {str(zone): (zone_of_text == zone)[index] for zone in np.unique(zone_of_text[np.unique(index)])}


def keep_poland(table: Table, hints: Hints, reading: Reading) -> None:
    by_zone = rows_by_zone(table, hints, reading)
    if zones.POLAND not in by_zone:
        zones.require_poland(next(iter(by_zone)))
    table.keep(by_zone.pop(zones.POLAND))
    note_other_zones(list(by_zone), reading)


def note_other_zones(others: list[str], reading: Reading) -> None:
    if others:
        reading.notes.append(f"the rows of other areas were left out: {some([quoted(zone) for zone in others])}")
