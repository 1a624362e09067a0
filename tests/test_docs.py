"""The manual and the help say what the program does: every example runs."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest
import typer

import make_dictionary
from manual_files import write_files_named_in
from postgres import programs
from rdnset.basics import limits
from rdnset.cli import app
from rdnset.config.settings import load_settings
from standin import SHARED, serving
from support import ROOT, rdnset

README, TUTORIAL = ROOT / "README.md", ROOT / "docs/tutorial.md"
PAGES = [README, ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
OTHER_PAGES = [page for page in PAGES if page != TUTORIAL]
COMMANDS = typer.main.get_command(app).commands
ON_REAL_YEARS = re.compile(r"--period|--train|train=|analyze")
MORNING = "2026-12-20T09:30+01:00"


def blocks(language, pages=OTHER_PAGES):
    return [block for page in pages for block in re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.S)]


def calls(text):
    lines = [shlex.split(line, comments=True) for line in text.replace("\\\n", " ").splitlines()]
    return [words[1:] for words in lines if words[:1] == ["rdnset"]]


def needs_providers(group):
    return any(call[0] in ("fetch", "refresh", "doctor") for call in group)


def on_real_years(call):
    return bool(ON_REAL_YEARS.search(" ".join(call)))


def as_case(group):
    trains_a_model = any(call[0] in ("forecast", "evaluate", "settle") for call in group)
    return pytest.param(group, marks=[pytest.mark.slow] * trains_a_model, id=" ".join(group[0]))


GROUPS = [calls(text) for text in (*blocks("sh"), *(command.epilog or "" for command in COMMANDS.values()))]
ONLINE = [group for group in GROUPS if needs_providers(group)]
OFFLINE = [[call for call in group if not on_real_years(call)] for group in GROUPS if not needs_providers(group)]
REAL = sorted({shlex.join(call) for group in GROUPS for call in group if on_real_years(call)})


@pytest.fixture
def providers(monkeypatch):
    """The stand-in, with a history that is short enough for a test."""
    with serving(MORNING) as server:
        for name, value in server.environment.items():
            monkeypatch.setenv(name, value)
        yield server


def shorten_the_history(settings, start):
    settings.parent.mkdir(exist_ok=True)
    with settings.open("a") as file:
        file.write(f"\n[fetch]\nstart = {start}\n")


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_an_example_and_the_shared_options(name):
    text = rdnset(name, "--help").out
    assert all(words in text for words in (f"Example:\n    rdnset {name}", "--json", "--data-dir"))


def test_no_command_stands_in_a_block_that_is_not_run():
    assert [call for text in blocks("(?:text|console|bash)", PAGES) for call in calls(text)] == []


@pytest.mark.parametrize("group", [as_case(group) for group in OFFLINE if group])
def test_examples_run_on_the_demo(demo, group, request, clock):
    if group[0][0] not in ("import", "init"):
        shutil.copytree(demo.path.parent.parent, "rdnset-data", symlinks=True)
    write_files_named_in(group)
    if group[0][0] == "prune":
        rdnset("publish", "outbox")
    stand_ins = {
        "2026-12-19-1a2b3c4d": demo.json["version"],
        "s3://bucket/rdn": "memory://bucket/rdn",
        "2026-12-01T10:00+01:00": "2059-01-01",  # the demo's archive dates from today
    }
    for call in group:
        if "supplier.csv" in call:
            clock("2024-10-23T22:55+02:00")  # just before that file's last hour
        elif call[0] == "forecast":
            clock("2024-11-09T10:00+01:00")  # the morning before the sample's last day
        stand_ins |= {word: request.getfixturevalue("postgres").url for word in call if word.startswith("postgresql:")}
        assert isinstance(rdnset(*(stand_ins.get(word, word) for word in call), "--json").json, dict)


@pytest.mark.shared
@pytest.mark.slow
@pytest.mark.parametrize("group", [as_case(group) for group in ONLINE])
def test_examples_that_fetch_run_against_the_stand_in(providers, group):
    start = "2026-11-15" if "forecast" in str(group) else "2026-12-16"
    if group[0][0] != "init":
        shorten_the_history(Path("rdnset.toml"), start)
    for call in group:
        run = rdnset(*(word.replace("s3://", "memory://") for word in call))
        assert "error:" not in run.err
        if call[0] == "init":
            shorten_the_history(next(Path().glob("*/rdnset.toml")), start)


@pytest.mark.shared
@pytest.mark.slow
def test_the_tutorial_leads_to_tomorrows_quarters(providers, postgres):
    for language, text in re.findall(r"```(sh|python)\n(.*?)```", TUTORIAL.read_text("utf-8"), re.S):
        text = text.replace("postgresql://localhost/market", postgres.url)
        if language == "python":
            exec(text, names := {})
            continue
        for call in calls(text):
            run = rdnset(*call)
            if call[0] == "init":
                shorten_the_history(Path("rdnset-data/rdnset.toml"), "2026-10-15")
            if call[0] == "status":
                assert "ready" in run.out.lower()
                assert "not ready" not in run.out.lower()
    _, *psql = shlex.split(text.splitlines()[-1])
    assert "(96 rows)" in subprocess.check_output([programs() / "psql", *psql], text=True)
    assert names["tomorrow"].notna().sum().tolist() == [96] * 5
    assert openpyxl.load_workbook("outbox/forecasts/latest.xlsx").worksheets[0].max_row == 1 + 96


@pytest.mark.shared
@pytest.mark.slow
@pytest.mark.parametrize("line", REAL)
def test_examples_with_real_years_run_on_the_real_files(real, line):
    call = shlex.split(line.replace("--models all", "--models naive-day,lear"))  # all of them would take ten minutes
    write_files_named_in([call])
    assert "error" not in rdnset(*call, "--release", real.path, "--json").json


@pytest.mark.slow
@pytest.mark.parametrize("code", blocks("python"), ids=lambda code: code.split("\n")[-2][:30])
def test_python_examples(code, capsys, request, monkeypatch):
    if ON_REAL_YEARS.search(code):
        if not SHARED.is_dir():
            pytest.skip("../shared, with the real files, is not here")
        monkeypatch.setenv("RDNSET_DATA_DIR", str(request.getfixturevalue("real").path.parent.parent))
    else:
        request.getfixturevalue("demo_copy")
    exec(code, {})
    assert capsys.readouterr().out


@pytest.mark.parametrize("text", blocks("toml"), ids=lambda text: text.split("\n")[0])
def test_the_settings_examples_load_and_take_effect(text):
    without = load_settings()
    Path("rdnset.toml").write_text(text, "utf-8")
    assert load_settings() != without


def test_the_dictionary_is_that_of_the_catalogue():
    assert make_dictionary.PAGE.read_text("utf-8") == make_dictionary.render()


def test_the_stated_limits_are_the_real_ones():
    text = (ROOT / "docs/importing.md").read_text("utf-8")
    megabytes = (f"{size // 2**20:,} MB" for size in (limits.FILE_BYTES, limits.UNPACKED_BYTES, limits.REPLY_BYTES))
    assert all(
        words in text
        for words in (*megabytes, f"{limits.PAGES} pages", f"{limits.NESTING} levels", f"{limits.RANGE_YEARS} years")
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            assert anchor in [
                line.strip("# ").lower().replace(" ", "-") for line in target.read_text("utf-8").splitlines()
            ]
