"""The files that the examples of the manual and the help expect a user to have."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd

from settlement_support import supplier
from support import ROOT, rdnset

TEXTS = {
    "series.csv": "start,load\n2023-06-14T11:00Z,19000\n",
    "moje.csv": "Doba;Godzina;Cena;Popyt\n14.06.2023;13;412,5;19,25\n",
    "vendor.csv": "start,issued,MW\n2025-06-14T11:00Z,2025-06-13T06:00Z,900\n",
    "outages.csv": "id,from,to,MW,issued\nA,2025-06-14T10:00Z,2025-06-14T13:00Z,200,2025-06-13T06:00Z\n",
    "weather.csv": "time,temperature_2m (°C)\n2021-02-03T12:00,1.5\n",
}


def write_files_named_in(calls):
    words = {word for call in calls for word in call}
    for name in words.intersection(TEXTS):
        Path(name).write_text(TEXTS[name], "utf-8")
    if "supplier.csv" in words:
        days = 23 if "--next" in words else 3
        supplier("2024-10-01", days).assign(cro=400, cros=700, croz=250).to_csv("supplier.csv", index=False)
    if "customers.csv" in words:
        _write_hours("customers.csv", "load", "2023-01-01", "2023-04-01")
    if "--compare" in words:
        _write_hours("vendor.csv", "forecast", "2024-01-01", "2025-01-01")
    if any(word.startswith("downloads") for word in words):
        Path("downloads").mkdir()
        for name in ("nbp-footer.csv", "fred-dot-for-missing.csv", "instrat-two-auctions.csv"):
            shutil.copy(ROOT / "tests/fixtures" / name, "downloads")
        rdnset("import", "downloads")


def _write_hours(name, column, start, end):
    hours = pd.date_range(start, end, freq="h", tz="UTC")
    values = 400 + 80 * np.sin(hours.hour / 4) + np.random.default_rng(0).normal(0, 10, len(hours))
    pd.Series(values, hours, name=column).to_csv(name, index_label="start")
