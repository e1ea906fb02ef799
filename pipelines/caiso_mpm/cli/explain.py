"""The `explain` command."""

from typing import Annotated

import typer

from caiso_mpm.cli.options import (
    AsOfOption,
    HomeOption,
    MarketOption,
    OutputArgument,
    ResourceOption,
    open_home,
    pairs,
)

app = typer.Typer()


@app.command()
def explain(
    table: OutputArgument,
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
        list[str] | None,
        typer.Option(metavar="COLUMN=VALUE", help="Choose the rows by any other column."),
    ] = None,
    market: MarketOption = None,
    as_of: AsOfOption = None,
    json: Annotated[
        bool, typer.Option("--json", help="Write every step as JSON, unrounded.")
    ] = False,
    home: HomeOption = None,
) -> None:
    """Trace a published figure down to its terms, parameters and source files."""
    from caiso_mpm.cli.explain_output import print_explanations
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
