"""Where the data folder is, and the lasting settings in rdnset.toml."""

import difflib
import os
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from typing import Any

from rdnset.basics.errors import RdnsetError, UsageError
from rdnset.catalog.columns import series_shown_by
from rdnset.catalog.providers import PROVIDERS, with_dependents
from rdnset.catalog.series import SERIES
from rdnset.clock import timegrid
from rdnset.config.rules import Acceptance, SetAside

SETTINGS_VERSION = 1
FILE_NAME = "rdnset.toml"
KEY_VARIABLE = "RDNSET_OPEN_METEO_KEY"
TOKEN_VARIABLE = "RDNSET_ENTSOE_TOKEN"

_TOP = {
    "version": int,
    "ca_bundle": str,
    "providers": dict,
    "series": dict,
    "open_meteo": dict,
    "entsoe": dict,
    "fetch": dict,
    "publish": dict,
    "accept": list,
    "set_aside": list,
}
_SECTIONS: dict[str, dict[str, type]] = {
    "providers": dict.fromkeys(PROVIDERS, bool),
    "series": {name: bool for name, series in SERIES.items() if series.group == "neighbours"},
    "open_meteo": {"api_key": str},
    "entsoe": {"token": str},
    "fetch": {"start": date},
    "publish": {"destination": str},
}
_ACCEPT = {"check": str, "column": str, "start": date, "end": date, "reason": str}
_DAY_OR_TIME = (date, datetime)
_Kind = type | tuple[type, ...]
_SET_ASIDE: dict[str, _Kind] = {
    "column": str,
    "start": _DAY_OR_TIME,
    "end": _DAY_OR_TIME,
    "provider": str,
    "reason": str,
}
_KINDS: dict[_Kind, str] = {
    int: "a whole number",
    str: "text in quotes",
    bool: "true or false",
    date: "a day without quotes",
    _DAY_OR_TIME: "a day or a time without quotes, like 2025-03-01 or 2025-03-01T06:00:00Z",
}


@dataclass(frozen=True)
class Settings:
    data_dir: Path
    providers_off: frozenset[str] = frozenset()
    series_off: frozenset[str] = frozenset()
    open_meteo_key: str | None = field(default=None, repr=False)
    entsoe_token: str | None = field(default=None, repr=False)
    ca_bundle: Path | None = None
    fetch_start: date | None = None
    publish_to: str | None = None
    accepted: tuple[Acceptance, ...] = ()
    set_aside: tuple[SetAside, ...] = ()


def load_settings(data_dir: str | os.PathLike[str] | None = None) -> Settings:
    """Read the data folder's rdnset.toml, else the working folder's."""
    folder = Path(data_dir or os.environ.get("RDNSET_DATA_DIR") or "rdnset-data").expanduser().absolute()
    if folder.exists() and not folder.is_dir():
        raise UsageError(f"{folder} is a file. Give a folder as --data-dir.")
    path = next((path for path in (folder / FILE_NAME, Path(FILE_NAME).absolute()) if path.is_file()), None)
    values = _read(path) if path else {}
    key = _secret(KEY_VARIABLE, values.get("open_meteo", {}).get("api_key"), "Open-Meteo's key")
    token = _secret(TOKEN_VARIABLE, values.get("entsoe", {}).get("token"), "ENTSO-E's token")
    providers_on = {name: provider.on_by_default for name, provider in PROVIDERS.items()} | values.get("providers", {})
    providers_on["entsoe"] &= token is not None
    series_on = {name: series.on_by_default for name, series in SERIES.items()} | values.get("series", {})
    return Settings(
        data_dir=folder,
        providers_off=with_dependents(frozenset(name for name, is_on in providers_on.items() if not is_on)),
        series_off=frozenset(name for name, is_on in series_on.items() if not is_on),
        open_meteo_key=key,
        entsoe_token=token,
        ca_bundle=path.parent / Path(values["ca_bundle"]).expanduser() if path and "ca_bundle" in values else None,
        fetch_start=values.get("fetch", {}).get("start"),
        publish_to=values.get("publish", {}).get("destination"),
        accepted=tuple(Acceptance(**item) for item in values.get("accept", [])),
        set_aside=tuple(
            _set_aside(item, f"{path}, [[set_aside]] number {number}")
            for number, item in enumerate(values.get("set_aside", []), 1)
        ),
    )


