"""The commands that keep a home running."""

import typer

app = typer.Typer()
