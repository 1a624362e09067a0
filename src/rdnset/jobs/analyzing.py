"""`analyze`: the statistics of a release's target, or of a user's own load."""

from datetime import date
from typing import TYPE_CHECKING

from rdnset.basics.errors import UsageError
from rdnset.basics.wording import table_name
from rdnset.forecast import extra
from rdnset.forecast.own_load import LoadFile, own_load_panel
from rdnset.forecast.panel import LOAD, TABLES, load_panel
from rdnset.forecast.split import days_between
from rdnset.release.reader import Release

if TYPE_CHECKING:
    from rdnset.research.analysis import Analysis


def analyze(
    release: Release | None,
    *,
    table: str = "full",
    target: str | None = None,
    load_file: LoadFile | None = None,
    start: date | None = None,
    end: date | None = None,
    threshold: float = 0.2,
) -> "Analysis":
    """Only a user's own load can be analysed with no release."""
    extra.require(("statsmodels", "scipy"), "rdnset analyze")
    from rdnset.research import analysis

    table = table_name(table)
    if table not in TABLES:
        raise UsageError(f"--table: {table!r} cannot be used here. Use one of: {', '.join(TABLES)}.")
    if load_file is None:
        assert release
        panel = load_panel(release, table, target)
    elif (target or LOAD).lower() == LOAD:
        panel = own_load_panel(release, table, load_file)
    else:
        raise UsageError(f"--load-file gives the target, so --target {target} cannot be used with it. Leave one out.")
    return analysis.analyze(release, panel, days_between(panel, start, end), threshold)
