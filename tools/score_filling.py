"""Score the filling: hide known values, fill them, and print the error for each group of columns.

    python tools/score_filling.py [DATA_DIR]

It reads the latest release. A gap is cut every 11 days, at a random hour, only where all its hours were published.
"""

import sys
from datetime import date

import numpy as np

import rdnset
from rdnset.catalog.series import BORDERS, CITIES, in_group
from rdnset.clock.timegrid import Grid
from rdnset.dataset.cells import flagged
from rdnset.dataset.fill import fill_hourly

GAP_HOURS = (1, 6, 24, 72)
EVERY_HOURS = 11 * 24  # no multiple of a week, and far enough apart that gaps do not meet
GROUPS = {
    "Price, for the lags (PLN/MWh)": ["fixing_i_price"],
    "Volume (MWh)": ["fixing_i_volume"],
    "Load (MW)": ["load"],
    "Thermal generation (MW)": [name for name in in_group("generation") if name not in ("wind", "solar")],
    "Wind and solar (MW)": ["wind", "solar"],
    "Flows (MW)": [f"net_import_{border}" for border in BORDERS],
    "Losses (MW)": list(in_group("losses")),
    "Temperature (°C)": [f"temp_{city}" for city in CITIES],
    "Wind speed (m/s)": [f"wind_speed_{city}" for city in CITIES],
    "Cloud cover (oktas)": [f"cloud_cover_{city}" for city in CITIES],
    "Radiation (W/m²)": [f"solar_radiation_{city}" for city in CITIES],
}


def errors(truth: np.ndarray, grid: Grid, length: int) -> np.ndarray:
    starts = np.arange(EVERY_HOURS, len(truth) - EVERY_HOURS, EVERY_HOURS)
    starts += np.random.default_rng(length).integers(0, 24, len(starts))
    around = starts[:, None] + np.arange(-1, length + 1)
    hidden = around[~np.isnan(truth[around]).any(axis=1), 1:-1].ravel()
    damaged = truth.copy()
    damaged[hidden] = np.nan
    return np.abs(fill_hourly(flagged(damaged), grid).value - truth)[hidden]


def table(data_dir: str | None) -> str:
    full, flags = (rdnset.load(name, data_dir=data_dir) for name in ("full", "flags"))
    grid = Grid.between(*(date.fromisoformat(str(day)) for day in full["delivery_date"].iloc[[0, -1]]))
    lines = ["| Group | Mean size | " + " | ".join(f"{hours} h" for hours in GAP_HOURS) + " |", "|---|" + "---:|" * 5]
    for group, names in GROUPS.items():
        columns = [full[name].where(flags[name].isin(["observed", "corrected"])).to_numpy() for name in names]
        scores = [
            np.nanmean(np.concatenate([errors(column, grid, hours) for column in columns])) for hours in GAP_HOURS
        ]
        cells = [f"{value:,.0f}" if value >= 20 else f"{value:.1f}" for value in (np.nanmean(np.abs(columns)), *scores)]
        lines.append(f"| {group} | {' | '.join(cells)} |")
    return "\n".join(lines)


if __name__ == "__main__":
    print(table(sys.argv[1] if len(sys.argv) > 1 else None))
