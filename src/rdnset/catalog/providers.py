"""Who publishes the data, on what terms, and the credit that each asks for."""

from collections.abc import Collection
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Provider:
    title: str
    url: str
    licence: str
    licence_url: str
    credit: str
    by_hand: bool = False  # it is imported, never fetched
    on_by_default: bool = True  # otherwise it is asked only once rdnset.toml switches it on
    served_by: str | None = None  # the provider that is asked for it; switching that one off switches this one off


OWN, OWN_PREFERRED = "own", "own-preferred"  # the user's own tables, ranked below or above every provider

_OWN_DATA = Provider(
    "The user's own data",
    "",
    "Those of wherever the user got them",
    "",
    "The user's own data.",
    by_hand=True,
)
_CC_BY = "https://creativecommons.org/licenses/by/4.0/"
_ECMWF = Provider(
    "ECMWF through Open-Meteo",
    "https://open-meteo.com",
    "CC BY 4.0; Open-Meteo's free service is for non-commercial use",
    _CC_BY,
    "Weather forecasts: ECMWF's IFS model, through Open-Meteo.com.",
    served_by="open-meteo",
)

PROVIDERS = {
    "tge": Provider(
        "TGE",
        "https://tge.pl",
        "For your own information only; passing it on takes a paid licence",
        "https://tge.pl",
        "Prices and volumes: Towarowa Giełda Energii S.A.",
    ),
    "instrat": Provider(
        "Instrat",
        "https://energy.instrat.pl",
        "CC BY-NC 4.0 for TGE's series, CC BY 4.0 for the others",
        "https://creativecommons.org/licenses/by-nc/4.0/",
        "Fundacja Instrat, energy.instrat.pl, from data of TGE, ARP, EEX and ENTSO-E.",
    ),
    "datahub": Provider(
        "PGE DataHub",
        "https://datahub.gkpge.pl",
        "None stated; the prices are TGE's, and TGE's terms apply",
        "https://tge.pl",
        "TGE's prices as shown by PGE DataHub.",
    ),
    "pse": Provider(
        "PSE",
        "https://www.pse.pl",
        "Free to re-use if you credit PSE, give the retrieval date and mention any processing",
        "https://www.pse.pl",
        "Source: Polskie Sieci Elektroenergetyczne S.A. The data were processed.",
    ),
    "entsoe": Provider(
        "ENTSO-E",
        "https://transparency.entsoe.eu",
        "The Transparency Platform's terms of use. Its prices belong to the exchanges and may not be passed on",
        "https://transparency.entsoe.eu",
        "ENTSO-E Transparency Platform.",
    ),
    "energy-charts": Provider(
        "Energy-Charts",
        "https://www.energy-charts.info",
        "CC BY 4.0, but some zones' prices are for private use only; each reply states its licence",
        _CC_BY,
        "Energy-Charts.info (Fraunhofer ISE); prices from Bundesnetzagentur | SMARD.de.",
    ),
    "open-meteo": Provider(
        "Open-Meteo",
        "https://open-meteo.com",
        "CC BY 4.0; the free service is for non-commercial use",
        _CC_BY,
        "Weather data by Open-Meteo.com.",
    ),
    "ecmwf": _ECMWF,  # the run of 00 UTC on the day before delivery
    "ecmwf-older": replace(_ECMWF, title="ECMWF through Open-Meteo, an older run", served_by="ecmwf"),
    "fred": Provider(
        "FRED",
        "https://fred.stlouisfed.org/series/DCOILBRENTEU",
        "FRED's terms forbid archiving, scraping and use in machine learning, even of public-domain series",
        "https://fred.stlouisfed.org/legal",
        "Brent: U.S. Energy Information Administration, through FRED, Federal Reserve Bank of St. Louis.",
        on_by_default=False,
    ),
    "eia": Provider(
        "EIA",
        "https://www.eia.gov",
        "Public domain",
        "https://www.eia.gov",
        "Brent: U.S. Energy Information Administration.",
    ),
    "nbp": Provider(
        "NBP",
        "https://nbp.pl",
        "Public information; name the source",
        "https://nbp.pl",
        "Exchange rates: Narodowy Bank Polski, table A.",
    ),
    OWN: _OWN_DATA,
    OWN_PREFERRED: _OWN_DATA,
}


def with_dependents(switched_off: Collection[str]) -> frozenset[str]:
    """The providers that are switched off, together with those that are served by one of them."""
    off = set(switched_off)
    for name, provider in PROVIDERS.items():  # a provider is listed after the one that serves it
        if provider.served_by in off:
            off.add(name)
    return frozenset(off)
