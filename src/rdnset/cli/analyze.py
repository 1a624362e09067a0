"""The command that describes a release: analyze."""

from typing import Annotated

import typer

from rdnset.basics.wording import table_name
from rdnset.cli.common import DataDir, End, Json, ReleaseName, Start, day, example, finish, open_release
from rdnset.cli.model_output import Html, Target, as_text, check_outputs, tell

app = typer.Typer()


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
    from rdnset.forecast import extra

    extra.require(("statsmodels", "scipy"), "rdnset analyze")
    from rdnset.forecast.panel import load_panel
    from rdnset.forecast.split import days_between
    from rdnset.forecast.views import common
    from rdnset.research import analysis
    from rdnset.research.views import statistics

    first, last = day(start, "--start"), day(end, "--end")
    release = open_release(data_dir, release_name)
    check_outputs({"--html": html})
    panel = load_panel(release, table_name(table), target)
    found = analysis.analyze(release, panel, days_between(panel, first, last), threshold)
    lead = statistics.lead(found)
    if html:
        common.write(html, "Analysis", lead, statistics.page(found), found.origin, found.notes)
    tell(found.notes, html)
    finish(as_json, found.to_json() | {"html": html}, as_text(found.origin, lead, statistics.tables(found)))
