"""What the user says about a table of their own: which column is which series, and in what zone its times are."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import UTC, timedelta, timezone, tzinfo
from difflib import get_close_matches
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from rdnset.basics.errors import ReadError, UsageError
from rdnset.catalog.series import SERIES
from rdnset.sources.own import units
from rdnset.tabular.text import quoted


@dataclass(frozen=True)
class Mapping:
    """One `--column HEADING=SERIES[:UNIT]`."""

    heading: str
    series: str
    unit: str = ""


def parse_mappings(texts: Sequence[str]) -> list[Mapping]:
    mappings = [_parse_mapping(text) for text in texts]
    names = [mapping.series for mapping in mappings]
    if twice := [name for name in names if names.count(name) > 1]:
        raise UsageError(f"--column: two columns are given as {twice[0]}. Keep one of them.")
    return mappings


def _parse_mapping(text: str) -> Mapping:
    heading, equals, target = text.rpartition("=")  # a heading may hold any sign, but a series and a unit hold no =
    name, _, unit = (part.strip() for part in target.partition(":"))
    name = name.lower()
    if not equals or not heading.strip():
        raise UsageError(f"--column: {quoted(text)} is not HEADING=SERIES[:UNIT]. Write it like Popyt=load:GW.")
    if name not in SERIES:
        near = get_close_matches(name, SERIES, 3)
        step = f"Did you mean {' or '.join(near)}?" if near else "docs/dictionary.md lists the series."
        raise UsageError(f"--column: there is no series {quoted(name)}. {step}")
    if units.conversion(name, unit) is None:
        known = ", ".join(units.conversions(name))
        raise UsageError(f"--column: {name} cannot be given in {quoted(unit)}. Use one of: {known}.")
    return Mapping(heading=heading.strip(), series=name, unit=unit)


def to_option(mappings: Sequence[Mapping]) -> str:
    """The archive stores each option as one string."""
    return json.dumps([asdict(mapping) for mapping in mappings])


def from_option(stored: str | None) -> list[Mapping]:
    return [Mapping(**fields) for fields in json.loads(stored or "[]")]


def zone_name(text: str) -> str:
    """A fixed offset as it is, or a zone's name in its proper letter case."""
    if re.fullmatch(r"[-+](0[0-9]|1[0-4]):00", text):
        return text
    if text.lower() in ("cet", "cest", "eet", "wet", "met"):
        raise UsageError(
            f"--timezone: {text} may or may not follow summer time. "
            "Give a place, such as Europe/Warsaw, or a fixed offset, such as +01:00."
        )
    if text in ("UTC", "Europe/Warsaw"):
        return text
    names = {name.lower(): name for name in available_timezones() - {"localtime"}}
    if text.lower() not in names:
        raise UsageError(
            f"--timezone: {quoted(text)} is not known. Use UTC, a name like Europe/Warsaw, or an offset like +01:00."
        )
    return names[text.lower()]


def zone_of(name: str) -> tzinfo:
    if name == "UTC":
        return UTC
    if name[0] in "+-":
        return timezone(timedelta(hours=int(name[:3])))
    try:
        return ZoneInfo(name)
    except ZoneInfoNotFoundError:
        raise ReadError(f"this machine does not know the time zone {name}. Upgrade the package tzdata.") from None
