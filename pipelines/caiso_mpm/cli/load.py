"""The commands that make a home and put files into it: `init`, `load` and `unload`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from caiso_mpm.cli.console import report, say, warn
from caiso_mpm.cli.options import FillOption, HomeOption, MapOption, SheetOption, open_home, pairs

if TYPE_CHECKING:
    from caiso_mpm.intake.loading import LoadResult

app = typer.Typer()


@app.command()
def init(
    role: Annotated[
        str | None,
        typer.Option(
            "--for",
            metavar="USER",
            help="generator, monitor or study: only that user's jobs, tables and templates.",
        ),
    ] = None,
    home: HomeOption = None,
) -> None:
    """Make a home, with settings, a workbook for a first bid, and a template for each table."""
    from caiso_mpm.engine.settings import nightly_settings
    from caiso_mpm.operations.first_bid import EXAMPLE_DAY, EXAMPLES, WORKBOOK

    with open_home(home) as opened:
        opened.init(role)
    say(f"{opened.path} is a home. A gas unit's first bid needs five tables:")
    say(f"  {', '.join(EXAMPLES)}")
    say(f"{WORKBOOK} has all five, with made-up rows to replace with your own. In the home:")
    say(f"  mpm load {WORKBOOK}")
    for command in ("run", "show default_energy_bids"):
        say(f"  mpm {command} {EXAMPLE_DAY}")
    if role is None:
        say("templates/ has an empty CSV file for every input table.")
        return
    say(f"templates/ has an empty CSV file for each input table of a {role}.")
    say(f"As mpm.toml says, a night runs: {', '.join(nightly_settings(opened.path).jobs or ())}.")


@app.command()
def load(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files or folders.")],
    table: Annotated[
        str | None, typer.Option(help="The table, if a file's name and header do not say.")
    ] = None,
    mapping: MapOption = None,
    fill: FillOption = None,
    sheet: SheetOption = None,
    remember: Annotated[
        bool, typer.Option("--remember", help="Read later files of this name the same way.")
    ] = False,
    force: Annotated[
        bool, typer.Option("--force", help="Load a file that was loaded before.")
    ] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Make the files the whole table, all or none.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would change, and store nothing.")
    ] = False,
    home: HomeOption = None,
) -> None:
    """Check and store files, folders, zips and workbooks."""
    renames, fills = pairs("--map", mapping), pairs("--fill", fill)
    with open_home(home) as opened:
        report(
            lambda: opened.load(
                *paths,
                table=table,
                map=renames,
                fill=fills,
                force=force,
                replace=replace,
                dry_run=dry_run,
                sheet=sheet,
                remember=remember,
            ),
            print_loads,
        )
    if dry_run:
        say("This was a dry run: nothing was stored.")


@app.command()
def unload(
    load_id: Annotated[
        str, typer.Argument(help="An id from `mpm status`, or a file's name for its latest load.")
    ],
    home: HomeOption = None,
) -> None:
    """Take a wrong load back. The values that it replaced return."""
    try:
        with open_home(home) as opened:
            taken = opened._unload(load_id)
        what = f"{taken.load_id} ({taken.name})"
        say(f"Took back {what}. `mpm restate --dry-run` shows what that touches.")
    except KeyboardInterrupt as stop:
        unknown = "Interrupted. Repeat the command only if `mpm status` still lists the load."
        raise KeyboardInterrupt(str(stop) or unknown) from None


def print_loads(results: Sequence["LoadResult"]) -> None:
    """Print a line for each file that was loaded or skipped, with its changes and warnings."""
    for each in results:
        if each.status == "skipped":
            say(f"skipped {each.name}: {each.notes[0]}")
            for note in each.notes[1:]:
                warn(note)
        elif each.status == "loaded":
            counts = [
                f"{table.rows:,} row{'s' * (table.rows != 1)} of {name}"
                + (f", {table.replaced:,} earlier replaced" if table.replaced else "")
                for name, table in each.tables.items()
            ]
            did = f"loaded {each.name} as {each.load_id}"
            say(f"{did if each.load_id else f'would load {each.name}'}: {'; '.join(counts)}")
            for change in each.changes:
                say(f"  {change}")
            for note in each.notes:
                warn(note)
        if each.remembered:
            say(f"  mpm.toml remembers this layout for files named {each.remembered}")
