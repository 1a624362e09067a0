"""Whether a table of rdnset.toml holds only known settings, each of the right kind."""

from collections.abc import Collection, Mapping
from datetime import date, datetime

from rdnset.basics.errors import UsageError

Kind = type | tuple[type, ...]
NUMBER = (int, float)
DAY_OR_TIME = (date, datetime)
TEXT_OR_LIST = (str, list)
_WORDS: dict[Kind, str] = {
    int: "a whole number",
    str: "text in quotes",
    bool: "true or false",
    date: "a day without quotes",
    list: "a list",
    NUMBER: "a number without quotes",
    DAY_OR_TIME: "a day or a time without quotes, like 2025-03-01 or 2025-03-01T06:00:00Z",
    TEXT_OR_LIST: "text in quotes, or a list of such texts",
}


def check_table(values: object, kinds: Mapping[str, Kind], place: str, required: Collection[str] = ()) -> None:
    if not isinstance(values, dict):
        raise UsageError(f"{place} must be a table of settings. See docs/unattended.md.")
    for key, value in values.items():
        if key not in kinds:
            raise UsageError(f"{place}: there is no setting {key!r}. Use one of: {', '.join(kinds)}.")
        kind = kinds[key]
        if type(value) not in (kind if isinstance(kind, tuple) else (kind,)):
            raise UsageError(f"{place}: {key} must be {_WORDS.get(kind, 'a section')}. See docs/unattended.md.")
    if lacking := [key for key in required if not str(values.get(key, "")).strip()]:
        raise UsageError(f"{place} has no {lacking[0]}. Add it.")
