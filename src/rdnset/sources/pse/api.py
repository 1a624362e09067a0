"""PSE's reports API, from 2024-06-14: JSON pages of quarter-hours."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rdnset.basics.errors import ReadError
from rdnset.catalog.series import BORDERS
from rdnset.clock.timegrid import QUARTER
from rdnset.clock.timetypes import UtcMinutes
from rdnset.sources.common.layout import Layout
from rdnset.sources.common.reading import Hints, Reading, Samples, parts_of
from rdnset.sources.common.replies import load_json, records, table_of
from rdnset.sources.pse import common
from rdnset.tabular.table import Table
from rdnset.tabular.text import key_of, quoted

_END = "dtime_utc"  # the only time field without labels like 02a:15
FUELS = {
    "b01": "biomass",
    "b02": "lignite",
    "b03": "coal_derived",
    "b04": "gas",
    "b05": "hard_coal",
    "b06": "oil",
    "b10": "hydro_pumped_storage",
    "b11": "hydro_run_of_river",
    "b12": "hydro_reservoir",
    "b16": "solar",
    "b18": "wind_offshore",
    "b19": "wind",
    "b15": "other_generation",
    "b17": "other_generation",
    "b20": "other_generation",
}


def _column(table: Table, field: str) -> int:
    return table.need(key_of(field))


def _load(table: Table, start: UtcMinutes, reading: Reading) -> None:
    reading.add("load", "pse", table, _column(table, "load_actual"), start, QUARTER)
    reading.add("load_forecast", "pse", table, _column(table, "load_fcst"), start, QUARTER)


def _price(table: Table, start: UtcMinutes, reading: Reading) -> None:
    reading.add("fixing_ii_price", "pse", table, _column(table, "csdac_pln"), start, QUARTER)


def _totals(table: Table, start: UtcMinutes, reading: Reading) -> None:
    common.add_totals(reading, table, start, QUARTER, {"load": "demand", "wind": "wi", "solar": "pv"})


def _losses(table: Table, start: UtcMinutes, reading: Reading) -> None:
    patterns = {"power_loss": "nonuscap", "network_loss": "gridlim"}
    common.add_losses(reading, table, start, QUARTER, patterns, "resourcecode", "point", null_is_zero=True)


def _flows(table: Table, start: UtcMinutes, reading: Reading) -> None:
    code = _column(table, "section_code")
    values = table.numbers(_column(table, "value"))
    is_given = ~np.isnan(values) | table.odd(_column(table, "value"))  # an odd term leaves its sum unknown
    part = parts_of(table, code)
    known = np.zeros(len(table), bool)
    marks = common.export_marks(values, table.is_label(code, "pl-.*"), reading)
    for border in BORDERS:
        into, out = table.is_label(code, f"{border}-pl"), table.is_label(code, f"pl-{border}")
        second_line = table.is_label(code, f"{border}_dob-pl|pl-{border}_dob")  # Ukraine's, and not on all days
        known |= into | out | second_line
        rows = into | out | (second_line & is_given)
        has_both = np.isin(start[rows], np.intersect1d(start[into], start[out]))
        reading.samples.append(
            Samples(
                series=f"net_import_{border}",
                provider="pse",
                start=start[rows],
                minutes=QUARTER,
                raw=np.where(has_both, values[rows], np.nan),
                row=table.rows[rows],
                column="value",
                how=common.NET_HOW,
                part=part[rows],
                marks=marks[rows],
            )
        )
    if not known.all():
        reading.warnings.append(f"the unknown section {quoted(table.columns[code][known.argmin()])} was left out")


def _generation(table: Table, start: UtcMinutes, reading: Reading) -> None:
    code = _column(table, "alias_entsoe")
    values = table.numbers(_column(table, "value"), "comma")
    is_given = ~np.isnan(values) | table.odd(_column(table, "value"))
    part = parts_of(table, code, table.find("aliassire"))
    index, texts = table.labels(code)
    for text in sorted(set(texts)):
        if text not in FUELS:
            reading.warnings.append(f"the unknown fuel code {quoted(text)} was counted as other_generation")
        series = FUELS.get(text, "other_generation")
        rows = np.array([other == text for other in texts])[index]
        if series == "other_generation":
            rows &= is_given
        reading.samples.append(
            Samples(
                series=series,
                provider="pse",
                start=start[rows],
                minutes=QUARTER,
                raw=values[rows],
                row=table.rows[rows],
                column=text.upper(),
                part=part[rows],
            )
        )


@dataclass(frozen=True)
class Entity:
    name: str
    fields: tuple[str, ...]
    take: Callable[[Table, UtcMinutes, Reading], None]
    optional: tuple[str, ...] = ()
    terms: tuple[str, ...] = ()  # the fields that tell apart the rows of one interval

    def read_table(self, table: Table, when: int, hints: Hints, may_be_cut: bool = False) -> Reading:
        reading, start = Reading(format=f"PSE's {self.name}"), table.utc_minutes(when) - QUARTER
        start = common.whole_sums(table, start, QUARTER, reading, may_be_cut=may_be_cut)
        table.matching(".*")  # the API has many more fields than these
        self.take(table, start, reading)
        return reading

    @property
    def layout(self) -> Layout:
        """Its rows as a table, as clients save them."""
        signature = tuple(map(key_of, self.fields))
        return Layout(
            name=f"rows of PSE's {self.name}", dated_by=key_of(_END), signature=signature, read=self.read_table
        )

    def read_pages(self, pages: Sequence[bytes], hints: Hints) -> Reading:
        return self.read_documents([load_json(page) for page in pages], hints)

    def read_documents(self, documents: list[Any], hints: Hints) -> Reading:
        rows = [row for document in documents for row in rows_of(document)]
        if not rows:
            return Reading()
        table = table_of(rows, (_END, *self.fields), self.optional, self.terms)
        has_more = bool(documents[-1].get("nextLink"))
        may_be_cut = has_more or len(rows) % 100 == 0
        reading = self.read_table(table, 0, hints, may_be_cut) if len(table) else Reading()
        reading.warnings += table.warnings
        if has_more:
            reading.warnings.append("it is one page of a longer reply; only its whole hours were taken")
        return reading


LOAD = Entity("kse-load", ("load_actual", "load_fcst"), _load)
FLOWS = Entity("przeplywy-mocy", ("section_code", "value"), _flows, terms=("section_code",))
LOSSES = Entity("pdwkseub", ("non_us_cap", "grid_lim"), _losses, ("resource_code",), terms=("resource_code",))
GENERATION = Entity(
    "his-gen-pal", ("alias_entsoe", "value"), _generation, ("alias_sire",), terms=("alias_entsoe", "alias_sire")
)
PRICE = Entity("csdac-pln", ("csdac_pln",), _price)
TOTALS = Entity(name="his-wlk-cal", fields=("wi", "pv"), take=_totals, optional=("demand",))
ENTITIES = (LOAD, FLOWS, LOSSES, GENERATION, PRICE, TOTALS)


def rows_of(document: object) -> list[dict[str, Any]]:
    return records(document.get("value", document) if isinstance(document, dict) else None, "the reply's value")


def read_saved(document: Any, hints: Hints, entities: Sequence[Entity]) -> Reading | None:
    """One reply, its list of rows alone, or all pages of one reply as a list under `pages`."""
    if isinstance(document, list) and document and isinstance(document[0], dict) and _END in document[0]:
        document = {"value": document}
    if not (isinstance(document, dict) and ("value" in document or document.get("pages"))):
        return None
    pages = records(document.get("pages") or [document], "pages")
    fields = set().union(*rows_of(pages[0]))
    for entity in entities:
        if fields.issuperset(entity.fields) or not fields:
            return entity.read_documents(pages, hints)
    raise ReadError(f"it is none of these reports of PSE: {', '.join(e.name for e in entities)}. Save one of them.")


def next_page(url: str, body: bytes) -> str | None:
    if b'"nextLink"' not in body:
        return None
    document = load_json(body)
    rows_of(document)
    return str(document["nextLink"]) if document.get("nextLink") else None
