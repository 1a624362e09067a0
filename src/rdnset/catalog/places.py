"""The cities whose weather is kept, and Poland's neighbours."""

from dataclasses import dataclass


@dataclass(frozen=True)
class City:
    name: str
    latitude: float
    longitude: float


CITIES = {
    "waw": City("Warsaw", 52.23, 21.01),
    "ksz": City("Koszalin", 54.19, 16.17),
    "krk": City("Kraków", 50.06, 19.94),
    "bab": City("Babimost", 52.16, 15.83),
}
BORDERS = {"de": "Germany", "cz": "Czechia", "sk": "Slovakia", "lt": "Lithuania", "se": "Sweden", "ua": "Ukraine"}
NEIGHBOURS = {"de": "Germany", "cz": "Czechia", "se4": "southern Sweden", "sk": "Slovakia", "lt": "Lithuania"}
