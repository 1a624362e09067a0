"""The command that prices a supplier's forecast errors: settle."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rdnset.basics.errors import Exit, UsageError
from rdnset.basics.outputs import check_outputs, refuse_unused
from rdnset.cli.common import DataDir, Json, ReleaseName, example, finish, one_of, open_release, say
from rdnset.cli.model_options import TableHints, with_table_options
from rdnset.cli.model_output import Html, as_text, tell, watch

if TYPE_CHECKING:
    from rdnset.settlement.next_hour import Advice
    from rdnset.settlement.outcome import Settlement

app = typer.Typer()

_FILE = "A table with times, load and schedule. It may have forecast, price, cro, cros and croz."
_KC = "A purchase costs this many times the exchange price. By hour: 1.2,7=1.5,19-20=1.4, or 24 factors."


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def _show_advice(found: "Advice", as_json: bool) -> None:
    from rdnset.settlement import view

    for warning in found.warnings:
        say(f"warning: {warning}")
    tell(found.notes, None)
    text = as_text(view.origin(found), view.advice_lead(found), [view.advice_table(found)])
    finish(as_json, found.to_json(), text, Exit.PARTIAL if found.hour.is_over else Exit.DONE)


def _show_settlement(found: "Settlement", out: Path | None, html: Path | None, as_json: bool) -> None:
    from rdnset.basics.files import write_whole
    from rdnset.forecast.views import common
    from rdnset.settlement import view

    inputs, origin, lead = found.inputs, view.origin(found), view.lead(found)
    for warning in inputs.warnings:
        say(f"warning: {warning}")
    if html:
        common.write(html, "Settlement", lead, view.page(found), origin, inputs.notes)
    tell(inputs.notes, html)
    if out:
        write_whole(out, found.hours.to_csv(index=False, lineterminator="\n").encode())
        say(f"Wrote {out}")
    result = found.to_json() if as_json else {}
    finish(as_json, result | {"out": out, "html": html}, as_text(origin, lead, view.tables(found)))


@app.command(
    epilog=example(
        "rdnset settle supplier.csv --html settlement.html --out hours.csv",
        "rdnset settle supplier.csv --next",
        "rdnset settle --write-rules rules.toml",
        "rdnset settle supplier.csv --adviser --rules rules.toml",
    )
)
@with_table_options
def settle(
    file: Annotated[Path | None, typer.Argument(metavar="FILE", help=_FILE, show_default=False)] = None,
    next_hour: Annotated[bool, typer.Option("--next", help="Only say whether to buy for the coming hour.")] = False,
    risky_hours: Annotated[
        str, _option("HOURS", "Hours in which not to buy, or none. Hour 1 is 00:00-01:00.")
    ] = "7,8,19,20",
    adviser: Annotated[bool, typer.Option("--adviser", help="Let the fuzzy rules decide the risky hours.")] = False,
    rules: Annotated[Path | None, _option("PATH", "Your own rules for the adviser, which this turns on.")] = None,
    write_rules: Annotated[Path | None, _option("PATH", "Only write the default rules there, to be edited.")] = None,
    kc: Annotated[str, _option("FACTOR", _KC)] = "1.2",
    threshold: Annotated[float, _option("PERCENT", "The smallest expected shortfall that is bought.")] = 1.0,
    band: Annotated[float, _option("PERCENT", "The share of the load that is settled at cro.")] = 1.0,
    unit: Annotated[str | None, _option("NAME", "Of the energies: MWh (the default), kWh, MW or kW.")] = None,
    hints: TableHints = None,
    out: Annotated[Path | None, _option("PATH", "Also write each hour's decision and costs there, as CSV.")] = None,
    html: Html = None,
    release_name: ReleaseName = "latest",
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Price a supplier's forecast errors, and what hour-ahead corrections would save."""
    from rdnset.jobs import settling
    from rdnset.settlement.decisions import Policy, parse_price_factors, parse_risky_hours
    from rdnset.settlement.rules import load_adviser

    if (file is None) == (write_rules is None):
        raise UsageError("Give either a file to settle, like `rdnset settle supplier.csv`, or --write-rules PATH.")
    check_outputs({"--out": out, "--html": html, "--write-rules": write_rules}, [file, rules])
    if write_rules is not None:
        settling.write_rules(write_rules)
        finish(as_json, {"rules": write_rules}, f"Wrote {write_rules}. Edit it, and pass it with --rules.")
        return
    assert file is not None
    if out and out.suffix.lower() != ".csv":
        raise UsageError(f"--out: {out} would hold CSV. Give it a name that ends in .csv.")

    policy = Policy(
        risky_hours=parse_risky_hours(risky_hours),
        threshold_percent=threshold,
        band_percent=band,
        price_factors=parse_price_factors(kc),
        adviser=load_adviser(rules) if adviser or rules else None,
    )
    request = settling.SettleRequest(file, policy, hints, one_of(unit, ("MWh", "kWh", "MW", "kW"), "--unit"))
    release = cache(lambda: open_release(data_dir, release_name))
    if release_name != "latest":
        release()  # a mistyped name is an error, even if the file lacks nothing
    if next_hour:
        refuse_unused("--next decides one hour", {"--out": out, "--html": html})
        _show_advice(settling.advise(request, release, watch), as_json)
    else:
        _show_settlement(settling.settle(request, release, watch), out, html, as_json)
