"""The commands that answer questions about published figures."""

from pathlib import Path
from typing import Annotated

import typer

from caiso_mpm.cli.console import warn
from caiso_mpm.cli.frames import print_csv
from caiso_mpm.cli.options import (
    AsOfOption,
    CsvOption,
    DayArgument,
    HomeOption,
    MarketOption,
    ResourceOption,
    ToOption,
    open_home,
    pairs,
)

app = typer.Typer()

_VERSION = "A day, month or quarter; DAY@TIME or DAY@first for an earlier version; or a run id."

MapOption = Annotated[
    list[str] | None, typer.Option("--map", metavar="THEIRS=OURS", help="Rename a file's column.")
]
FillOption = Annotated[
    list[str] | None,
    typer.Option("--fill", metavar="COLUMN=VALUE", help="Supply a column that a file lacks."),
]


@app.command()
def explain(
    table: Annotated[str, typer.Argument(metavar="TABLE", help="An output table.")],
    day: Annotated[str, typer.Argument(metavar="DAY", help="A day, month or quarter.")],
    resource: ResourceOption = None,
    constraint: Annotated[str | None, typer.Option(metavar="ID", help="One constraint.")] = None,
    portfolio: Annotated[str | None, typer.Option(metavar="ID", help="One portfolio.")] = None,
    segment: Annotated[
        int | None, typer.Option(metavar="N", help="One segment of a curve.")
    ] = None,
    interval: Annotated[
        str | None, typer.Option(metavar="TIME", help="One interval, by its start, as 17:00.")
    ] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Choose by another column.")
    ] = None,
    market: MarketOption = None,
    as_of: AsOfOption = None,
    json: Annotated[bool, typer.Option("--json", help="Write every step, unrounded.")] = False,
    home: HomeOption = None,
) -> None:
    """Trace a published figure down to its terms, parameters and source files."""
    from caiso_mpm.cli.explanation import print_explanations
    from caiso_mpm.review.explain.tree import as_json

    with open_home(home) as opened:
        explanations = opened.explain(
            table,
            day,
            resource=resource,
            constraint=constraint,
            portfolio=portfolio,
            segment=segment,
            interval=interval,
            where=pairs("--where", where),
            market=market,
            as_of=as_of,
        )
    if json:
        print(as_json(explanations))
    else:
        print_explanations(explanations)


@app.command("what-if")
def what_if(
    day: DayArgument,
    to: ToOption = None,
    values: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Change a parameter.")
    ] = None,
    load: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Lay a file over the inputs.")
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
    from caiso_mpm.cli.changes import print_changes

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
    b: Annotated[str, typer.Argument(metavar="B", help="The same, for the later side.")],
    table: Annotated[str | None, typer.Option(help="The one output to compare.")] = None,
    resource: ResourceOption = None,
    market: MarketOption = None,
    csv: CsvOption = False,
    home: HomeOption = None,
) -> None:
    """Show what appeared, vanished and moved between two days, or two versions of one."""
    from caiso_mpm.cli.changes import print_changes

    with open_home(home) as opened:
        changes = opened.diff(a, b, table=table, resource=resource, market=market)
    print_changes(changes, as_csv=csv, in_full=resource is not None)


@app.command()
def reconcile(
    table: Annotated[str, typer.Argument(metavar="TABLE", help="An output table.")],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The ISO's figures.")],
    mapping: MapOption = None,
    fill: FillOption = None,
    market: Annotated[
        str | None, typer.Option(help="DAM or RTM: the one to compare, or that the file is of.")
    ] = None,
    column: Annotated[
        str | None, typer.Option(help="The figure to compare; else the price or verdict.")
    ] = None,
    tolerance: Annotated[float, typer.Option(help="The largest difference that agrees.")] = 0.01,
    csv: CsvOption = False,
    home: HomeOption = None,
) -> None:
    """Compare our figures with the ISO's, and give likely causes. Exit 1 on a mismatch."""
    from caiso_mpm.cli.reconciliation import print_reconciliation

    with open_home(home) as opened:
        found = opened.reconcile(
            table,
            file,
            map=pairs("--map", mapping),
            fill=pairs("--fill", fill),
            market=market,
            column=column,
            tolerance=tolerance,
        )
    for note in found.notes:
        warn(note)
    if csv:
        print_csv(found.rows)
    else:
        print_reconciliation(found)
    if found.mismatches.height:
        raise typer.Exit(1)
