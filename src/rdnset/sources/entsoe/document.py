"""The XML of ENTSO-E's API, as curves of values in time. api.py says which series each curve is."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from rdnset.basics import limits
from rdnset.basics.arrays import Counts, Floats, Mask, Rows, previous_true
from rdnset.basics.errors import GarbledError, ReadError
from rdnset.clock.timegrid import HOUR, QUARTER
from rdnset.clock.timetypes import UtcMinutes
from rdnset.sources.common import odd_times
from rdnset.tabular.text import quoted

SEQUENCE = "classificationSequence_AttributeInstanceComponent.position"
ACKNOWLEDGEMENT = "Acknowledgement_MarketDocument"
_ROOTS = ("Publication_MarketDocument", "GL_MarketDocument", ACKNOWLEDGEMENT)
_RESOLUTIONS = {"PT15M": 15, "PT30M": 30, "PT60M": 60, "PT1H": 60}
_EVERY_POINT, _CHANGES_ONLY = "A01", "A03"
_CUT_AT_POINTS = 1000  # ENTSO-E has cut series there without saying so
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_CHANGED = "The format may have changed."


class _OddPeriodError(ReadError):
    """The times of a Period's Points are not certain. Those of other Periods may be."""


@dataclass(frozen=True)
class Curve:
    """One Period of a TimeSeries. Intervals that have no Point are left out."""

    fields: dict[str, str]  # the TimeSeries' own, such as its area and unit
    start: UtcMinutes
    minutes: int  # a quarter or an hour
    value: Floats
    row: Rows  # the number in the document of the Point that gave each value
    odd_times: tuple[str, ...] = ()  # for each Point that was left out for its time: what is odd, and where

    def only(self, kept: Mask) -> "Curve":
        return replace(self, start=self.start[kept], value=self.value[kept], row=self.row[kept])

    def in_quarters(self) -> "Curve":
        """An hourly curve, with each value standing in its four quarters."""
        starts = self.start[:, None] + np.arange(0, HOUR, QUARTER)
        rows = np.asarray(self.row.repeat(4))
        return replace(self, start=np.asarray(starts.ravel()), minutes=QUARTER, value=self.value.repeat(4), row=rows)


@dataclass(frozen=True)
class Document:
    root: str
    fields: dict[str, str]
    curves: list[Curve]
    odd_points: list[int]  # the numbers of the Points whose values are no numbers


def looks_like_document(text: str) -> bool:
    return bool(re.search(rf"<(\w+:)?({'|'.join(_ROOTS)})\b", text[:2000]))


def read_document(content: bytes) -> Document:
    root = _parse(content)
    curves = []
    points_before, intervals = 0, 0
    odd_periods: list[str] = []
    for number, series in enumerate(root.findall("TimeSeries"), 1):
        fields = dict(_leaves(series))
        periods = series.findall("Period")
        is_at_the_cut = len(series.findall("Period/Point")) == _CUT_AT_POINTS
        for period in periods:
            may_be_cut = len(period.findall("Point")) == _CUT_AT_POINTS or (is_at_the_cut and period is periods[-1])
            try:
                curve, length = _curve(period, fields, points_before, may_be_cut=may_be_cut)
            except _OddPeriodError as error:
                odd_periods.append(f"TimeSeries {number}: {error}")
                where = f"the Period in TimeSeries {number} ({str(error).removesuffix(f'. {_CHANGED}')})"
                curve, length = _lost_curve(fields, (where,) * len(period.findall("Point"))), 0
            except ReadError as error:
                raise ReadError(f"TimeSeries {number}: {error}") from None
            intervals += length
            if intervals > limits.JSON_VALUES:
                raise ReadError(f"it has over {limits.JSON_VALUES:,} intervals. Take a shorter range of days.")
            points_before += len(period.findall("Point"))
            curves.append(curve)
    if odd_periods and not odd_times.are_few(len(odd_periods), len(curves)):
        raise ReadError(odd_periods[0])
    odd_points = sorted({int(row) for curve in curves for row in curve.row[np.isnan(curve.value)]})
    if len(odd_points) > max(points_before / 2, 1):
        raise ReadError(f"most of its Points hold no number, from Point {odd_points[0]} on. {_CHANGED}")
    return Document(root=root.tag, fields=dict(_leaves(root)), curves=curves, odd_points=odd_points)


