"""The command `columns`."""

import os
from typing import Annotated, Any

import typer

from rdnset.basics.wording import counted, table_name
from rdnset.cli.common import DataDir, Json, example, finish, grid, one_of, paragraph

app = typer.Typer()


def _terms(column: dict[str, Any]) -> str:
    if column["restricted"]:
        return "restricted"
    return "open" if column["providers"] else ""


@app.command(epilog=example("rdnset columns", "rdnset columns --table ex_ante"))
def columns(
    table: Annotated[str | None, typer.Option(metavar="NAME", help="Only this table's. Default: all.")] = None,
    release_name: Annotated[
        str | None,
        typer.Option("--release", metavar="RELEASE", help="Default: latest, if there is a release."),
    ] = None,
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """List the columns, with unit, meaning and terms."""
    from rdnset.catalog.columns import TABLES
    from rdnset.config.settings import load_settings, require_data_folder
    from rdnset.jobs.listing import list_columns

    settings = load_settings(data_dir)
    if data_dir or os.environ.get("RDNSET_DATA_DIR"):
        require_data_folder(settings.data_dir)
    listing = list_columns(settings, release_name, one_of(table and table_name(table), TABLES, "--table"))
    source = f"release {listing.version}" if listing.version else "the catalogue, since there is no release yet"
    lines = [f"These are the columns of {source}.\n"]
    for name in listing.tables:
        listed = [column for column in listing.columns if column["tables"][0] == name]
        repeated = sum(name in column["tables"][1:] for column in listing.columns)
        rows = [(column["name"], column["unit"], _terms(column), column["meaning"]) for column in listed]
        lines.append(f"{name} (besides {counted(repeated, 'column')} listed above)" if repeated else name)
        lines.append(f"{grid(('column', 'unit', 'terms', 'meaning'), rows)}\n" if rows else "")
    lines.append(paragraph(f"{listing.restriction} The open columns need their providers' credit:"))
    lines += [paragraph(f"{provider}: {terms}") for provider, terms in listing.terms.items()]
    finish(as_json, vars(listing), lines)
