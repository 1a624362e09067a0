"""The program as a whole: its shape, its start, its settings, and the places where it must run."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

from support import ROOT, in_a_process, rdnset

FLOW = [
    "basics",
    "clock",
    "catalog",
    "config",
    "tabular",
    "sources",
    "archive",
    "fetcher",
    "dataset",
    "checks",
    "intake",
    "runs",
    "release",
    "forecast",
    "backtest",
    "settlement",
    "research",
    "publishing",
    "unattended",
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
    [(["--help"], {"numpy", "rich"}), (["build"], {"pandas", "httpx", "rich"}), (["status"], {"pandas", "rich"})],
)
def test_commands_import_no_more_than_they_need(demo_copy, arguments, absent):
    run = in_a_process(*arguments, env={"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in run.err.splitlines()}
    assert (run.status, "typer" in imported, imported & absent) == (0, True, set())


@pytest.mark.slow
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
    assert "no data folder" in rdnset("status", status=1).err
    assert rdnset("status", "--data-dir", demo_copy, "--json").json["entries"] == len(
        list((ROOT / "sample_data").iterdir())
    )


@pytest.mark.parametrize(
    "call", ["build", "check", "verify", "report", "export", "repair", "publish out", "explain load 2024-01-01"]
)
def test_on_an_empty_folder_a_command_names_the_next_step(call):
    error = rdnset(*call.split(), "--json", status=1).json["error"]
    assert "`rdnset " in error or "--data-dir" in error


def test_a_provider_with_corrections_is_named_only_in_sources_and_the_catalogue():
    """The one exception is its option of `import`, which an inbox may give too."""
    naming = {path.relative_to(SOURCE) for path in SOURCE.rglob("*.py") if "instrat" in path.read_text("utf-8").lower()}
    assert {path.as_posix() for path in naming if path.parts[0] not in ("sources", "catalog")} == {
        "cli/importing.py",
        "config/inbox.py",
    }


def test_the_function_forecast_outlives_an_import_of_the_folder_of_that_name():
    code = "import rdnset, rdnset.forecast.metrics; print(callable(rdnset.forecast))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "True"
