"""Published figures as files for people."""

import typer

app = typer.Typer()
