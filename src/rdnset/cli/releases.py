"""The commands that work with releases."""

import typer

app = typer.Typer()
