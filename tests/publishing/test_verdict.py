"""A release that failed is not published, wherever it has been moved."""

import json
import shutil
from pathlib import Path

import pytest

from support import ROOT, rdnset

WITH_A_HOLE = ("--start", "2024-10-26", "--end", "2024-10-28", "--json")


def test_a_failed_release_is_refused_by_its_path_until_the_same_content_passes(demo_copy):
    failed = rdnset("build", "--strict", *WITH_A_HOLE, status=4).path
    copy = shutil.copytree(failed, Path("copy"))
    for path in (failed, copy):
        assert "hole of" in rdnset("publish", "out", "--release", path, "--data-dir", "other", status=4).err
    assert not Path("out").exists()
    assert "failed its checks" in rdnset("verify", copy, "--json").json["notes"][-1]

    assert rdnset("build", *WITH_A_HOLE).path == failed
    rdnset("publish", "out", "--release", failed, "--data-dir", "other")


def test_an_unmended_release_is_refused(demo_copy):
    path = rdnset("build", "--no-mends", *WITH_A_HOLE).path
    assert "unmended" in rdnset("publish", "out", "--release", path, status=4).err


@pytest.mark.parametrize(("passed", "status"), [(True, 0), (False, 4)])
def test_a_release_of_version_1_is_judged_by_the_log_beside_it(passed, status):
    folder = shutil.copytree(ROOT / "tests/fixtures/data-folder-v1", Path("old"))
    (log,) = folder.glob("builds/*.json")
    if not passed:
        log.write_text(json.dumps(json.loads(log.read_text()) | {"passed": False}))
    rdnset("publish", "out", "--release", folder / "releases/2025-02-13-472883d4", status=status)
