"""What `forecast --horizon 1` prints."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from rdnset.basics.errors import Exit, UsageError
from rdnset.basics.outputs import refuse_unused
from rdnset.cli.common import finish
from rdnset.cli.model_output import as_text, tell, watch

if TYPE_CHECKING:
    from rdnset.forecast.own_load import LoadFile


def show_next_hour(
    load_file: "LoadFile | None",
    model: str | None,
    levels: tuple[float, ...],
    *,
    unused: Mapping[str, object],
    as_json: bool,
) -> None:
    from rdnset.jobs.next_hour import forecast_next_hour
    from rdnset.release.page import Section

    if load_file is None:
        raise UsageError("--horizon 1 forecasts the coming hour of your own load. Give its file with --load-file.")
    refuse_unused("--horizon 1 forecasts one hour from your file alone", unused)
    found = forecast_next_hour(load_file, model, levels, watch)
    values = found.frame.select_dtypes(float).iloc[0]
    lead = f"The load in {load_file.path.name} (MW) in {found.hour}, by {found.model}."
    text = "The outcome should lie between q10 and q90 eight times in ten."
    table = Section("Forecast", text, header=list(values.index), rows=[[f"{value:,.4f}" for value in values]])
    tell(found.notes, None)
    status = Exit.PARTIAL if found.hour.is_over else Exit.DONE
    finish(as_json, found.to_json(), as_text(found.origin, lead, [table]), status)
