"""The `show` command."""

from typing import TYPE_CHECKING, Annotated

import typer

from caiso_mpm.cli.options import (
    AsOfOption,
    CsvOption,
    HomeOption,
    MarketOption,
    ResourceOption,
    open_home,
)
from caiso_mpm.cli.show_output import print_csv, print_frame

if TYPE_CHECKING:
    pass

app = typer.Typer()


@app.command()
def show(
    table: Annotated[str, typer.Argument(help="An input or output table.")],
    day: Annotated[str | None, typer.Argument(help="A day, month or quarter; else all.")] = None,
    resource: ResourceOption = None,
    market: MarketOption = None,
    as_of: AsOfOption = None,
    csv: CsvOption = False,
    home: HomeOption = None,
) -> None:
    """Print an input or output table."""
    with open_home(home) as opened:
        rows = opened.show(table, day, resource=resource, market=market, as_of=as_of)
    (print_csv if csv else print_frame)(rows)
