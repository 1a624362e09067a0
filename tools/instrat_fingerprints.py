"""Write the fingerprints by which the mends recognise Instrat's defective days.

    python tools/instrat_fingerprints.py electricity_prices_day_ahead_hourly_all.csv

The file must be a download that still has the defects.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from rdnset.catalog.series import TARGETS
from rdnset.sources.instrat import mends

OUTPUT = Path(mends.__file__).with_name("fingerprints.txt")
HEADING = "# Made by tools/instrat_fingerprints.py: mend, series, then one checksum a day from the mend's first day."
A_LINE = 28


def render(download: Path) -> str:
    prices = pd.read_csv(download)
    wall = pd.to_datetime(prices["date"], format="%d.%m.%Y %H:%M").to_numpy("datetime64[m]").astype(np.int64)
    jobs = [(mends.INSTRAT_EARLY, TARGETS[0], 1)] + [
        (m, series, 0) for m in (mends.INSTRAT_COPIES, mends.INSTRAT_DAY_EARLY) for series in TARGETS
    ]
    lines = [HEADING]
    for mend, series, hours_early in jobs:
        prints = mends.fingerprints(mends.by_clock(wall, prices[series].to_numpy(), mend.first, mend.last), hours_early)
        if not all(prints):
            raise SystemExit(f"{download} lacks days between {mend.first} and {mend.last}.")
        lines += [" ".join([mend.name, series, *prints[n : n + A_LINE]]) for n in range(0, len(prints), A_LINE)]
    return "\n".join([*lines, ""])


if __name__ == "__main__":
    OUTPUT.write_text(render(Path(sys.argv[1])), "ascii", newline="\n")
