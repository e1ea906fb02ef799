"""The commands that answer questions about published figures."""

import typer

app = typer.Typer()
