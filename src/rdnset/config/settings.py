"""Where the data folder is, and the lasting settings in rdnset.toml."""

import difflib
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from pathlib import Path
from typing import Any

from rdnset.basics.errors import RdnsetError, ReadError, UsageError
from rdnset.basics.text import decode
from rdnset.catalog.columns import series_shown_by
from rdnset.catalog.own import declare
from rdnset.catalog.providers import PROVIDERS, with_dependents
from rdnset.catalog.record import Series
from rdnset.catalog.series import SERIES
from rdnset.clock import timegrid
from rdnset.config.inbox import Inbox, read_inboxes
from rdnset.config.options import BuildOptions, RunOptions, layered
from rdnset.config.own_series import read_own_series
from rdnset.config.profiles import CHOSEN, choose, read_profiles
from rdnset.config.rules import Acceptance, SetAside
from rdnset.config.validation import DAY_OR_TIME, NUMBER, TEXT_OR_LIST, Kind, check_table

SETTINGS_VERSION = 1
FILE_NAME = "rdnset.toml"
_PROFILES_FOLDER = "profiles"
KEY_VARIABLE = "RDNSET_OPEN_METEO_KEY"
TOKEN_VARIABLE = "RDNSET_ENTSOE_TOKEN"
_NO_FOLDER = re.compile(r"\w[\w+]+:|\w+\s*=")  # a URL, or libpq's host=…, which `publish` refuses by name

