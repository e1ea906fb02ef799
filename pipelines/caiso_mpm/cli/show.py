"""The commands that print tables: `show` and `sql`."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from caiso_mpm.cli.console import say
from caiso_mpm.cli.options import (
    AsOfOption,
    CsvOption,
    HomeOption,
    MarketOption,
    ResourceOption,
    ToOption,
    open_home,
    pairs,
    tables_of,
)
from caiso_mpm.errors import UsageError

if TYPE_CHECKING:
    import polars as pl

app = typer.Typer()

_SHOWN_RESULTS = 200


@app.command()
def show(
    table: Annotated[
        str,
        typer.Argument(
            help="An input or output table.", autocompletion=tables_of("inputs", "outputs")
        ),
    ],
    day: Annotated[
        str | None, typer.Argument(help="A day, month or quarter. Without it, every row is shown.")
    ] = None,
    to: ToOption = None,
    resource: ResourceOption = None,
    market: MarketOption = None,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=VALUE", help="Choose the rows by any other column."),
    ] = None,
    columns: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Show only these columns.")
    ] = None,
    all_columns: Annotated[
        bool, typer.Option("--all-columns", help="Show every column, not only the main ones.")
    ] = False,
    as_of: AsOfOption = None,
    csv: CsvOption = False,
    home: HomeOption = None,
) -> None:
    """Print the main columns of an input or output table."""
    from caiso_mpm.api.show import rows_where, table_rows, why_empty
    from caiso_mpm.cli.show_output import (
        print_csv,
        print_facts,
        print_main_columns,
        print_rows,
        say_fitted,
    )
    from caiso_mpm.contracts import contract
    from caiso_mpm.review.overview import named_columns, overview
    from caiso_mpm.store.disk import plain_disk_errors

    if columns and all_columns:
        raise UsageError("Give either --columns or --all-columns, not both.")
    with open_home(home) as opened:
        whole = table_rows(opened, table, day, to, resource, market, as_of)
    rows = rows_where(table, whole, pairs("--where", where), day, to) if where else whole
    chosen = named_columns(columns, rows.collect_schema().names(), table) if columns else None
    if csv:
        print_csv(_batches(rows.select(chosen) if chosen else rows, opened.path))
        return
    with plain_disk_errors(opened.path):
        found = overview(contract(table), rows, chosen, all_columns)
        if found.rows.is_empty() and where and whole.head(1).collect().height:
            say(f"The table has rows, but none with {' and '.join(where)}.")
            return
    if found.rows.is_empty():
        say("No rows.")
        for line in why_empty(opened, table, day, to, market, as_of):
            say_fitted(line)
        return
    print_facts(found.shared)
    if chosen or all_columns:
        print_rows(found.rows, found.key)
    elif left_out := print_main_columns(found.rows, found.key, found.optional):
        say_fitted(f"No room for {', '.join(left_out)}. --all-columns shows every column.", "dim")
    for note in found.notes:
        say_fitted(note, "dim")


@app.command()
def sql(
    query: Annotated[
        str, typer.Argument(metavar="QUERY", help='A DuckDB query. "SHOW TABLES" lists the tables.')
    ],
    as_of: AsOfOption = None,
    csv: CsvOption = False,
    home: HomeOption = None,
) -> None:
    """Run a read-only SQL query over the input and published tables."""
    from caiso_mpm.api.show import query_batches
    from caiso_mpm.cli.show_output import print_csv, print_rows, say_fitted

    with open_home(home) as opened, closing(query_batches(opened, query, as_of)) as batches:
        if csv:
            print_csv(batches)
            return
        rows = next(batches)
        while rows.height <= _SHOWN_RESULTS and (more := next(batches, None)) is not None:
            rows = rows.vstack(more)
    if rows.is_empty():
        say("No rows.")
        return
    if rows.columns == ["explain_key", "explain_value"]:
        say("\n".join(rows["explain_value"]))
        return
    print_rows(rows.head(_SHOWN_RESULTS))
    if rows.height > _SHOWN_RESULTS:
        say_fitted(f"Showing the first {_SHOWN_RESULTS} rows. --csv gives them all.", "dim")


def _batches(rows: "pl.LazyFrame", home: Path) -> Iterator["pl.DataFrame"]:
    from caiso_mpm.contracts.csv_text import in_batches
    from caiso_mpm.store.disk import plain_disk_errors

    with plain_disk_errors(home):
        yield from in_batches(rows)
