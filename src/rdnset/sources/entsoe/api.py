"""Replies of ENTSO-E's API: prices, load and its forecast, generation, the wind and sun forecast, and flows."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rdnset.basics.errors import ReadError
from rdnset.basics.wording import counted
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, QUARTER
from rdnset.clock.timetypes import UtcHours, UtcMinutes
from rdnset.sources.common import odd_times
from rdnset.sources.common.reading import Hints, Reading, Samples, part_of
from rdnset.sources.entsoe import areas
from rdnset.sources.entsoe.document import ACKNOWLEDGEMENT, SEQUENCE, Curve, read_document
from rdnset.sources.pse import api as pse_api
from rdnset.tabular.text import quoted

ACTUAL, DAY_AHEAD = "A16", "A01"  # values of processType
NO_DATA = "No matching data found"
_ONSHORE, _OFFSHORE, _SOLAR = "B19", "B18", "B16"
_FUELS = {code.upper(): series for code, series in pse_api.FUELS.items()} | {"B25": "other_generation"}
_Terms = dict[str, list[Curve]]  # the curves of each term of a sum, by the term's name


def says_no_data(page: bytes) -> bool:
    return NO_DATA.encode() in page[:4000]


def read_pages(process: str | None, pages: Sequence[bytes], hints: Hints) -> Reading:
    """`process` is the processType that was asked for, if that is known."""
    reading = Reading(format="ENTSO-E's reply")
    documents = [read_document(page) for page in pages]
    for document in documents:
        if document.root == ACKNOWLEDGEMENT:
            reason = document.fields.get("text", "")
            if not reason.startswith(NO_DATA):
                raise ReadError(f"it holds no data, but ENTSO-E's message {quoted(reason, 160)}.")
            return reading  # for a flow, one direction alone gives no net import
        if odd := document.odd_points:
            reading.warnings.append(
                f"{counted(len(odd), 'value')} left out for being no number, from Point {odd[0]} on"
            )
        if untimed := [where for curve in document.curves for where in curve.odd_times]:
            reading.warnings.append(odd_times.warning(len(untimed), "Point", untimed[0]))

    fields = documents[0].fields
    stated = fields.get("process.processType", process)
    if process and stated != process:
        raise ReadError(f"its processType is {quoted(stated)}, though {process} was asked for.")
    curves = [curve for document in documents for curve in document.curves if len(curve.start) or curve.odd_times]
    match fields.get("type"), stated:
        case "A44", _:
            _take_prices(curves, reading)
        case "A11", _:
            _take_flows(curves, reading)
        case "A65", "A16" | "A01":
            _take_load(curves, "load" if stated == ACTUAL else "load_forecast", reading)
        case "A75", "A16" | None:
            _take_generation(curves, reading)
        case "A69", "A01":
            _take_wind_and_sun(curves, reading)
        case kind, _:
            raise ReadError(
                f"it is ENTSO-E's document {quoted(kind)} with the processType {quoted(stated)}, which rdnset does not "
                "read. Save day-ahead prices, load, generation, or a day-ahead forecast of load, wind and sun."
            )
    return reading


def _samples(series: str, curve: Curve, column: str) -> Samples:
    return Samples(
        series=series,
        provider="entsoe",
        start=curve.start,
        minutes=curve.minutes,
        raw=curve.value,
        row=curve.row,
        column=column,
    )


def _require(curve: Curve, field: str, expected: str) -> None:
    if curve.fields.get(field) != expected:
        found = quoted(curve.fields.get(field))
        if expected == areas.POLAND:
            raise ReadError(f"it is for the area {found}, not for Poland. Ask for {areas.POLAND}.")
        raise ReadError(f"its {field} is {found}, not {expected}. The format may have changed.")


def _require_megawatts(curve: Curve) -> None:
    _require(curve, "quantity_Measure_Unit.name", "MAW")


def _is_coupled_auction(curve: Curve) -> bool:
    """Germany's zone also lists EXAA's auction, so there a price must say that it is the first of the two."""
    unnumbered = None if curve.fields.get("in_Domain.mRID") == areas.GERMANY_LUXEMBOURG else "1"
    is_day_ahead = curve.fields.get("contract_MarketAgreement.type", DAY_AHEAD) == DAY_AHEAD
    return is_day_ahead and curve.fields.get(SEQUENCE, unnumbered) == "1"


def _take_prices(curves: list[Curve], reading: Reading) -> None:
    for curve in curves:
        zone = curve.fields.get("in_Domain.mRID", "")
        if zone not in areas.PRICE_OF_ZONE:
            raise ReadError(
                f"it is for the area {quoted(zone)}, not for Poland or a neighbour. Ask for {areas.POLAND}."
            )
        if not _is_coupled_auction(curve):
            reading.notes.append("prices of another auction than the coupled day-ahead one were left out")
            continue
        if "price_Measure_Unit.name" in curve.fields:
            _require(curve, "price_Measure_Unit.name", "MWH")
        series = areas.PRICE_OF_ZONE[zone]
        is_in_pln = zone == areas.POLAND and curve.fields.get("currency_Unit.name") == "PLN"
        if not is_in_pln:
            _require(curve, "currency_Unit.name", "EUR")
            series = "fixing_ii_price_eur" if zone == areas.POLAND else series
        reading.samples.append(_samples(series, curve, "price.amount"))


def _take_load(curves: list[Curve], series: str, reading: Reading) -> None:
    for curve in curves:
        _require(curve, "outBiddingZone_Domain.mRID", areas.POLAND)
        _require_megawatts(curve)
        reading.samples.append(_samples(series, curve, "quantity"))


def _by_fuel(curves: list[Curve]) -> _Terms:
    by_code: _Terms = defaultdict(list)
    for curve in curves:
        if "outBiddingZone_Domain.mRID" in curve.fields:
            continue  # consumption, such as pumping
        _require(curve, "inBiddingZone_Domain.mRID", areas.POLAND)
        _require_megawatts(curve)
        by_code[curve.fields.get("psrType", "")].append(curve)
    return by_code


def _take_generation(curves: list[Curve], reading: Reading) -> None:
    minor: _Terms = {}
    for code, of_fuel in _by_fuel(curves).items():
        if code not in _FUELS:
            reading.warnings.append(f"the unknown fuel code {quoted(code)} was counted as other_generation")
        series = _FUELS.get(code, "other_generation")
        if series == "other_generation":
            minor[code] = of_fuel
        else:
            reading.samples += [_samples(series, curve, code) for curve in of_fuel]
    reading.samples += _summed("other_generation", minor, required=())


def _take_wind_and_sun(curves: list[Curve], reading: Reading) -> None:
    by_code = _by_fuel(curves)
    reading.samples += [_samples("solar_forecast_late", curve, _SOLAR) for curve in by_code[_SOLAR]]
    wind = {code: by_code[code] for code in (_ONSHORE, _OFFSHORE)}
    reading.samples += _summed("wind_forecast_late", wind, required=(_ONSHORE,))


def _take_flows(curves: list[Curve], reading: Reading) -> None:
    by_border: dict[str, _Terms] = defaultdict(lambda: {"import": [], "export": []})
    for curve in curves:
        _require_megawatts(curve)
        to, source = curve.fields.get("in_Domain.mRID", ""), curve.fields.get("out_Domain.mRID", "")
        direction, neighbour = ("import", source) if to == areas.POLAND else ("export", to)
        if areas.POLAND not in (to, source) or neighbour not in areas.BORDER_OF_AREA:
            raise ReadError(f"its flow from {quoted(source)} to {quoted(to)} crosses no border of Poland.")
        by_border[areas.BORDER_OF_AREA[neighbour]][direction].append(curve)
    for border, terms in by_border.items():
        if not all(terms.values()):
            raise ReadError(
                "it holds a flow in one direction only, and a net import needs both. "
                "Give rdnset ENTSO-E's token and run `rdnset fetch pse`."
            )
        for samples in _summed(f"net_import_{border}", terms, required=tuple(terms)):
            sign = -1 if samples.column == "export" else 1
            reading.samples.append(replace(samples, factor=sign, how="net import is the import less the export"))


def _summed(series: str, terms: _Terms, required: Sequence[str]) -> list[Samples]:
    """The terms of a sum on common intervals, and only where every required term has a value.

    One term may come in hours and another in quarters. In such an hour, the hourly value stands in each quarter.
    A term that lost a Point to an odd time is required too, since that Point may belong wherever the term is lacking.
    """
    required = [*required, *(name for name, curves in terms.items() if any(curve.odd_times for curve in curves))]
    split_hours = _hours_with_quarters([curve for curves in terms.values() for curve in curves])
    aligned = {name: _aligned(curves, split_hours) for name, curves in terms.items()}
    required_starts = [_starts(aligned[name]) for name in required]
    found = []
    for name, curves in aligned.items():
        for curve in curves:
            is_whole = np.ones(len(curve.start), bool)
            for starts in required_starts:
                is_whole &= np.isin(curve.start, starts)
            found.append(replace(_samples(series, curve.only(is_whole), name), part=part_of(name)))
    return found


def _starts(curves: list[Curve]) -> UtcMinutes:
    return np.asarray(np.concatenate([np.zeros(0, int), *(curve.start for curve in curves)]))


def _hours_with_quarters(curves: list[Curve]) -> UtcHours:
    return timegrid.hour_of(_starts([curve for curve in curves if curve.minutes == QUARTER]))


def _aligned(curves: list[Curve], split_hours: UtcHours) -> list[Curve]:
    """One term's curves, in quarters wherever an hour is one of `split_hours`."""
    own_quarters = _hours_with_quarters(curves)
    aligned = [curve for curve in curves if curve.minutes == QUARTER]
    for curve in (curve for curve in curves if curve.minutes == HOUR):
        hours = timegrid.hour_of(curve.start)
        is_split = np.isin(hours, split_hours)
        aligned.append(curve.only(~is_split))
        aligned.append(curve.only(is_split & ~np.isin(hours, own_quarters)).in_quarters())
    return aligned
