"""How --help is laid out: commands in panels, and lines that fit the terminal without breaking a word.

Typer can draw panels with rich, but importing rich would double the time that --help takes.
"""

import shutil
import textwrap
from collections.abc import Iterable
from typing import Any

import typer
from typer.core import TyperGroup

PANELS = {
    "Get the data": ("fetch", "import", "doctor", "repair"),
    "Build the dataset": ("build", "refresh", "demo"),
    "Inspect a release": ("status", "columns", "check", "explain", "diff", "verify", "report"),
    "Share a release": ("export", "publish", "prune"),
    "Models and settlement": ("analyze", "evaluate", "forecast", "settle"),
}
_WIDEST_PAGE = 100  # columns; longer lines are hard to read
_WIDEST_TERM = 22  # a longer option has its description on the next line
_NARROW_PAGE = 66  # on a narrower page, every description goes under its term
_VERBATIM = "\b\n"  # click's mark for a paragraph whose lines must stay apart


def _wrap(text: str, width: int, indent: str = "") -> list[str]:
    """Names such as --data-dir and naive-day are kept whole, so that they can be copied."""
    return textwrap.wrap(text, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)


def _wrap_command(line: str, width: int) -> list[str]:
    """A long example goes on after a backslash, so that it can still be pasted into a shell."""
    if len(line) <= width:
        return [line]
    *continued, last = _wrap(line, width - len(" \\"), indent="      ")
    return [*(f"{part} \\" for part in continued), last]


# Typer carries its own copy of click in some versions and not in others, so the base class has no stable import.
class _Formatter(typer.Context.formatter_class):  # type: ignore[valid-type,misc]
    def _write_lines(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.write((" " * self.current_indent + line).rstrip() + "\n")

    def write_text(self, text: str) -> None:
        width = self.width - self.current_indent
        for number, paragraph in enumerate(text.split("\n\n")):
            if number:
                self.write("\n")
            if paragraph.startswith(_VERBATIM):
                for line in paragraph.removeprefix(_VERBATIM).splitlines():
                    self._write_lines(_wrap_command(line, width))
            else:
                self._write_lines(_wrap(paragraph, width))

    def write_dl(self, rows: Iterable[tuple[str, str]], col_max: int = _WIDEST_TERM, col_spacing: int = 2) -> None:
        """A list of terms, each with its description."""
        rows = list(rows)
        longest = max((len(term) for term, _ in rows if len(term) <= col_max), default=0)
        margin = 4 if self.width < _NARROW_PAGE else longest + col_spacing
        for term, description in rows:
            lines = _wrap(description, self.width - self.current_indent - margin)
            fits_beside = lines and len(term) + col_spacing <= margin
            first = term.ljust(margin) + lines.pop(0) if fits_beside else term
            self._write_lines([first, *(" " * margin + line for line in lines)])


class _Context(typer.Context):
    def make_formatter(self) -> Any:
        return _Formatter(width=min(shutil.get_terminal_size().columns, _WIDEST_PAGE))


class PanelledGroup(TyperGroup):
    context_class = _Context

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        command = super().get_command(ctx, cmd_name)
        if command is not None:
            command.context_class = _Context
        return command

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        placed = {name for names in PANELS.values() for name in names}
        others = tuple(name for name in self.commands if name not in placed)
        longest = max(map(len, self.commands))
        for title, names in {**PANELS, "Other commands": others}.items():
            commands = {name: self.commands[name] for name in names if name in self.commands}
            rows = [(name.ljust(longest), command.get_short_help_str(limit=200)) for name, command in commands.items()]
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)
