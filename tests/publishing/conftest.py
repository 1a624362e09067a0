from dataclasses import dataclass

import pandas as pd
import pytest

import formats
from rdnset.release.reader import Release
from support import rdnset

OWN_SERIES = """
[own.farm]
unit = "=MW'); DROP TABLE x; --"
meaning = "<b>Our</b> farm | 100% {=1+1}"
known = "D-1 08:00"
"""


@dataclass(frozen=True)
class Releases:
    first: Release
    second: Release  # a day later at both ends, with one revised hour of oil, an own series, and no `reduced`
    other_target: Release


@pytest.fixture(scope="session")
def releases(_market, tmp_path_factory):
    """Three short releases over autumn's change of clock. Tests must not change them."""
    work = tmp_path_factory.mktemp("releases")
    folder, hourly = work / "data", _market[0].tz_convert("Europe/Warsaw")
    rdnset("import", formats.write_market(work / "files", hourly, _market[1]), "--data-dir", folder)

    def built(start, end, *options):
        return Release.open(
            rdnset("build", "--start", start, "--end", end, *options, "--data-dir", folder, "--json").path
        )

    def imported(values, *options):
        values.tz_convert("UTC").to_csv(work / f"{values.name}.csv", index_label="start")
        rdnset("import", "--own", work / f"{values.name}.csv", *options, "--data-dir", folder)

    first = built("2024-10-24", "2024-10-29", "--reduced", "--quarters")
    (folder / "rdnset.toml").write_text(OWN_SERIES)
    imported(hourly.loc["2024-10-26 10:00":"2024-10-26 10:00", "oil"] + 5, "--prefer")
    imported(pd.Series(range(24), hourly.loc["2024-10-28"].index, float, "farm"))
    second = built("2024-10-25", "2024-10-30", "--quarters")
    return Releases(first, second, built("2024-10-25", "2024-10-30", "--target", "fixing_ii_price"))
