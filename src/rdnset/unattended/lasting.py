"""`daily` means one thing: its target, cut-off and tables last from one refresh to the next."""

from collections.abc import Mapping
from typing import Any

from rdnset.basics.errors import RdnsetError
from rdnset.config.options import BuildOptions, layered
from rdnset.config.settings import Settings
from rdnset.release.store import DAILY, ReleaseStore

_TABLES = {"reduced": "the table reduced", "ex_ante": "the table ex_ante", "quarters": "the tables of quarter-hours"}


def daily_options(settings: Settings) -> dict[str, Any]:
    """Those that must last, as the daily release has them. Empty before the first refresh that passes."""
    store = ReleaseStore(settings)
    for build in store.runs.builds([store.pointed_at(DAILY) or ""]):
        if DAILY in build.pointers:
            options = {name: build.options.get(name) for name in ("target", "cut_off", "reduced", "quarters")}
            # In format 1 the table was left out unless someone asked for it, so its absence was no choice.
            return options | {"ex_ante": build.options["ex_ante"] if build.rdnset_version else None}
    try:
        release = store.open(DAILY)
    except RdnsetError:
        return {}
    tables = {"reduced": "reduced" in release.tables, "quarters": "full_15min" in release.tables}
    return {"target": release.target, "cut_off": release.cut_off, **tables}


def refresh_options(settings: Settings, named: Mapping[str, Any]) -> BuildOptions:
    """What is named on the command line, else in the settings, else what `daily` has."""
    return layered(daily_options(settings), settings.tables, named)


def changes(before: Mapping[str, Any], options: BuildOptions) -> list[str]:
    phrases = []
    for name, old in before.items():
        new = getattr(options, name)
        if old is None or old == new:
            continue
        if name in _TABLES:
            phrases.append(f"it {'gains' if new else 'loses'} {_TABLES[name]}")
        else:
            phrases.append(f"its {name.replace('_', '-')} is {new}, not {old}")
    return phrases
