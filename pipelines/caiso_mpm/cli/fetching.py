"""Downloads from OASIS and vendors."""

import typer

app = typer.Typer()
