"""--help fits the terminal, keeps words whole, and sorts the commands into panels."""

import pytest
import typer

from rdnset.cli import app
from support import rdnset

COMMANDS = typer.main.get_command(app).commands


def help_at(monkeypatch, columns, *command):
    monkeypatch.setenv("COLUMNS", str(columns))
    return rdnset(*command, "--help").out


def words(text):
    return [word for word in text.split() if word != "\\"]


@pytest.mark.parametrize("command", [(), *((name,) for name in COMMANDS)], ids=" ".join)
def test_help_fits_the_terminal_and_breaks_no_word(monkeypatch, command):
    wide = help_at(monkeypatch, 100, *command)
    for columns in (60, 80):
        text = help_at(monkeypatch, columns, *command)
        assert max(map(len, text.splitlines())) <= columns
        assert words(text) == words(wide)


def test_every_command_is_in_a_panel_and_the_models_have_their_own(monkeypatch):
    text = help_at(monkeypatch, 80)
    panel = text.partition("Models and settlement:\n")[2].partition("\n\n")[0]
    listed = [line.split()[0] for line in panel.splitlines() if not line.startswith("   ")]
    assert listed == [name for name in ("analyze", "evaluate", "forecast", "settle") if name in COMMANDS]
    assert "Other commands" not in text
