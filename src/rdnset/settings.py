"""Where the data folder is, and the lasting settings in rdnset.toml."""

import os
import tomllib
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from rdnset.catalog.providers import PROVIDERS, with_dependents
from rdnset.catalog.series import SERIES
from rdnset.errors import UsageError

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
_KINDS = {int: "a whole number", str: "text in quotes", bool: "true or false", date: "a day without quotes"}


@dataclass(frozen=True)
class Acceptance:
    """A known finding that must not fail a release."""

    check: str
    column: str
    reason: str
    start: date = date.min
    end: date = date.max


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
    )


def _secret(variable: str, from_file: str | None, what: str) -> str | None:
    """The environment goes before the file."""
    secret = (os.environ.get(variable) or from_file or "").strip()
    if not (secret.isascii() and secret.isprintable()):
        raise UsageError(f"{what} holds a character that no key has. Check {variable} and {FILE_NAME}.")
    return secret or None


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


def _check(values: object, kinds: dict[str, type], place: str, required: Collection[str] = ()) -> None:
    if not isinstance(values, dict):
        raise UsageError(f"{place} must be a table of settings. See docs/settings.md.")
    for key, value in values.items():
        if key not in kinds:
            raise UsageError(f"{place}: there is no setting {key!r}. Use one of: {', '.join(kinds)}.")
        if type(value) is not kinds[key]:
            raise UsageError(f"{place}: {key} must be {_KINDS.get(kinds[key], 'a section')}. See docs/settings.md.")
    if lacking := [key for key in required if not values.get(key, "").strip()]:
        raise UsageError(f"{place} has no {lacking[0]}. Add it.")
