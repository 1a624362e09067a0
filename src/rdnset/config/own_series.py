"""The sections [own.NAME] of rdnset.toml, each of which declares a series of the user's own."""

import math
import re
from datetime import time
from typing import Any

from rdnset.basics.errors import UsageError
from rdnset.catalog import schedules
from rdnset.catalog.columns import reserved_names
from rdnset.catalog.own import STEPS, own_record
from rdnset.catalog.record import Fill, Series
from rdnset.catalog.schedules import Schedule

_KEYS = ("unit", "known", "meaning", "range", "step", "fill", "restricted")
_FILLS: tuple[Fill, ...] = ("none", "carry", "interpolate", "zero")
_LONGEST_NAME = 50  # with the ending of a lag, it must fit PostgreSQL's 63 characters
_RELATIVE_TIME = re.compile(r"D *([-+] *\d{1,2})? +([01]?\d|2[0-3])[:.]([0-5]\d)", re.IGNORECASE | re.ASCII)
_SEE = "See docs/ex-ante.md."


def read_own_series(sections: object, path: str) -> tuple[Series, ...]:
    """`sections` is all that the settings file `path` has under `own`."""
    if not isinstance(sections, dict):
        raise UsageError(f"{path}: own must be sections like [own.farm_forecast]. {_SEE}")
    taken = {_letters(name): name for name in sorted(reserved_names())} if sections else {}
    for name in sections:
        _check_name(name, taken, f"{path}, [own.{name}]")
        taken[_letters(name)] = name
    return tuple(_series(name, values, f"{path}, [own.{name}]") for name, values in sections.items())


def _series(name: str, values: object, place: str) -> Series:
    if not isinstance(values, dict):
        raise UsageError(f"{place} must be a section that is named after the series, like [own.farm_forecast]. {_SEE}")
    if unknown := [key for key in values if key not in _KEYS]:
        raise UsageError(f"{place}: there is no setting {unknown[0]!r}. Use one of: {', '.join(_KEYS)}.")
    restricted = values.get("restricted", True)
    if not isinstance(restricted, bool):
        raise UsageError(f"{place}: restricted must be true or false, without quotes.")
    return own_record(
        name,
        _text(values, "unit", place),
        _schedule(_text(values, "known", place), place),
        meaning=_text(values, "meaning", place),
        valid=_range(values.get("range", [-math.inf, math.inf]), place),
        daily=_choice(values, "step", STEPS, place) == "day",
        fill=_choice(values, "fill", _FILLS, place),
        restricted=restricted,
    )


def _letters(name: str) -> str:
    """A file's headings are matched without their underscores, so `load_` would be taken for `load`."""
    return name.replace("_", "")


def _check_name(name: str, taken: dict[str, str], place: str) -> None:
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name) or len(name) > _LONGEST_NAME:
        raise UsageError(
            f"{place}: {name!r} is no plain identifier. Use up to {_LONGEST_NAME} of the small letters a to z, "
            "digits and _, and start with a letter."
        )
    if re.search(r"_lag\d+$", name):
        raise UsageError(f"{place}: rdnset uses the ending _lag and a number for the lags of a series. Rename it.")
    if other := taken.get(_letters(name)):
        raise UsageError(f"{place}: rdnset already uses the name {other}. Choose another, like my_{name}.")


def _text(values: dict[str, Any], key: str, place: str) -> str:
    text = values.get(key, "")
    if not isinstance(text, str) or not " ".join(text.split()).isprintable():
        raise UsageError(f"{place}: {key} must be plain text in quotes. {_SEE}")
    return " ".join(text.split())


def _choice(values: dict[str, Any], key: str, choices: tuple[Any, ...], place: str) -> Any:
    """The first choice is the default."""
    choice = _text(values, key, place).lower() or choices[0]
    if choice not in choices:
        raise UsageError(f"{place}: {key} cannot be {choice!r}. Use one of: {', '.join(choices)}.")
    return choice


def _schedule(known: str, place: str) -> Schedule:
    if known.lower() == "issued":
        return schedules.ISSUED
    if found := _RELATIVE_TIME.fullmatch(known.replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-")):
        days = int((found[1] or "0").replace(" ", ""))
        return schedules.relative_to_delivery(days, time(int(found[2]), int(found[3])))
    fault = f": known cannot be {known!r}" if known else " does not say when its values are known"
    raise UsageError(
        f'{place}{fault}. Give a Warsaw time relative to the day of delivery, like known = "D-1 08:00" or '
        '"D+1 06:00", or known = "issued" if each row has its time of issue.'
    )


def _range(bounds: object, place: str) -> tuple[float, float]:
    is_pair = isinstance(bounds, list) and len(bounds) == 2 and all(type(bound) in (int, float) for bound in bounds)
    if not (is_pair and isinstance(bounds, list) and bounds[0] < bounds[1]):
        raise UsageError(f"{place}: range must be the least and the greatest possible value, like [0, 500].")
    return float(bounds[0]), float(bounds[1])
