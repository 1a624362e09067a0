import json

import pytest

import formats as f
from resaving import workbook

QUARTERS = f.hours("2025-02-13", "2025-02-13", "15min")[:4]
PERIODS = ["00:00 - 00:15", "00:15 - 00:30", "00:30 - 00:45", "00:45 - 01:00"]
PRICES = [400.5, 401.5, -3.0, 1201.0]
HEADER = ["Doba", "OREB\n[Jednostka czasu od - do]", "RCE\n[zł/MWh]"]


@pytest.mark.parametrize(
    "content",
    [
        json.dumps({"value": f.pse_api_rows(QUARTERS, rce_pln=PRICES)}),
        workbook([HEADER, *(["2025-02-13", *cells] for cells in zip(PERIODS, PRICES, strict=True))]),
    ],
    ids=["reply", "workbook"],
)
def test_quarters(content):
    parsed = f.parse(content)
    assert f.values(parsed) == {"rce_price": {"2025-02-12T23": 500}}
    assert list(parsed.quarters["rce_price", "pse"].value) == PRICES


def test_the_old_sites_repeated_hour_and_thousands():
    labels = ["1", "2", "2A", *map(str, range(3, 25))]
    rows = [f"20221030;{label};1\xa00{position:02},25" for position, label in enumerate(labels)]
    prices = f.values(f.parse("\n".join(["Data;Godzina;RCE", *rows, ""]).encode("cp1250")))["rce_price"]
    assert (len(prices), prices["2022-10-29T23"], prices["2022-10-30T00"]) == (25, 1001.25, 1002.25)
