"""The commands that test what a release is worth: analyze and evaluate."""

from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from rdnset.cli.common import DataDir, Json, ReleaseName, example, finish, open_release
from rdnset.cli.study_common import Html, Target, as_text, check_page, tell, watch
from rdnset.errors import UsageError

app = typer.Typer()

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
    check_page(html)
    if table is None:
        table = "ex_ante" if "ex_ante" in release.tables else "full"
    panel = load_panel(release, table, target)
    found = evaluation.evaluate(release, panel, choose_split(panel, train, test, period), names, options, watch)
    lead = scores.lead(found)
    if html:
        common.write(html, "Evaluation", lead, scores.page(found), found.origin, found.notes)
    tell(found.notes, html)
    finish(as_json, found.to_json() | {"html": html}, as_text(found.origin, lead, scores.tables(found)))
