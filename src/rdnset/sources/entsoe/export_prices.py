"""ENTSO-E's exports of day-ahead prices, from its old site and its new one."""

from dataclasses import replace

import numpy as np

from rdnset.basics.arrays import Codes, Mask
from rdnset.basics.errors import ReadError
from rdnset.catalog.series import QUARTER_SEAM
from rdnset.clock import timegrid
from rdnset.clock.timegrid import QUARTER
from rdnset.clock.timetypes import Durations, UtcMinutes
from rdnset.sources.common import zones
from rdnset.sources.common.reading import Hints, Reading, parts_of
from rdnset.sources.common.spacing import OtherTableError
from rdnset.sources.entsoe.export_times import read_ranges
from rdnset.sources.entsoe.export_zones import note_other_zones, rows_by_zone
from rdnset.tabular.table import Table
from rdnset.tabular.text import key_of, quoted

PRICE = "dayaheadprice((eur|pln|currency)mwh)?|dayahead(eur|pln)mwh"
AREA = "(bzn|cta|cty|mba).*"  # on the old site, a last heading with no column under it
_PRICE_AND_CURRENCY = r"^(?P<price>.*?) ?(?P<currency>[A-Z]{3}|)$"


def read_prices(table: Table, when: int, hints: Hints) -> Reading:
    reading = Reading()
    table.matching(f"intraday.*|{AREA}|currency|sequence")
    price = table.need(PRICE)
    by_zone = rows_by_zone(table, hints, reading)
    others = [zone for zone in by_zone if zone not in zones.PRICE_SERIES]
    if len(others) == len(by_zone):
        raise ReadError(
            f"its area, {quoted(others[0])}, is not Poland or one of its neighbours. "
            f"rdnset takes the prices of {zones.PRICE_ZONES}: export one of those."
        )
    note_other_zones(others, reading)
    for zone, rows in by_zone.items():
        if zone not in others:
            _add_prices(table.part(rows), when, price, zones.PRICE_SERIES[zone], hints, reading)
    return reading


def _add_prices(table: Table, when: int, price: int, series: str, hints: Hints, reading: Reading) -> None:
    sequence = table.find("sequence")
    if sequence is not None:
        is_coupled = table.is_label(sequence, r"|without sequence|(sequence ?)*1([.,]0*)?")
        is_later = table.is_label(sequence, r"(sequence ?)*[2-9]([.,]0*)?")
        table.refuse(~is_coupled & ~is_later, sequence, "is no known sequence", "Export it again, unedited.")
        if not is_coupled.any():
            table.refuse(~is_coupled, sequence, "is not the coupled auction", "Export Sequence 1.")
        if not is_coupled.all():
            reading.notes.append("the rows of Sequence 2 and later were left out: they are not the coupled auction")
        table.keep(is_coupled)
    start, length = read_ranges(table, when, [price], hints, groups=_sequences(table, sequence))
    if series == "price_de" and sequence is None:
        _refuse_other_auction(start, length)

    currency = table.find("currency")
    if currency is None and "currency" in key_of(table.names[price]):
        price, currency = table.split(price, _PRICE_AND_CURRENCY, "is not a price like 150.25 PLN")
    taken = Reading()
    taken.add(series, "entsoe", table, price, start, length)
    (samples,) = taken.samples
    is_pln, is_stated = _currencies(table, price, currency, ~np.isnan(samples.raw))
    if series != zones.POLISH_PRICE:
        table.refuse(is_pln, price, "is in PLN, though that zone trades in EUR", "Export it again.")
        reading.samples.append(samples)
        return
    euros = replace(samples, raw=np.where(is_pln, np.nan, samples.raw))
    reading.samples += [euros] if is_stated else zones.told_from_pln(euros, reading)
    if is_pln.any():
        in_pln = np.where(is_pln, samples.raw, np.nan)
        reading.samples.append(replace(samples, series="fixing_ii_price", raw=in_pln, how="already in PLN"))


def _sequences(table: Table, sequence: int | None) -> Codes | None:
    return None if sequence is None else parts_of(table, sequence)


def _refuse_other_auction(start: UtcMinutes, length: Durations) -> None:
    """The old site showed Germany's two auctions as two resolutions."""
    before_quarters = timegrid.day_of(timegrid.hour_of(start)) < timegrid.day_number(QUARTER_SEAM)
    if (before_quarters & (length == QUARTER)).any():
        raise OtherTableError(
            f"Germany's quarter-hour prices before {QUARTER_SEAM} are those of EXAA's auction, not of the coupled "
            "one. Export the resolution PT60M."
        )


def _currencies(table: Table, price: int, column: int | None, has_price: Mask) -> tuple[Mask, bool]:
    """Which prices are in PLN, and whether each row says so itself. A heading says EUR even above PLN."""
    heading = key_of(table.names[price])
    if column is not None:
        is_pln, is_euro = table.is_label(column, "pln"), table.is_label(column, "eur")
        if (is_pln | is_euro)[has_price].all():
            return is_pln & has_price, True
        is_blank = table.is_label(column, "")
        table.refuse(has_price & ~(is_pln | is_euro | is_blank), column, "is neither EUR nor PLN", "Export it again.")
        table.refuse(has_price & is_blank & (is_pln | is_euro).any(), column, "names no currency")
    if "eur" not in heading and "pln" not in heading:
        raise ReadError(f"the column {quoted(table.names[price])} names no currency. Export it again, unedited.")
    return has_price & ("pln" in heading), False