def _secret(variable: str, from_file: str | None, what: str) -> str | None:
    """The environment goes before the file."""
    secret = (os.environ.get(variable) or from_file or "").strip()
    if not (secret.isascii() and secret.isprintable()):
        raise UsageError(f"{what} holds a character that no key has. Check {variable} and {FILE_NAME}.")
    return secret or None


def _set_aside(item: dict[str, Any], place: str) -> SetAside:
    _check(item, _SET_ASIDE, place, required=("column", "start", "reason"))
    series = series_shown_by(item["column"])
    if series is None:
        near = difflib.get_close_matches(item["column"], SERIES, 1)
        step = f"Did you mean {near[0]}?" if near else "docs/dictionary.md lists them."
        raise UsageError(f"{place}: {item['column']!r} is no series that a provider publishes. {step}")
    provider = item.get("provider")
    if provider not in (None, *SERIES[series].ranking):
        raise UsageError(f"{place}: {provider!r} gives no {series}. Use one of: {', '.join(SERIES[series].ranking)}.")
    start, end = (
        timegrid.parse_moment(when.isoformat(), place) if isinstance(when, datetime) else when
        for when in (item["start"], item.get("end", item["start"]))
    )
    rule = SetAside(series, start, end, item["reason"], provider)
    if not rule.slots(timegrid.HOUR):
        raise UsageError(f"{place} starts after its end. Swap the two.")
    return rule


def _read(path: Path) -> dict[str, Any]:
    content = path.read_bytes()
    try:
        values = tomllib.loads(content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except UnicodeDecodeError:
        raise UsageError(f"{path} is not UTF-8. Save it again as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"{path} is not valid TOML: {error}. Mend that line.") from None
    if values.get("version", SETTINGS_VERSION) != SETTINGS_VERSION:
        raise UsageError(
            f"{path} has version {values['version']}; this rdnset reads {SETTINGS_VERSION}. Upgrade rdnset."
        )
    _check(values, _TOP, str(path))
    for section, kinds in _SECTIONS.items():
        _check(values.get(section, {}), kinds, f"{path}, [{section}]")
    for number, item in enumerate(values.get("accept", []), 1):
        _check(item, _ACCEPT, f"{path}, [[accept]] number {number}", required=("check", "column", "reason"))
    return values


def _check(values: object, kinds: Mapping[str, _Kind], place: str, required: Collection[str] = ()) -> None:
    if not isinstance(values, dict):
        raise UsageError(f"{place} must be a table of settings. See docs/unattended.md.")
    for key, value in values.items():
        if key not in kinds:
            raise UsageError(f"{place}: there is no setting {key!r}. Use one of: {', '.join(kinds)}.")
        kind = kinds[key]
        if type(value) not in (kind if isinstance(kind, tuple) else (kind,)):
            raise UsageError(f"{place}: {key} must be {_KINDS.get(kind, 'a section')}. See docs/unattended.md.")
    if lacking := [key for key in required if not str(values.get(key, "")).strip()]:
        raise UsageError(f"{place} has no {lacking[0]}. Add it.")


def require_data_folder(folder: Path) -> None:
    """For commands that only read, so that a mistyped name does not pass for an empty archive."""
    if not folder.exists():
        raise RdnsetError(
            f"There is no data folder {folder}. Check --data-dir and RDNSET_DATA_DIR, "
            "or start one with `rdnset fetch` or `rdnset import`."
        )
