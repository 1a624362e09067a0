"""The adviser's settings: the defaults in rules.toml, and a user's edited copy of that file."""

import math
import tomllib
from importlib.resources import files
from itertools import pairwise
from pathlib import Path
from typing import Any

from rdnset.basics.errors import ReadError, UsageError
from rdnset.basics.text import decode
from rdnset.settlement.adviser import DEFUZZIFIERS, RISKS, SETS, Adviser
from rdnset.tabular.text import quoted

RULES_VERSION = 1


def default_text() -> str:
    return files(__package__).joinpath("rules.toml").read_text("utf-8")


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e9 and math.isfinite(value)


def _is_five(values: Any) -> bool:
    return isinstance(values, list) and len(values) == len(SETS)


def _fault(given: dict[str, Any], defaults: dict[str, Any]) -> str | None:
    """The first thing that is wrong in a user's settings."""
    settings = defaults | given
    if settings["version"] != RULES_VERSION:
        return f"it has version {quoted(settings['version'])}, and this rdnset reads version {RULES_VERSION}"
    if unknown := [name for name in given if name not in defaults]:
        return f"there is no setting {quoted(unknown[0])}, only {', '.join(defaults)}"
    if not _is_number(settings["highest_risk"]) or not 0 <= settings["highest_risk"] <= 1:
        return "highest_risk must be a number from 0 to 1"
    if settings["defuzzifier"] not in DEFUZZIFIERS:
        return f"defuzzifier must be one of {', '.join(DEFUZZIFIERS)}"
    for name in ("a_peaks", "b_peaks"):
        peaks = settings[name]
        if not (_is_five(peaks) and all(map(_is_number, peaks)) and all(low < high for low, high in pairwise(peaks))):
            return f"{name} must be five rising numbers"
    if not isinstance(settings["rules"], dict):
        return "rules must be a table, headed [rules]"
    for name, row in settings["rules"].items():
        if name not in SETS:
            return f"[rules] has no row {quoted(name)}, only {', '.join(SETS)}"
        if not _is_five(row) or not all(label in RISKS for label in row):
            return f"the row {name} of [rules] must have five of these risks: {', '.join(RISKS)}"
    return None


def load_adviser(path: Path | None = None) -> Adviser:
    defaults, given = tomllib.loads(default_text()), {}
    if path is not None:
        try:
            given = tomllib.loads(decode(path.read_bytes()))
            fault = _fault(given, defaults)
        except (ValueError, RecursionError, ReadError) as error:
            fault = f"it is not TOML ({error})"
        if fault:
            raise UsageError(f"{path}: {fault}. Correct it, or start again from `rdnset settle --write-rules FILE`.")
    settings = defaults | given
    rules = defaults["rules"] | settings["rules"]
    return Adviser(
        a_peaks=tuple(settings["a_peaks"]),
        b_peaks=tuple(settings["b_peaks"]),
        rules=tuple(tuple(rules[name]) for name in SETS),
        defuzzifier=settings["defuzzifier"],
        highest_risk=settings["highest_risk"],
    )
