"""The commands that test what a release is worth: analyze and evaluate."""

import typer

app = typer.Typer()
