"""Open-Meteo's weather."""
