"""The codes by which ENTSO-E's API names Poland and its neighbours."""

from datetime import date

POLAND = "10YPL-AREA-----S"
GERMANY_LUXEMBOURG = "10Y1001A1001A82H"
GERMANY_AUSTRIA_LUXEMBOURG = "10Y1001A1001A63L"
GERMAN_SPLIT = date(2018, 10, 1)  # Austria left Germany's bidding zone
_CZECHIA, _SLOVAKIA = "10YCZ-CEPS-----N", "10YSK-SEPS-----K"
_LITHUANIA, _SOUTHERN_SWEDEN = "10YLT-1001A0008Q", "10Y1001A1001A47J"

_PRICE_ZONES = {
    "fixing_ii_price": POLAND,
    "price_de": GERMANY_LUXEMBOURG,
    "price_cz": _CZECHIA,
    "price_se4": _SOUTHERN_SWEDEN,
    "price_sk": _SLOVAKIA,
    "price_lt": _LITHUANIA,
}
PRICE_OF_ZONE = {zone: series for series, zone in _PRICE_ZONES.items()} | {GERMANY_AUSTRIA_LUXEMBOURG: "price_de"}

# For flows, Germany and Ukraine are asked for as countries, whose codes have never changed.
BORDER_AREAS = {
    "de": "10Y1001A1001A83F",
    "cz": _CZECHIA,
    "sk": _SLOVAKIA,
    "lt": _LITHUANIA,
    "se": _SOUTHERN_SWEDEN,
    "ua": "10Y1001C--00003F",
}
BORDER_OF_AREA = {area: border for border, area in BORDER_AREAS.items()} | {
    GERMANY_LUXEMBOURG: "de",
    GERMANY_AUSTRIA_LUXEMBOURG: "de",
    "10Y1001C--000182": "ua",
}


def price_zone(series: str, day: date) -> str:
    """The bidding zone that has this price on that day."""
    if series == "price_de" and day < GERMAN_SPLIT:
        return GERMANY_AUSTRIA_LUXEMBOURG
    return _PRICE_ZONES[series]