_TOP = {
    "version": int,
    "ca_bundle": str,
    "providers": dict,
    "series": dict,
    "open_meteo": dict,
    "entsoe": dict,
    "fetch": dict,
    "own": dict,
    "inbox": dict,
    "build": dict,
    "profiles": dict,
    "refresh": dict,
    "publish": dict,
    "accept": list,
    "set_aside": list,
}
_SECTIONS: dict[str, dict[str, Kind]] = {
    "providers": dict.fromkeys(PROVIDERS, bool),
    "series": {name: bool for name, series in SERIES.items() if series.group == "neighbours"},
    "open_meteo": {"api_key": str},
    "entsoe": {"token": str},
    "fetch": {"start": date},
    "refresh": {"forecast": bool, "quick": bool, "strict": bool, "deadline": NUMBER},
    "publish": {"destination": TEXT_OR_LIST},
}
_ACCEPT = {"check": str, "column": str, "start": date, "end": date, "reason": str}
_SET_ASIDE: dict[str, Kind] = {
    "column": str,
    "start": DAY_OR_TIME,
    "end": DAY_OR_TIME,
    "provider": str,
    "reason": str,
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
    accepted: tuple[Acceptance, ...] = ()
    set_aside: tuple[SetAside, ...] = ()
    own_series: tuple[Series, ...] = ()
    inboxes: tuple[Inbox, ...] = ()
    refresh: RunOptions = field(default_factory=RunOptions)
    tables: Mapping[str, Any] = field(default_factory=dict)  # the options of `build` that the file names
    profiles: tuple[str, ...] = ()  # empty unless the folder has several
    profile: str | None = None  # which of those was chosen

    @property
    def home(self) -> Path:
        """Where this profile's releases, runs and forecasts lie. The archive in `data_dir` serves all profiles."""
        if not self.profiles:
            return self.data_dir
        if self.profile is None:
            raise UsageError(
                f"{self.data_dir} has the profiles {', '.join(self.profiles)}. "
                "Choose one with --profile, or with profile= in Python."
            )
        return self.data_dir / _PROFILES_FOLDER / self.profile

    @property
    def destinations(self) -> tuple[str, ...]:
        return self.refresh.destinations

    def run_options(self, **named: Any) -> RunOptions:
        return replace(self.refresh, **{name: value for name, value in named.items() if value is not None})

    def build_options(self, **named: Any) -> BuildOptions:
        """The options that are named and not None, over those of the file, over the defaults."""
        return layered(self.tables, named)


def data_folder(data_dir: str | os.PathLike[str] | None) -> Path:
    folder = Path(data_dir or os.environ.get("RDNSET_DATA_DIR") or "rdnset-data").expanduser().absolute()
    if folder.exists() and not folder.is_dir():
        raise UsageError(f"{folder} is a file. Give a folder as --data-dir.")
    return folder


def load_settings(data_dir: str | os.PathLike[str] | None = None, profile: str | None = None) -> Settings:
    """Read the data folder's rdnset.toml, else the working folder's."""
    folder = data_folder(data_dir)
    path = next((path for path in (folder / FILE_NAME, Path(FILE_NAME).absolute()) if path.is_file()), None)
    values = _read(path) if path else {}
    own_series = read_own_series(values.get("own", {}), str(path))
    declare(own_series)  # the rules below may name them
    destinations = _destinations(values.get("publish", {}).get("destination", []), path) if path else ()
    key = _secret(KEY_VARIABLE, values.get("open_meteo", {}).get("api_key"), "Open-Meteo's key")
    token = _secret(TOKEN_VARIABLE, values.get("entsoe", {}).get("token"), "ENTSO-E's token")
    providers_on = {name: provider.on_by_default for name, provider in PROVIDERS.items()} | values.get("providers", {})
    providers_on["entsoe"] &= token is not None
    series_on = {name: series.on_by_default for name, series in SERIES.items()} | values.get("series", {})
    profiles = read_profiles(values, str(path))
    chosen = choose(profiles, profile)
    has_several = len(profiles) > 1
    return Settings(
        data_dir=folder,
        providers_off=with_dependents(frozenset(name for name, is_on in providers_on.items() if not is_on)),
        series_off=frozenset(name for name, is_on in series_on.items() if not is_on),
        open_meteo_key=key,
        entsoe_token=token,
        ca_bundle=path.parent / Path(values["ca_bundle"]).expanduser() if path and "ca_bundle" in values else None,
        fetch_start=values.get("fetch", {}).get("start"),
        accepted=tuple(Acceptance(**item) for item in values.get("accept", [])),
        set_aside=tuple(
            _set_aside(item, f"{path}, [[set_aside]] number {number}")
            for number, item in enumerate(values.get("set_aside", []), 1)
        ),
        own_series=own_series,
        inboxes=read_inboxes(values.get("inbox", {}), path) if path else (),
        refresh=RunOptions(**values.get("refresh", {}), destinations=destinations),
        tables=profiles.get(chosen, {}),
        profiles=tuple(filter(None, profiles)) if has_several else (),
        profile=chosen if has_several else None,
    )


def load_profiles(data_dir: str | os.PathLike[str] | None) -> list[Settings]:
    """The settings of the chosen profile, or else of each."""
    settings = load_settings(data_dir)
    if settings.profiles and settings.profile is None:
        return [load_settings(data_dir, name) for name in settings.profiles]
    return [settings]


def homes_without_settings(data_dir: str | os.PathLike[str] | None) -> list[Path]:
    """When rdnset.toml cannot be read, the profiles are known only by the folders that they have left."""
    folder, chosen = data_folder(data_dir), CHOSEN.get()
    homes = sorted(path for path in folder.glob(f"{_PROFILES_FOLDER}/*") if path.is_dir())
    return [home for home in homes if chosen in (None, home.name)] if homes else [folder]


def _destinations(given: str | list[Any], path: Path) -> tuple[str, ...]:
    """A relative folder starts at the settings file, wherever cron happens to stand."""
    texts = [given] if isinstance(given, str) else given
    if not all(isinstance(text, str) for text in texts):
        raise UsageError(f"{path}, [publish]: each destination must be text in quotes.")
    return tuple(
        text if _NO_FOLDER.match(text) else str(path.parent / Path(text).expanduser()) for text in texts if text
    )


def _secret(variable: str, from_file: str | None, what: str) -> str | None:
    """The environment goes before the file."""
    secret = (os.environ.get(variable) or from_file or "").strip()
    if not (secret.isascii() and secret.isprintable()):
        raise UsageError(f"{what} holds a character that no key has. Check {variable} and {FILE_NAME}.")
    return secret or None


def _set_aside(item: dict[str, Any], place: str) -> SetAside:
    check_table(item, _SET_ASIDE, place, required=("column", "start", "reason"))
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
    try:
        values = tomllib.loads(decode(path.read_bytes()))
    except ReadError as error:
        raise UsageError(f"{path}: {error}") from None
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"{path} is not valid TOML: {error}. Mend that line.") from None
    if values.get("version", SETTINGS_VERSION) != SETTINGS_VERSION:
        raise UsageError(
            f"{path} has version {values['version']}; this rdnset reads {SETTINGS_VERSION}. Upgrade rdnset."
        )
    check_table(values, _TOP, str(path))
    for section, kinds in _SECTIONS.items():
        check_table(values.get(section, {}), kinds, f"{path}, [{section}]")
    for number, item in enumerate(values.get("accept", []), 1):
        check_table(item, _ACCEPT, f"{path}, [[accept]] number {number}", required=("check", "column", "reason"))
    return values


def require_data_folder(folder: Path) -> None:
    """For commands that only read, so that a mistyped name does not pass for an empty archive."""
    if not folder.exists():
        raise RdnsetError(
            f"There is no data folder {folder}. Check --data-dir and RDNSET_DATA_DIR, "
            "or start one with `rdnset init`, `rdnset fetch` or `rdnset import`."
        )
