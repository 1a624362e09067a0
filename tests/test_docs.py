"""The manual and the help say what the program does: their examples run."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer

import make_dictionary
from rdnset.basics import limits
from rdnset.cli import app
from rdnset.config.settings import load_settings
from settlement_support import write_supplier_file
from standin import serving
from support import ROOT, rdnset

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMANDS = typer.main.get_command(app).commands
ONLINE, ON_REAL_YEARS = ("fetch", "refresh", "doctor"), re.compile(r"--period|--train|analyze")


def blocks(language):
    return [block for page in PAGES for block in re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.S)]


def calls(text):
    return [
        shlex.split(line, comments=True)[1:]
        for line in text.replace("\\\n", " ").splitlines()
        if line.strip().startswith("rdnset ")
    ]


EXAMPLES = [calls(text) for text in (*blocks("sh"), *(command.epilog or "" for command in COMMANDS.values()))]
OFFLINE = [
    [call for call in group if call[0] not in ONLINE and not ON_REAL_YEARS.search(" ".join(call))] for group in EXAMPLES
]


def those(wanted):
    return sorted({shlex.join(call) for group in EXAMPLES for call in group if wanted(call)})


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_an_example_and_the_shared_options(name):
    text = rdnset(name, "--help").out
    assert all(words in text for words in (f"Example:\n    rdnset {name}", "--json", "--data-dir"))


def trains_a_model(group):
    return any(call[0] in ("forecast", "evaluate", "settle") for call in group)


@pytest.mark.parametrize(
    "group",
    [pytest.param(group, marks=[pytest.mark.slow] * trains_a_model(group)) for group in OFFLINE if group],
    ids=lambda group: " ".join(group[0]),
)
def test_examples_run_on_the_demo(demo, group):
    if group[0][0] == "import":
        shutil.copytree(ROOT / "tests/fixtures", "downloads", ignore=shutil.ignore_patterns("data-folder-*"))
        Path("weather.csv").write_text("time,temperature_2m (°C)\n2021-02-03T12:00,1.5\n", "utf-8")
        rdnset("import", "downloads")
    else:
        shutil.copytree(demo.path.parent.parent, "rdnset-data", symlinks=True)
    if any("supplier.csv" in call for call in group):
        write_supplier_file(Path("supplier.csv"))
    for call in group:
        stand_ins = {"2026-12-19-1a2b3c4d": demo.json["version"], "s3://bucket/rdn": "memory://bucket/rdn"}
        stand_ins["2026-12-01T10:00+01:00"] = "2059-01-01"  # the demo's archive dates from today
        assert isinstance(rdnset(*(stand_ins.get(word, word) for word in call), "--json").json, dict)


@pytest.mark.shared
@pytest.mark.slow
def test_examples_that_fetch_run_against_the_stand_in(monkeypatch):
    Path("rdnset.toml").write_text("[fetch]\nstart = 2026-12-10")
    with serving("2026-12-20T10:00+01:00") as server:
        for name, value in server.environment.items():
            monkeypatch.setenv(name, value)
        for line in those(lambda call: call[0] in ONLINE):
            assert "error" not in rdnset(*shlex.split(line.replace("s3://", "memory://")), "--json").json


@pytest.mark.shared
@pytest.mark.slow
@pytest.mark.parametrize("line", those(lambda call: ON_REAL_YEARS.search(" ".join(call))))
def test_examples_with_real_years_run_on_the_real_files(real, line):
    line = line.replace("--models all", "--models naive-day,lear")  # all of them would take ten minutes
    assert "error" not in rdnset(*shlex.split(line), "--release", real.path, "--json").json


@pytest.mark.parametrize("code", blocks("python"), ids=lambda code: code.split("\n")[-2][:30])
def test_python_examples(demo_copy, code, capsys):
    names = {}
    exec(code, names)
    assert len(code.splitlines()) < 20
    assert capsys.readouterr().out
    if "forecast" in names:
        assert (len(names["forecast"]), names["forecast"]["price"].between(0, 1500).all()) == (24, True)


def test_the_settings_examples_load():
    Path("rdnset.toml").write_text("\n".join(reversed(blocks("toml"))))
    settings = load_settings()
    assert "datahub" in settings.providers_off
    assert settings.accepted[0].check == "copy"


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
