"""The options and the output that the commands for analysis and forecasting share."""

import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rdnset.cli.common import grid, say

if TYPE_CHECKING:
    from rdnset.forecast.origin import Origin
    from rdnset.release.page import Section

_WIDEST_TEXT = 110

Target = Annotated[str | None, typer.Option(metavar="NAME", help="load, or the release's price, which is the default.")]
Html = Annotated[Path | None, typer.Option(metavar="PATH", help="Also write a page with charts there.")]


@contextmanager
def watch(model: str) -> Iterator[Callable[[float], None]]:
    """Show a model's progress: as a bar on a terminal, and otherwise as a line for each quarter of the work."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress, TimeElapsedColumn

        with Progress(*Progress.get_default_columns()[:3], TimeElapsedColumn(), console=Console(stderr=True)) as bars:
            bar = bars.add_task(f"{model:<14}", total=1)
            yield lambda share: bars.update(bar, completed=share)
            bars.update(bar, completed=1)
        return
    said = 0

    def tick(share: float) -> None:
        nonlocal said
        if said < int(4 * share) < 4:
            said = int(4 * share)
            say(f"{model}: {25 * said}%")

    say(f"{model}: started")
    yield tick


def as_text(origin: "Origin", lead: str, sections: Iterable["Section"]) -> Iterator[str]:
    """The cautions are on stdout, so that they stay with a table that is piped or pasted."""
    width = min(shutil.get_terminal_size().columns, _WIDEST_TEXT) if sys.stdout.isatty() else _WIDEST_TEXT
    yield from (textwrap.fill(text, width, break_on_hyphens=False) for text in (*origin.cautions, lead))
    for section in sections:
        if section.text or section.rows:
            yield f"\n{section.title}"
            yield from textwrap.wrap(section.text, width, break_on_hyphens=False)
        if section.rows:
            yield grid(section.header, section.rows)


def tell(notes: Iterable[str], html: Path | None) -> None:
    for note in notes:
        say(f"note: {note}")
    if html:
        say(f"Wrote {html}")