def _parse(content: bytes) -> Element:
    """The tree, with namespaces dropped from its tags, since they differ from version to version."""
    if not looks_like_document(content[:4000].replace(b"\0", b"").decode("latin-1")):
        raise GarbledError("something else came in place of ENTSO-E's XML.")
    if content.count(b"<") + content.count(b"=") > limits.JSON_VALUES:
        raise ReadError(f"it has over {limits.JSON_VALUES:,} tags. Take a shorter range of days.")
    try:
        root: Element = ElementTree.fromstring(content.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise ReadError("it declares a DTD or entities, which ENTSO-E never does. Download it again.") from None
    except (ParseError, ValueError, LookupError) as error:
        raise GarbledError(f"its XML is cut off or broken ({str(error)[:80]}). Download it again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag not in _ROOTS:
        raise ReadError(f"it is XML with the unknown root {quoted(root.tag)}. Save ENTSO-E's reply as it came.")
    return root


def _leaves(parent: Element) -> Iterator[tuple[str, str]]:
    """The texts of an element's children, and of those in the two wrappers that hold a field of interest."""
    for element in (*parent, *parent.findall("MktPSRType/psrType"), *parent.findall("Reason/text")):
        if len(element) == 0:
            yield element.tag, (element.text or "").strip()


def _minute(period: Element, end: str) -> int:
    text = period.findtext(f"timeInterval/{end}", "").strip()
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        moment = None
    if moment is None or moment.tzinfo is None or moment.timestamp() % 60:
        raise _OddPeriodError(f"its {end} {quoted(text)} is not a time like 2025-09-28T22:00Z. {_CHANGED}")
    if not limits.FIRST_DAY < moment.date() < limits.LAST_DAY:
        raise _OddPeriodError(
            f"its {end} {quoted(text)} is outside {limits.FIRST_DAY} to {limits.LAST_DAY}. {_CHANGED}"
        )
    return int(moment.timestamp()) // 60


def _lost_curve(fields: dict[str, str], odd: tuple[str, ...]) -> Curve:
    nothing = np.asarray([], int)
    return Curve(fields=fields, start=nothing, minutes=HOUR, value=np.zeros(0), row=nothing, odd_times=odd)


def _positions(texts: list[str], count: int) -> tuple[Counts, Mask]:
    """Each Point's position, which is 0 if it is odd, and the intervals that the odd ones may stand for.

    An odd Point must have a free place between its neighbours. Otherwise they may all be counted from another start.
    """
    numbers = np.array([int(text) if re.fullmatch(r"[0-9]{1,7}", text) else -1 for text in texts], int)
    is_odd = (numbers < 1) | (numbers > count)
    sound = numbers[~is_odd]
    distinct, repeats = np.unique(sound, return_counts=True)
    if (repeats > 1).any():
        raise _OddPeriodError(f"the position {distinct[repeats.argmax()]} comes twice in one Period. {_CHANGED}")
    is_unknown = np.zeros(count, bool)
    may_drop = odd_times.are_few(int(is_odd.sum()), len(texts)) and np.array_equal(sound, distinct)
    neighbours, sound_before = [0, *sound.tolist(), count + 1], np.cumsum(~is_odd)
    for point in np.flatnonzero(is_odd):
        before, after = neighbours[sound_before[point]], neighbours[sound_before[point] + 1]
        # Where positions are skipped, a free place proves nothing about a number just outside the Period.
        is_just_outside = (before == 0 or after > count) and 0 <= numbers[point] <= 2 * count
        if not may_drop or after - before == 1 or (is_just_outside and len(texts) != count):
            raise _OddPeriodError(f"the position {quoted(texts[point])} is not one of its Period's {count}. {_CHANGED}")
        is_unknown[before : after - 1] = True
    return np.where(is_odd, 0, numbers), is_unknown


def _value(point: Element) -> float:
    """NaN if it is no number."""
    text = (point.findtext("quantity") or point.findtext("price.amount") or "").strip()
    value = float(text) if _NUMBER.fullmatch(text) else math.nan
    return value if abs(value) < 1e15 else math.nan


def _curve(period: Element, fields: dict[str, str], points_before: int, *, may_be_cut: bool) -> tuple[Curve, int]:
    """A Period's curve, and the number of intervals that it spans."""
    resolution = period.findtext("resolution", "").strip()
    if resolution not in _RESOLUTIONS:
        raise ReadError(f"its resolution {quoted(resolution)} is not 15, 30 or 60 minutes. {_CHANGED}")
    curve_type = fields.get("curveType", _EVERY_POINT)
    if curve_type not in (_EVERY_POINT, _CHANGES_ONLY):
        raise ReadError(f"its curveType {quoted(curve_type)} is unknown. {_CHANGED}")
    step, first, end = _RESOLUTIONS[resolution], _minute(period, "start"), _minute(period, "end")
    if end <= first or first % step or end % step:
        raise _OddPeriodError(f"its Period does not span whole steps of {step} minutes. {_CHANGED}")

    count = (end - first) // step
    value, row = np.full(count, np.nan), np.zeros(count, int)
    points = period.findall("Point")
    texts = [point.findtext("position", "").strip() for point in points]
    positions, is_unknown = _positions(texts, count)
    odd = []
    for number, (point, text, position) in enumerate(zip(points, texts, positions, strict=True), points_before + 1):
        if position:
            value[position - 1], row[position - 1] = _value(point), number
        else:
            odd.append(f"the position {quoted(text)} of Point {number}")
    if curve_type == _CHANGES_ONLY:  # a value holds until the next Point, or else to the Period's end
        source = np.maximum(previous_true(row > 0), 0)
        if may_be_cut:
            last_point = source[-1]
            source[last_point:] = np.arange(last_point, count)  # what follows may have been cut off, so it stays empty
        value, row = value[source], row[source]
    row[is_unknown] = 0

    minutes = HOUR if step == HOUR else QUARTER  # half an hour becomes two quarters
    value, row = np.repeat(value, step // minutes), np.repeat(row, step // minutes)
    start = np.arange(first, end, minutes)
    curve = Curve(
        fields=fields, start=np.asarray(start), minutes=minutes, value=value, row=np.asarray(row), odd_times=tuple(odd)
    )
    return curve.only(row > 0), len(start)
