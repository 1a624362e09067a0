"""The change that docs/development.md shows is all that a new series takes."""

import json
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import formats as f
from support import ROOT, in_a_process, with_own


@pytest.fixture
def changed_rdnset(tmp_path):
    """Runs a copy of the source to which the manual's diff has been applied."""
    diff = re.search(r"```diff\n(.*?)```", (ROOT / "docs/development.md").read_text("utf-8"), re.S)[1]
    header, *lines = diff.splitlines(keepends=True)
    assert len(lines) < 19
    shutil.copytree(ROOT / "src", "src")
    path = Path(header.removeprefix("+++ ").strip())
    before = "".join(line[1:] for line in lines if not line.startswith("+"))
    assert path.read_text("utf-8").count(before) == 1
    path.write_text(path.read_text("utf-8").replace(before, "".join(line[1:] for line in lines)), "utf-8")
    env = {
        "PYTHONPATH": f"{tmp_path / 'src'}{os.pathsep}{os.environ['PYTHONPATH']}",
        "RDNSET_MIRROR": "http://127.0.0.1:9",
    }
    return lambda *arguments: in_a_process(*arguments, "--json", env=env)


@pytest.mark.slow
def test_one_record_is_fetched_imported_and_released(changed_rdnset):
    planned = changed_rdnset("fetch", "fx", "--dry-run").json["requests"]
    assert any("/rates/a/gbp/" in request["url"] for request in planned)

    hours = f.hours("2025-02-03", "2025-02-20")
    with_own(pd.Series(np.random.default_rng(3).uniform(380, 420, len(hours)).round(2), hours), "fixing_i_price")
    shutil.rmtree("rdnset-data/cache")
    rows = [f"202502{day:02};4,0{day:02};4,2{day:02};5,{day:02}" for day in range(1, 21)]
    Path("nbp.csv").write_text("\n".join(["data;1USD;1EUR;1GBP", *rows, ""]))
    assert "pln_gbp" in changed_rdnset("import", "nbp.csv").json["files"][0]["series"]

    run = changed_rdnset("build", "--ex-ante")
    assert run.table("extras").loc["2025-02-10 12:00", "pln_gbp"] == 5.1
    assert list(run.table("ex_ante")["pln_gbp_last"].loc[["2025-02-13 12:00", "2025-02-14 12:00"]]) == [5.11, 5.12]
    assert "PLN for one GBP" in json.dumps(json.loads((run.path / "datapackage.json").read_text())["resources"])
