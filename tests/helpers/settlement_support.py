"""Lichota's (2006) worked day, and made-up files of a supplier."""

from pathlib import Path

import numpy as np
import pandas as pd


def _numbers(text):
    return [float(word) for word in text.split()]


# 2003-02-12, hours 1 to 24, in MWh and PLN/MWh
WORKED_DAY = {
    "load": _numbers("672 648 631 630 641 670 730 761 799 812 814 808 808 844 833 787 794 888 904 818 773 736 714 703"),
    "schedule": _numbers(
        "644.08 613.84 599 595.19 604.23 633.92 703.11 736.88 757.45 771.01 775.79 787.15 "
        "797.92 832.89 831.45 810.8 847.39 876.17 875.76 869.77 820.77 758.94 719.9 700.45"
    ),
    "forecast": _numbers(
        "675.07 637.85 642.59 621.72 643.68 669.16 729.18 766.38 788.21 815.03 815.78 826.25 "
        "811.73 849.07 829.71 788.88 787.61 866.73 904.25 902.06 749.14 716.87 709.94 702.5"
    ),
    "cro": _numbers(
        "80.58 78.59 81.26 77.17 78.1 75.72 76.48 80.84 98.55 96.42 99.29 98.51 "
        "98.21 97.91 96.1 95.88 102.02 104.27 104.06 103.53 100.12 87.6 83.37 74.79"
    ),
    "cros": _numbers(
        "207.24 206.87 205.47 207.23 207.13 207.23 205.33 205.21 181.6 181.6 181.6 186.43 "
        "185.8 193.78 181.8 181.42 198.3 168.9 169.4 167.32 171.54 185.82 196.61 331.37"
    ),
    "croz": _numbers(
        "71.8 71.47 71.53 71.04 71.09 70.99 71.61 72.77 79.97 83.28 88.45 88.18 "
        "89.73 86.8 84.69 85.28 88.31 93.91 93.04 92.4 89.76 80.53 74.37 71.78"
    ),
}
LOAD_THE_DAY_BEFORE = {7: 694, 8: 726, 19: 863, 20: 854}  # by hour


def frame(first, periods, step="h", **columns):
    """A table whose times are Warsaw's, with their offset."""
    times = pd.date_range(first, periods=periods, freq=step, tz="Europe/Warsaw")
    return pd.DataFrame({"time": [moment.isoformat() for moment in times], **columns})


def worked_day(**more):
    """It begins with the four published hours of the day before, which have a load only."""
    before = [{"time": f"2003-02-11T{hour - 1:02}:00:00+01:00", "load": y} for hour, y in LOAD_THE_DAY_BEFORE.items()]
    return pd.concat([pd.DataFrame(before), frame("2003-02-12", 24, **WORKED_DAY, **more)], ignore_index=True)


def supplier(first="2024-10-01", days=28):
    """A load with a daily shape, whose schedule misses it by an error that drifts from hour to hour."""
    hours, random = np.arange(24 * days), np.random.default_rng(5)
    schedule = 50 + 10 * np.sin(2 * np.pi * (hours - 8) / 24)
    drift = np.convolve(random.normal(0, 1, len(hours)), 0.9 ** np.arange(40))[: len(hours)]
    return frame(first, len(hours), load=(schedule + drift).round(2), schedule=schedule.round(2))


def write_supplier_file(path: Path):
    supplier(days=3).assign(cro=400, cros=700, croz=250).to_csv(path, index=False)
