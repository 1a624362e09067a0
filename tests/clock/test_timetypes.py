import pytest
from mypy import api as mypy

from support import ROOT

MIX_UPS = """
from rdnset.clock import timegrid

grid = timegrid.Grid(20_000, 20_001)
timegrid.at_clock(grid.day, grid.clock)
timegrid.day_of(grid.day)
timegrid.at_clock(grid.hours, grid.clock)
timegrid.from_wall(timegrid.first_minute_of(grid.hours))
"""


@pytest.mark.slow
def test_mypy_refuses_one_kind_of_time_in_place_of_another(monkeypatch):
    monkeypatch.setenv("MYPYPATH", str(ROOT / "src"))
    report, _, _ = mypy.run(["-c", MIX_UPS, "--follow-imports=silent"])
    assert [line.split(":")[1] for line in report.splitlines() if "[arg-type]" in line] == ["6", "7", "8"]
