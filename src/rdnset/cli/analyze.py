"""The command `analyze`: describe a release's target, or a user's own load."""

from typing import Annotated

import typer

from rdnset.basics.outputs import check_outputs
from rdnset.cli.common import DataDir, End, Json, ReleaseName, Start, day, example, finish
from rdnset.cli.model_options import LoadPath, TableHints, load_file_of, release_if_any, with_table_options
from rdnset.cli.model_output import Html, Target, as_text, tell

app = typer.Typer()


@app.command(epilog=example("rdnset analyze --html analysis.html", "rdnset analyze --load-file customers.csv"))
@with_table_options
def analyze(
    table: Annotated[str, typer.Option(metavar="NAME", help="full, reduced or ex_ante.")] = "full",
    target: Target = None,
    start: Start = None,
    end: End = None,
    threshold: Annotated[float, typer.Option(metavar="R", help="The correlation that a regressor must reach.")] = 0.2,
    load_path: LoadPath = None,
    hints: TableHints = None,
    html: Html = None,
    release_name: ReleaseName = "latest",
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Describe the target, its regressors and its seasons. Needs the extra `models`."""
    from rdnset.forecast.views import common
    from rdnset.jobs import analyzing

    first, last = day(start, "--start"), day(end, "--end")
    check_outputs({"--html": html}, [load_path])
    found = analyzing.analyze(
        release_if_any(data_dir, release_name, load_path),
        table=table,
        target=target,
        load_file=load_file_of(load_path, hints),
        start=first,
        end=last,
        threshold=threshold,
    )
    from rdnset.research.views import statistics  # only now is the extra known to be there

    lead = statistics.lead(found)
    if html:
        common.write(html, "Analysis", lead, statistics.page(found), found.origin, found.notes)
    tell(found.notes, html)
    finish(as_json, found.to_json() | {"html": html}, as_text(found.origin, lead, statistics.tables(found)))
