"""Data folders made from the real files in ../shared, on which the manual's scores of Fixing II were measured."""

import subprocess
import sys
from pathlib import Path

import pandas as pd

from standin import SHARED

DATA = SHARED / "data"
HALF_YEAR = ("--train", "2023:2025-09-30", "--test", "2025-10-01:2026-03-31", "--recalibrate", "30")
# What `fetch --quick` brings, as the UTC time from which it has each series, had it first run on 2025-10-01
_QUICK = {
    **dict.fromkeys(["fixing_i_price", "fixing_i_volume", "fixing_ii_price"], "2015"),
    **dict.fromkeys(["load", "load_forecast", "wind_forecast_late", "solar_forecast_late"], "2024-06-13T22"),
    **dict.fromkeys(["price_de", "price_cz", "price_se4"], "2025-08-31T22"),
}


def _rdnset(folder: Path, *arguments: object) -> None:
    command = [sys.executable, "-m", "rdnset", *map(str, arguments), "--data-dir", str(folder)]
    subprocess.run(command, check=True, capture_output=True)


def _build(folder: Path, downloads: list[Path], hours: pd.DataFrame, quarters: pd.DataFrame) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    hours.to_csv(folder / "hours.csv")
    quarters.dropna(how="all").to_csv(folder / "quarters.csv")
    _rdnset(folder, "import", *downloads)
    _rdnset(folder, "import", "--own", folder / "hours.csv", folder / "quarters.csv", DATA / "series" / "days.csv")
    _rdnset(folder, "build", "--target", "fixing_ii_price")


def _series(name: str) -> pd.DataFrame:
    return pd.read_csv(DATA / "series" / f"{name}.csv.gz", index_col="start")


def with_everything(folder: Path) -> None:
    hours = _series("hours").drop(columns=["wind_plus_solar", "wind_forecast_in_time", "solar_forecast_in_time"])
    _build(folder, [DATA / "downloads"], hours, _series("quarters"))


def as_in_the_tutorial(folder: Path) -> None:
    """It has no weather forecasts, which the tutorial does fetch: no archive of real ones is at hand."""
    hours = _series("hours")
    hours = pd.DataFrame({name: hours[name].where(hours.index >= since) for name, since in _QUICK.items()})
    downloads = [DATA / "downloads" / name for name in ("instrat", "pse-new", "open-meteo", "nbp", "brent")]
    _build(folder, downloads, hours, _series("quarters")[["fixing_ii_price_eur"]])
