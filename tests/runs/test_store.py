"""The store of what runs have done."""

import json
import os
import stat
from pathlib import Path

import pytest

import rdnset as api
from refresh_support import (
    logged,
    prices,
    silent_providers,  # noqa: F401
)
from support import in_a_process, rdnset

BUILDS = Path("rdnset-data/builds")


def test_each_record_names_the_programs_version():
    prices()
    rdnset("refresh")
    records = [json.loads(path.read_text()) for path in BUILDS.glob("*.json")]
    assert [record["rdnset_version"] for record in (*records, *logged())] == [api.__version__] * 3


@pytest.mark.parametrize("content", [b"", b"[]", b"null", b'{"time": 5}', b"\xff\x00"])
def test_empty_and_foreign_files_cost_only_themselves(content):
    prices()
    version = rdnset("refresh", "--json").json["version"]
    for name in (f"00000007_{version}.json", "00000008_refresh.json", "2026_notes.json", "9x_y.json", "told.json"):
        (BUILDS / name).write_bytes(content)
    (BUILDS / f"00000009_{version}.json").mkdir()
    assert rdnset("status", "--check", "--json").json["releases"][0]["verdict"] == "passed"
    assert rdnset("refresh").err == ""


@pytest.mark.skipif(os.name != "posix", reason="there is no umask")
@pytest.mark.parametrize(("umask", "mode"), [(0o002, 0o664), (0o027, 0o640)])
def test_releases_and_records_get_the_permissions_of_the_umask(umask, mode):
    prices()
    before = os.umask(umask)
    try:
        rdnset("refresh", "--publish", "out")
    finally:
        os.umask(before)
    paths = [*Path("rdnset-data/releases").rglob("*"), *BUILDS.glob("*.json"), *Path("out").rglob("*")]
    assert {stat.S_IMODE(path.stat().st_mode) for path in paths if path.is_file()} == {mode}
    assert {stat.S_IMODE(path.stat().st_mode) for path in paths if path.is_dir()} == {0o777 & ~umask}


@pytest.mark.slow
def test_when_no_byte_can_be_written_a_refresh_leaves_no_scratch_and_prune_still_works():
    resource = pytest.importorskip("resource")
    prices()
    old, latest = (rdnset("build", "--end", f"2026-01-0{day}", "--json").json["version"] for day in (4, 5))

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))

    run = in_a_process("refresh", preexec_fn=fill_the_disk)
    assert (run.status, "Free some space" in run.err, "Traceback" in run.err) == (1, True, False)
    assert list(Path("rdnset-data").rglob(".tmp*")) == []
    run = in_a_process("prune", "--keep", "1", "--json", preexec_fn=fill_the_disk)
    assert run.json == run.json | {"removed": [old], "kept": [latest]}
