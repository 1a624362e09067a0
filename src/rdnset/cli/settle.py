"""The command that prices a supplier's forecast errors: settle."""

from functools import cache
from pathlib import Path
from typing import Annotated, Any

import typer

from rdnset.basics.errors import UsageError
from rdnset.cli.common import DataDir, Json, ReleaseName, example, finish, one_of, open_release, say
from rdnset.cli.model_options import hints_of
from rdnset.cli.model_output import Html, as_text, check_outputs, tell, watch

app = typer.Typer()

_FILE = "A table with times, load and schedule. It may have forecast, price, cro, cros and croz."


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def _write_rules(path: Path, as_json: bool) -> None:
    from rdnset.basics.files import write_whole
    from rdnset.settlement.rules import default_text

    check_outputs({"--write-rules": path})
    if path.exists():
        raise UsageError(f"--write-rules: {path} exists, and may hold your edits. Name another file, or delete it.")
    write_whole(path, default_text().encode())
    finish(as_json, {"rules": path}, f"Wrote {path}. Edit it, and pass it with --rules.")


@app.command(
    epilog=example(
        "rdnset settle supplier.csv --html settlement.html --out hours.csv",
        "rdnset settle --write-rules rules.toml",
        "rdnset settle supplier.csv --adviser --rules rules.toml",
    )
)
def settle(
    file: Annotated[Path | None, typer.Argument(metavar="FILE", help=_FILE, show_default=False)] = None,
    risky_hours: Annotated[
        str, _option("HOURS", "Hours in which not to buy, or none. Hour 1 is 00:00-01:00.")
    ] = "7,8,19,20",
    adviser: Annotated[bool, typer.Option("--adviser", help="Let the fuzzy rules decide the risky hours.")] = False,
    rules: Annotated[Path | None, _option("PATH", "Your own rules for the adviser, which this turns on.")] = None,
    write_rules: Annotated[Path | None, _option("PATH", "Only write the default rules there, to be edited.")] = None,
    kc: Annotated[float, _option("FACTOR", "A purchase costs this many times the exchange price.")] = 1.2,
    threshold: Annotated[float, _option("PERCENT", "The smallest expected shortfall that is bought.")] = 1.0,
    band: Annotated[float, _option("PERCENT", "The share of the load that is settled at cro.")] = 1.0,
    unit: Annotated[str | None, _option("NAME", "Of the energies: MWh (the default), kWh, MW or kW.")] = None,
    time: Annotated[str | None, _option("COLUMNS", "The column of times, or DAY,HOUR.")] = None,
    labels: Annotated[str | None, _option("SIDE", "Whether a time is its interval's start (default) or end.")] = None,
    timezone: Annotated[str | None, _option("ZONE", "For times without an offset. Default: Europe/Warsaw.")] = None,
    date_order: Annotated[str | None, _option("ORDER", "For dates like 01/02/2024: dmy or mdy.")] = None,
    decimal: Annotated[str | None, _option("MARK", "For numbers like 1,234: point or comma.")] = None,
    out: Annotated[Path | None, _option("PATH", "Also write each hour's decision and costs there, as CSV.")] = None,
    html: Html = None,
    release_name: ReleaseName = "latest",
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Price a supplier's forecast errors, and what hour-ahead corrections would save."""
    if (file is None) == (write_rules is None):
        raise UsageError("Give either a file to settle, like `rdnset settle supplier.csv`, or --write-rules PATH.")
    if write_rules is not None:
        return _write_rules(write_rules, as_json)
    assert file is not None

    from rdnset.basics.files import write_whole
    from rdnset.forecast.views import common
    from rdnset.settlement import outcome
    from rdnset.settlement import view as settlement
    from rdnset.settlement.decisions import Policy, parse_risky_hours
    from rdnset.settlement.inputs import gather
    from rdnset.settlement.rules import load_adviser
    from rdnset.settlement.supplier_file import read_supplier_file

    policy = Policy(
        risky_hours=parse_risky_hours(risky_hours),
        threshold_percent=threshold,
        band_percent=band,
        price_factor=kc,
        adviser=load_adviser(rules) if adviser or rules else None,
    )
    check_outputs({"--out": out, "--html": html}, [file, rules])
    if out and out.suffix.lower() != ".csv":
        raise UsageError(f"--out: {out} would hold CSV. Give it a name that ends in .csv.")
    release = cache(lambda: open_release(data_dir, release_name))
    if release_name != "latest":
        release()  # a mistyped name is an error, even if the file lacks nothing
    hints = hints_of(time=time, labels=labels, timezone=timezone, date_order=date_order, decimal=decimal)
    supplier_file = read_supplier_file(file, hints, one_of(unit, ("MWh", "kWh", "MW", "kW"), "--unit"))
    found = outcome.settle(gather(supplier_file, release, watch), policy)

    inputs, origin, lead = found.inputs, settlement.origin(found), settlement.lead(found)
    for warning in inputs.warnings:
        say(f"warning: {warning}")
    if html:
        common.write(html, "Settlement", lead, settlement.page(found), origin, [*inputs.warnings, *inputs.notes])
    tell(inputs.notes, html)
    if out:
        write_whole(out, found.hours.to_csv(index=False, lineterminator="\n").encode())
        say(f"Wrote {out}")
    result = found.to_json() if as_json else {}
    return finish(as_json, result | {"out": out, "html": html}, as_text(origin, lead, settlement.tables(found)))
