"""Who publishes the data, on what terms, and which series each gives.

Each folder in FOLDERS lies under sources/ and describes its providers in a provider.toml. That is data and not code,
so that the catalogue is known without importing a parser.
"""

import tomllib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

FOLDERS = (
    "tge",
    "instrat",
    "datahub",
    "pse",
    "entsoe",
    "energy_charts",
    "open_meteo",
    "brent",
    "nbp",
)
SOURCES_FOLDER = Path(__file__).parent.parent / "sources"
OWN, OWN_PREFERRED = "own", "own-preferred"  # the user's own tables, ranked below or above every provider


@dataclass(frozen=True)
class Provider:
    """In `ranks` and `restricted`, a word is the name of a series or of a whole group of series."""

    title: str
    url: str
    licence: str
    licence_url: str
    credit: str
    ranks: Mapping[str, int] = field(default_factory=dict)  # what it gives; of two providers, the lower is preferred
    restricted: Sequence[str] = ()  # what its terms do not let a user pass on
    corrections: Sequence[Mapping[str, Any]] = ()  # its known defects, with the fields of catalog/corrections.py
    by_hand: bool = False  # it is imported, never fetched
    on_by_default: bool = True  # otherwise it is asked only once rdnset.toml switches it on
    served_by: str | None = None  # the provider that is asked for it; switching that one off switches this one off


def _described_in(folder: str) -> dict[str, Provider]:
    records = tomllib.loads((SOURCES_FOLDER / folder / "provider.toml").read_text("utf-8"))
    return {name: Provider(**record) for name, record in records.items()}


_OWN_DATA = Provider(
    title="The user's own data",
    url="",
    licence="Those of wherever the user got them",
    licence_url="",
    credit="The user's own data.",
    by_hand=True,
)
PROVIDERS = {name: provider for folder in FOLDERS for name, provider in _described_in(folder).items()}
PROVIDERS |= {OWN: _OWN_DATA, OWN_PREFERRED: _OWN_DATA}


def providers_of(series: str, group: str) -> tuple[str, ...]:
    """Those that give a series, best first."""
    ranks = {}
    for name, provider in PROVIDERS.items():
        rank = provider.ranks.get(series, provider.ranks.get(group))
        if rank is not None:
            ranks[name] = rank
    return tuple(sorted(ranks, key=lambda name: ranks[name]))


def is_restricted(series: str, provider: str) -> bool:
    """Whether a provider's terms bar passing its values of a series on. A reply's own licence may bar more."""
    from rdnset.catalog.series import SERIES  # that module imports this one

    group = SERIES[series].group if series in SERIES else series
    return provider in PROVIDERS and not {series, group}.isdisjoint(PROVIDERS[provider].restricted)


def with_dependents(switched_off: Collection[str]) -> frozenset[str]:
    """The providers that are switched off, together with those that are served by one of them."""
    off = set(switched_off)
    for name, provider in PROVIDERS.items():  # a provider is listed after the one that serves it
        if provider.served_by in off:
            off.add(name)
    return frozenset(off)
