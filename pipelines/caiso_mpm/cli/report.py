"""The commands that write files for people: `report` and `export`."""

from pathlib import Path
from typing import Annotated

import typer

from caiso_mpm.cli.console import say
from caiso_mpm.cli.options import DayArgument, HomeOption, open_home

app = typer.Typer()

CoordinatorOption = Annotated[
    str | None,
    typer.Option(metavar="ID", help="Leave out every other coordinator's confidential rows."),
]


@app.command()
def report(
    day: DayArgument,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Else reports/DAY.html in the home.")
    ] = None,
    coordinator: CoordinatorOption = None,
    home: HomeOption = None,
) -> None:
    """Write one page about a day: what needs attention, charts, tables and provenance."""
    with open_home(home) as opened:
        path = opened.report(day, out, coordinator=coordinator)
    say(f"wrote {path}")


@app.command()
def export(
    day: DayArgument,
    out: Annotated[Path, typer.Option(metavar="PATH", help="FILE.xlsx, or a folder for CSV.")],
    coordinator: CoordinatorOption = None,
    home: HomeOption = None,
) -> None:
    """Write a day's tables as a workbook or as CSV files."""
    with open_home(home) as opened:
        path = opened.export(day, out, coordinator=coordinator)
    say(f"wrote {path}")
