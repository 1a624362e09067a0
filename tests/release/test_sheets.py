import io
import os
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from rdnset.release import sheets
from support import in_a_process

TEXTS = ["=1+1", "{=1+1}", "@SUM(A1)", "http://example.com", None]


def test_a_spreadsheet_runs_no_text():
    frame = pd.DataFrame({"=model": pd.array(TEXTS, "str"), "price": -1.5})
    book = openpyxl.load_workbook(io.BytesIO(sheets.workbook(frame, "rows", {"about": [TEXTS]})))
    for cells in (book["rows"]["A"][1:5], book["about"][1][:4]):
        assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [(t, "s", None) for t in TEXTS[:4]]
    sheets.write_csv(frame, content := io.BytesIO())
    lines = content.getvalue().decode().splitlines()
    assert (lines[:2], lines[3], lines[5]) == (["'=model,price", "'=1+1,-1.5"], "'@SUM(A1),-1.5", ",-1.5")


@pytest.mark.slow
@pytest.mark.parametrize(("days", "most_bytes"), [("2024-06-30", 50_000), ("2024-05-20", 5_000)])
def test_a_full_disk_gives_a_message_and_leaves_no_scratch_file(demo, days, most_bytes):
    resource = pytest.importorskip("resource")
    Path("scratch").mkdir()
    run = in_a_process(
        *("export", "--release", demo.path, "--end", days, "--columns", "load", "--output", "out.xlsx"),
        env={"TMPDIR": os.fspath(Path("scratch").absolute()), "PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes)),
    )
    assert (run.status, run.err.count("\n"), "Free some space" in run.err) == (1, 1, True), run.err
    assert list(Path().rglob("*")) == [Path("scratch")]
