"""Profiles: named sets of table options over one archive, each with its own releases."""

import re
from contextvars import ContextVar
from datetime import date
from typing import Any

from rdnset.basics.errors import UsageError
from rdnset.config.options import BuildOptions
from rdnset.config.validation import Kind, check_table

# The command line sets this from --profile, so that no command needs to hand it on.
CHOSEN: ContextVar[str | None] = ContextVar("profile", default=None)

_NAME = re.compile(r"[a-z][a-z0-9-]{0,39}")  # it names a folder and a schema
_TABLE_OPTIONS: dict[str, Kind] = {
    "target": str,
    "cut_off": str,
    "reduced": bool,
    "ex_ante": bool,
    "quarters": bool,
    "drop_incomplete": bool,
    "start": date,
}


def read_profiles(values: dict[str, Any], file: str) -> dict[str | None, dict[str, Any]]:
    """The table options of each profile, on top of those under [build]. Without profiles, the only key is None."""
    shared = values.get("build", {})
    check_table(shared, _TABLE_OPTIONS, f"{file}, [build]")
    profiles: dict[str | None, dict[str, Any]] = {}
    for name, own in values.get("profiles", {}).items():
        place = f"{file}, [profiles.{name}]"
        check_table(own, _TABLE_OPTIONS, place)
        if not _NAME.fullmatch(name):
            raise UsageError(f"{place}: a name has only small letters, digits and hyphens. Rename it.")
        profiles[name] = _consistent(shared | own, place)
    return profiles or {None: _consistent(shared, f"{file}, [build]")}


def _consistent(options: dict[str, Any], place: str) -> dict[str, Any]:
    try:
        BuildOptions(**options)
    except UsageError as error:
        raise UsageError(f"{place}: {error}") from None
    return options


def choose(profiles: dict[str | None, dict[str, Any]], asked: str | None) -> str | None:
    """The profile that was asked for, or the only one. None if several leave the choice open."""
    asked = asked or CHOSEN.get()
    if asked is None:
        return next(iter(profiles)) if len(profiles) == 1 else None
    name = asked.lower().replace("_", "-")
    if name not in profiles:
        known = ", ".join(filter(None, profiles))
        step = f"Use one of: {known}." if known else "rdnset.toml names none, so leave it out."
        raise UsageError(f"--profile: there is no profile {asked!r}. {step}")
    return name
