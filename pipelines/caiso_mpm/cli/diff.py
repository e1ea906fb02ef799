"""The commands that compare figures: `diff` and `what-if`."""

from pathlib import Path
from typing import Annotated

import typer

from caiso_mpm.cli.options import (
    CsvOption,
    DayArgument,
    FillOption,
    HomeOption,
    MapOption,
    MarketOption,
    ResourceOption,
    ToOption,
    open_home,
    pairs,
)

app = typer.Typer()

_VERSION = "A day, month or quarter; DAY@TIME or DAY@first for an earlier version; or a run id."


@app.command("what-if")
def what_if(
    day: DayArgument,
    to: ToOption = None,
    values: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Change a parameter.")
    ] = None,
    load: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Try a file as if it were loaded.")
    ] = None,
    mapping: MapOption = None,
    fill: FillOption = None,
    table: Annotated[
        str | None, typer.Option(help="The one output to compare, or the input that FILE holds.")
    ] = None,
    resource: ResourceOption = None,
    market: MarketOption = None,
    csv: CsvOption = False,
    home: HomeOption = None,
) -> None:
    """Show the rows that other parameters or inputs would change. The home stays as it is."""
    from caiso_mpm.cli.diff_output import print_changes

    with open_home(home) as opened:
        changes = opened.what_if(
            day,
            to,
            set=pairs("--set", values),
            load=load or (),
            map=pairs("--map", mapping),
            fill=pairs("--fill", fill),
            table=table,
            resource=resource,
            market=market,
        )
    print_changes(changes, as_csv=csv, in_full=resource is not None)


@app.command()
def diff(
    a: Annotated[str, typer.Argument(metavar="A", help=_VERSION)],
    b: Annotated[str, typer.Argument(metavar="B", help="The later side, in the same form as A.")],
    table: Annotated[str | None, typer.Option(help="The one output to compare.")] = None,
    resource: ResourceOption = None,
    market: MarketOption = None,
    csv: CsvOption = False,
    home: HomeOption = None,
) -> None:
    """Show what appeared, vanished and moved between two days, or two versions of one."""
    from caiso_mpm.cli.diff_output import print_changes

    with open_home(home) as opened:
        changes = opened.diff(a, b, table=table, resource=resource, market=market)
    print_changes(changes, as_csv=csv, in_full=resource is not None)
