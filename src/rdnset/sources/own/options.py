"""What the user says about a file: which column is which series, in what zone its times are, and so on."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import fields
from datetime import UTC, timedelta, timezone, tzinfo
from difflib import get_close_matches
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from rdnset.basics.errors import ReadError, UsageError
from rdnset.catalog.record import Series
from rdnset.catalog.series import CITIES, NEIGHBOURS, all_series
from rdnset.sources.common.reading import ColumnMapping, Hints
from rdnset.sources.own import units
from rdnset.tabular.text import quoted

_MOST_SHIFT_DAYS = 31
_CHOICES = {
    "city": list(CITIES),
    "area": ["PL", *map(str.upper, NEIGHBOURS)],
    "date_order": ["dmy", "mdy"],
    "decimal": ["point", "comma"],
    "instrat_labels": ["early", "true"],
    "labels": ["start", "end"],
}
_DECIMAL_SIGNS = {".": "point", ",": "comma"}
_FOR_ANY_FILE = {"city", "area", "timezone", "date_order", "decimal", "instrat_labels", "accept"}


def parse_options(*, column: Sequence[str] | None = (), accept: Sequence[str] | None = (), **given: Any) -> Hints:
    """From the options as the user typed them. The others have the names of the fields of `Hints`."""
    given = {name: value for name, value in given.items() if value is not None}
    if "decimal" in given:
        given["decimal"] = _DECIMAL_SIGNS.get(given["decimal"], given["decimal"])
    for name in given.keys() & _CHOICES.keys():
        given[name] = _choice(name, given[name])
    if "timezone" in given:
        given["timezone"] = zone_name(given["timezone"])
    hints = Hints(columns=parse_mappings(column or ()), accept=tuple(name.lower() for name in accept or ()), **given)
    if abs(hints.shift_days) > _MOST_SHIFT_DAYS:
        raise UsageError(f"--shift-days: {hints.shift_days} is over {_MOST_SHIFT_DAYS} days. An auction needs 1.")
    return hints


def import_options(**given: Any) -> Hints:
    """As `parse_options`, for the archive, whose series must be declared by now."""
    given["own"] = bool(given.get("own") or given.get("column"))
    hints = parse_options(**given)
    if not hints.own and (misplaced := [name for name in hints.to_stored() if name not in _FOR_ANY_FILE]):
        raise UsageError(f"{flag(misplaced[0])} is for your own tables. Add --own or --column.")
    if hints.events and hints.events.count(",") != 1:
        raise UsageError("--events takes two columns, the start and the end. Write it like --events From,To.")
    if hints.event_id and not (hints.events and hints.issued_at):
        raise UsageError("--event-id tells which event a later issue replaces. Add --events and --issued-at.")
    for one, other in (("issued_at", "in_time"), ("events", "time"), ("events", "shift_days")):
        if getattr(hints, one) and getattr(hints, other):
            raise UsageError(f"{flag(one)} does not go with {flag(other)}. Give one of them.")
    catalogue = all_series()
    for name in hints.accept:
        _require_series(name, catalogue, "--accept")
    check_mappings(hints.columns, catalogue)
    return hints


def flag(field_name: str) -> str:
    return f"--{field_name.replace('_', '-')}"


def as_typed(hints: Hints) -> list[str]:
    """The words of a command line that give these options."""
    words = [word for mapping in hints.columns for word in ("--column", str(mapping))]
    stored = hints.to_stored()
    for name in (field.name for field in fields(hints) if field.name in stored):
        if name not in ("name", "columns", "accept", "own_series"):
            words += [flag(name)] if getattr(hints, name) is True else [flag(name), stored[name]]
    return [*words, *(word for name in hints.accept for word in ("--accept", name))]


def _choice(name: str, word: str) -> str:
    for choice in _CHOICES[name]:
        if choice.lower() == word.lower():
            return choice
    raise UsageError(f"{flag(name)}: {word!r} is not known. Use one of: {', '.join(_CHOICES[name])}.")


def parse_mappings(texts: Sequence[str]) -> tuple[ColumnMapping, ...]:
    mappings = tuple(_parse_mapping(text) for text in texts)
    names = [mapping.series for mapping in mappings]
    if twice := [name for name in names if names.count(name) > 1]:
        raise UsageError(f"--column: two columns are given as {twice[0]}. Keep one of them.")
    return mappings


def _parse_mapping(text: str) -> ColumnMapping:
    heading, equals, target = text.rpartition("=")  # a heading may hold any sign, but a series and a unit hold no =
    name, _, unit = (part.strip() for part in target.partition(":"))
    if not equals or not heading.strip():
        raise UsageError(f"--column: {quoted(text)} is not HEADING=SERIES[:UNIT]. Write it like Popyt=load:GW.")
    return ColumnMapping(heading=heading.strip(), series=name.lower(), unit=unit)


def check_mappings(mappings: Sequence[ColumnMapping], catalogue: Mapping[str, Series]) -> None:
    for mapping in mappings:
        _require_series(mapping.series, catalogue, "--column")
        if units.conversion(catalogue[mapping.series], mapping.unit) is None:
            known = ", ".join(units.conversions(catalogue[mapping.series]))
            raise UsageError(
                f"--column: {mapping.series} cannot be given in {quoted(mapping.unit)}. Use one of: {known}."
            )


def _require_series(name: str, catalogue: Mapping[str, Series], option: str) -> None:
    if name not in catalogue:
        near = get_close_matches(name, catalogue, 3)
        step = f"Did you mean {' or '.join(near)}?" if near else "docs/dictionary.md lists the series."
        raise UsageError(
            f"{option}: there is no series {quoted(name)}. {step} Declare one of your own in rdnset.toml first."
        )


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
