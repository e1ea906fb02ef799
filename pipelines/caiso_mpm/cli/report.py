"""The commands that write files for people: `report` and `export`."""

from pathlib import Path
from typing import Annotated

import typer

from caiso_mpm.cli.console import say
from caiso_mpm.cli.options import DayArgument, HomeOption, ResourceOption, ToOption, open_home

app = typer.Typer()

CoordinatorOption = Annotated[
    str | None,
    typer.Option(metavar="ID", help="Leave out every other coordinator's confidential rows."),
]


@app.command()
def report(
    day: DayArgument,
    to: ToOption = None,
    resource: ResourceOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Without it, in the home's reports/.")
    ] = None,
    coordinator: CoordinatorOption = None,
    home: HomeOption = None,
) -> None:
    """Write a page about one day of the market or, with --resource, one unit over time."""
    with open_home(home) as opened:
        path = opened.report(day, out, coordinator=coordinator, to=to, resource=resource)
    say(f"wrote {path}")


@app.command()
def export(
    day: DayArgument,
    out: Annotated[Path, typer.Option(metavar="PATH", help="FILE.xlsx, or a folder for CSV.")],
    to: ToOption = None,
    coordinator: CoordinatorOption = None,
    home: HomeOption = None,
) -> None:
    """Write the tables of a day, or of a range of days, as a workbook or as CSV files."""
    with open_home(home) as opened:
        path = opened.export(day, out, coordinator=coordinator, to=to)
    say(f"wrote {path}")
