"""The commands that test what a release is worth: analyze and evaluate."""

import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from rdnset.cli.common import DataDir, End, Json, ReleaseName, Start, day, example, finish, grid, open_release, say
from rdnset.errors import UsageError

if TYPE_CHECKING:
    from rdnset.release.page import Section
    from rdnset.study.origin import Origin

app = typer.Typer()

Target = Annotated[str | None, typer.Option(metavar="NAME", help="load, or the release's price, which is the default.")]
Html = Annotated[Path | None, typer.Option(metavar="PATH", help="Also write a page with charts there.")]
_QUANTILES = "0.1,0.5,0.9"
_MODELS = (
    "Some of these, with commas between, or all: naive-day, naive-week, creeping-trend, holt, winters, sarima, "
    "linear, ridge, mlp, prophet, lear, arx, boosting, ensemble."
)


class _OptionalLevels(TyperCommand):
    """Lets --quantiles stand without a value, which typer's options cannot."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given = [
            f"{word}={_QUANTILES}" if word == "--quantiles" and following.startswith("--") else word
            for word, following in zip(args, [*args[1:], "--"], strict=False)
        ]
        return super().parse_args(ctx, given)


@contextmanager
def _watch(model: str) -> Iterator[Callable[[float], None]]:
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


def _check_page(path: Path | None) -> None:
    """Before the work, which may take minutes."""
    from rdnset.release.reader import refuse_inside_release

    if path is None:
        return
    if path.is_dir() or not next(folder for folder in path.absolute().parents if folder.exists()).is_dir():
        raise UsageError(f"--html: {path} is a folder, or lies inside a file. Name a file, like study.html.")
    refuse_inside_release(path)


def _text(origin: "Origin", lead: str, sections: Iterable["Section"]) -> Iterator[str]:
    """The cautions are on stdout, so that they stay with a table that is piped or pasted."""
    yield from (textwrap.fill(text, 110, break_on_hyphens=False) for text in (*origin.cautions, lead))
    for section in sections:
        if section.text or section.rows:
            yield f"\n{section.title}"
            yield from textwrap.wrap(section.text, 110, break_on_hyphens=False)
        if section.rows:
            yield grid(section.header, section.rows)


def _tell(notes: Iterable[str], html: Path | None) -> None:
    for note in notes:
        say(f"note: {note}")
    if html:
        say(f"Wrote {html}")


@app.command(epilog=example("rdnset analyze --html analysis.html", "rdnset analyze --target load --start 2020-01-01"))
def analyze(
    table: Annotated[str, typer.Option(metavar="NAME", help="full, reduced or ex_ante.")] = "full",
    target: Target = None,
    start: Start = None,
    end: End = None,
    threshold: Annotated[float, typer.Option(metavar="R", help="The correlation that a regressor must reach.")] = 0.2,
    html: Html = None,
    release_name: ReleaseName = "latest",
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Describe the target, its regressors and its seasons. Needs the extra `models`."""
    from rdnset.study import extra

    extra.require(("statsmodels", "scipy"), "rdnset analyze")
    from rdnset.study import analysis
    from rdnset.study.panel import load_panel
    from rdnset.study.split import days_between
    from rdnset.study.views import common, statistics

    first, last = day(start, "--start"), day(end, "--end")
    release = open_release(data_dir, release_name)
    _check_page(html)
    panel = load_panel(release, table, target)
    found = analysis.analyze(release, panel, days_between(panel, first, last), threshold)
    lead = statistics.lead(found)
    if html:
        common.write(html, "Analysis", lead, statistics.page(found), found.origin, found.notes)
    _tell(found.notes, html)
    finish(as_json, found.to_json() | {"html": html}, _text(found.origin, lead, statistics.tables(found)))


@app.command(
    cls=_OptionalLevels,
    epilog=example(
        "rdnset evaluate --table ex_ante --models naive-day,ensemble --train 2017:2018 --test 2019",
        "rdnset evaluate --table full --models ridge,prophet --period calm --html scores.html",
    ),
)
def evaluate(
    table: Annotated[
        str | None, typer.Option(metavar="NAME", help="full, reduced or ex_ante. Default: ex_ante if built, else full.")
    ] = None,
    models: Annotated[str, typer.Option(metavar="A,B", help=_MODELS)] = "naive-day,ridge,lear,boosting,ensemble",
    train: Annotated[str | None, typer.Option(metavar="RANGE", help="Like 2017:2018 or 2024-06-01:2024-09-30.")] = None,
    test: Annotated[str | None, typer.Option(metavar="RANGE", help="Years or days after those, like 2019.")] = None,
    period: Annotated[
        str | None, typer.Option(metavar="NAME", help="calm (2016-2019) or turbulent (2020-2023): the last year tests.")
    ] = None,
    target: Target = None,
    recalibrate: Annotated[
        int | None, typer.Option(metavar="DAYS", help="Refit this often, adding the test days known by then.")
    ] = None,
    horizon: Annotated[int, typer.Option(metavar="HOURS", help="1 gives the baselines' hour-ahead form.")] = 24,
    window: Annotated[int, typer.Option(metavar="HOURS", help="The length of creeping-trend's runs.")] = 6,
    quantiles: Annotated[
        str | None, typer.Option(metavar="[LEVELS]", help=f"Also score boosting's intervals. Alone: {_QUANTILES}.")
    ] = None,
    html: Html = None,
    release_name: ReleaseName = "latest",
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Forecast a test range with several models, and score them on the same hours."""
    from rdnset.study import evaluation
    from rdnset.study.models import registry
    from rdnset.study.models.task import Options, parse_quantiles
    from rdnset.study.panel import load_panel
    from rdnset.study.split import choose_split
    from rdnset.study.views import common, scores

    names, options = registry.parse_models(models), Options(horizon, recalibrate, window, parse_quantiles(quantiles))
    if options.quantiles and "boosting" not in names:
        raise UsageError("--quantiles: only boosting gives intervals. Add it to --models.")
    registry.require(names)
    release = open_release(data_dir, release_name)
    _check_page(html)
    if table is None:
        table = "ex_ante" if "ex_ante" in release.tables else "full"
    panel = load_panel(release, table, target)
    found = evaluation.evaluate(release, panel, choose_split(panel, train, test, period), names, options, _watch)
    lead = scores.lead(found)
    if html:
        common.write(html, "Evaluation", lead, scores.page(found), found.origin, found.notes)
    _tell(found.notes, html)
    finish(as_json, found.to_json() | {"html": html}, _text(found.origin, lead, scores.tables(found)))
