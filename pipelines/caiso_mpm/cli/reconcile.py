"""The `reconcile` command."""

from pathlib import Path
from typing import Annotated

import typer

from caiso_mpm.cli.console import warn
from caiso_mpm.cli.options import (
    CsvOption,
    FillOption,
    HomeOption,
    MapOption,
    OutputArgument,
    SheetOption,
    open_home,
    pairs,
)

app = typer.Typer()


@app.command()
def reconcile(
    table: OutputArgument,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The ISO's figures.")],
    mapping: MapOption = None,
    fill: FillOption = None,
    sheet: SheetOption = None,
    market: Annotated[
        str | None, typer.Option(help="DAM or RTM, to compare one or to name the file's.")
    ] = None,
    column: Annotated[
        str | None, typer.Option(help="The column to compare, if not the price or verdict.")
    ] = None,
    tolerance: Annotated[
        float, typer.Option(help="The largest difference that counts as a match.")
    ] = 0.01,
    csv: CsvOption = False,
    home: HomeOption = None,
) -> None:
    """Compare our figures with the ISO's, and give likely causes. Exit 1 on a mismatch."""
    from caiso_mpm.cli.reconcile_output import print_reconciliation
    from caiso_mpm.cli.show_output import print_csv

    with open_home(home) as opened:
        found = opened.reconcile(
            table,
            file,
            map=pairs("--map", mapping),
            fill=pairs("--fill", fill),
            market=market,
            column=column,
            tolerance=tolerance,
            sheet=sheet,
        )
    for note in found.notes:
        warn(note)
    if csv:
        print_csv(found.rows)
    else:
        print_reconciliation(found)
    if found.mismatches.height:
        raise typer.Exit(1)
