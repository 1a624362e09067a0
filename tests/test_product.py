"""The program as a whole: its shape, its start, its settings, and the places where it must run."""

import ast
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import formats as f
import rdnset as api
from rdnset.errors import ReadError
from rdnset.sources import formats
from support import ROOT, findings_of, in_a_process, rdnset

FLOW = [
    "about",
    "errors",
    "limits",
    "arrays",
    "timetypes",
    "buffers",
    "wording",
    "files",
    "timegrid",
    "catalog",
    "rules",
    "settings",
    "tabular",
    "sources",
    "archive",
    "fetcher",
    "dataset",
    "checks",
    "release",
    "study",
    "jobs",
    "api",
    "__init__",
    "cli",
    "__main__",
]
SOURCE = ROOT / "src" / "rdnset"


def test_imports_run_one_way():
    for path in SOURCE.rglob("*.py"):
        own = FLOW.index(path.relative_to(SOURCE).parts[0].removesuffix(".py"))
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("rdnset"):
                parts = node.module.split(".")[1:2] or [alias.name for alias in node.names]
                assert all(FLOW.index(part) <= own for part in parts), f"{path} imports {node.module}"


def test_the_tests_refuse_any_host_but_loopback():
    """Only the audit event is raised here: no socket is opened."""
    sys.audit("socket.connect", None, ("127.0.0.1", 80))
    with pytest.raises(RuntimeError, match="loopback only"):
        sys.audit("socket.connect", None, ("elsewhere.invalid", 80))
    code = "import sys; sys.audit('socket.getaddrinfo', 'elsewhere.invalid', 80, 0, 0, 0)"
    assert b"loopback only" in subprocess.run([sys.executable, "-c", code], capture_output=True).stderr


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [(["--help"], {"numpy", "rich"}), (["build"], {"pandas", "httpx"}), (["status"], {"pandas"})],
)
def test_commands_import_no_more_than_they_need(demo_copy, arguments, absent):
    run = in_a_process(*arguments, env={"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in run.err.splitlines()}
    assert (run.status, "typer" in imported, imported & absent) == (0, True, set())


def test_an_ascii_locale_another_zone_and_no_zone_database_change_nothing(demo):
    env = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONTZPATH": "", "TZ": "Asia/Tokyo"}
    run = in_a_process("--json", "--data-dir", "zażółć", "demo", env=env)
    assert (run.status, run.json["version"]) == (0, demo.json["version"])
    run = in_a_process("explain", "temp_krk", "2024-07-01T12:00", "--data-dir", "zażółć", env=env)
    assert (run.status, "Krak" in run.out, "2024-07-01T10:00Z" in run.out) == (0, True, True)


def test_shell_completion():
    env = {"_RDNSET_COMPLETE": "complete_bash", "COMP_WORDS": "rdnset build --ex", "COMP_CWORD": "2"}
    assert in_a_process(env=env).out.split() == ["--ex-ante"]


def test_foreign_text_cannot_steer_the_terminal():
    Path("a.csv").write_text("DATE,DCOILBRENTEU,\x1b[2J\n2021-02-15,60,x\n")
    assert "\x1b" not in rdnset("import", "a.csv").err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[providers]\ntgee = false", "no setting 'tgee'"),
        ("[providers]\ntge = 'no'", "true or false"),
        ("version = 2", "Upgrade"),
        ("ca_bundle =", "line 1"),
        ("[[accept]]\ncheck = 'copy'\ncolumn = 'load'", "has no reason"),
        ("accept = [1]", "must be a table"),
        ("[[accept]]\ncheck = 'cpy'\ncolumn = 'load'\nreason = 'x'", "no check"),
        ("[fetch]\nstart = '2020-01-01'", "without quotes"),
    ],
)
def test_a_wrong_setting_is_named(text, words):
    Path("rdnset.toml").write_text(text + "\n")
    assert words in rdnset("build", status=2).err


def test_the_data_folder(demo_copy, monkeypatch):
    monkeypatch.setenv("RDNSET_DATA_DIR", "other")
    assert rdnset("status", "--json").json["entries"] == 0
    assert rdnset("status", "--data-dir", demo_copy, "--json").json["entries"] == len(
        list((ROOT / "sample_data").iterdir())
    )


@pytest.mark.parametrize(
    "call", ["build", "check", "verify", "report", "export", "repair", "publish out", "explain load 2024-01-01"]
)
def test_on_an_empty_folder_a_command_names_the_next_step(call):
    error = rdnset(*call.split(), "--json", status=1).json["error"]
    assert "`rdnset " in error or "--data-dir" in error


def test_a_data_folder_of_format_1_opens_whole():
    shutil.copytree(f.FIXTURES / "data-folder-v1", "rdnset-data")
    stored = api.load("full")
    assert (len(stored), stored["pln_usd"].iloc[0], stored["fixing_i_price"].iloc[1]) == (24, 4.25, 301)
    assert rdnset("verify", "--json").json["ok"]
    assert rdnset("status", "--json").json["warnings"] == []
    holes = [finding for finding in rdnset("check", "--json").json["findings"] if finding["check"] == "hole"]
    assert {finding["accepted"] for finding in holes} == {"It is a small sample"}
    rebuilt = rdnset("build", "--json").table()
    assert rebuilt[stored.columns].reset_index(drop=True).equals(stored)
    assert rdnset("build", "--as-of", "2025-02-14T08:00Z", "--json").table()["pln_usd"].iloc[0] == 9


def test_a_provider_with_corrections_is_named_only_in_sources_and_the_catalogue():
    """The one exception is its option of `import`."""
    naming = {path.relative_to(SOURCE) for path in SOURCE.rglob("*.py") if "instrat" in path.read_text("utf-8").lower()}
    assert {path.as_posix() for path in naming if path.parts[0] not in ("sources", "catalog")} == {"cli/importing.py"}


def test_after_an_upgrade_a_value_that_is_no_longer_read_warns_and_stops_nothing(monkeypatch):
    Path("rates.csv").write_text("data;1USD\n20250213;4,2500\n")
    Path("prices.csv").write_bytes(f.instrat_prices(f.wall(f.hours("2025-02-13", "2025-02-13")), range(300, 324)))
    rdnset("import", "rates.csv", "prices.csv")
    rdnset("build")
    for module in ("archive.store", "jobs.baseline"):
        monkeypatch.setattr(f"rdnset.{module}.PARSER_VERSION", 999)
    read_file = formats.read_file

    def stricter(content, hints):
        if b"1USD" in content:
            raise ReadError("it has one value a month.")
        return read_file(content, hints)

    monkeypatch.setattr(formats, "read_file", stricter)
    run = rdnset("build", "--json")
    assert "is no longer used: it has one value a month. `rdnset import --withdraw" in run.err
    assert [(each["column"], each["severity"]) for each in findings_of(run, "coverage")] == [("pln_usd", "warning")]
    for call in re.findall(r"`rdnset (import --withdraw .*?)`", run.err):
        rdnset(*shlex.split(call))
    assert "no longer used" not in rdnset("build").err
