"""The commands that make a home and put files into it: `init`, `load` and `unload`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from caiso_mpm.cli.console import report, say, warn
from caiso_mpm.cli.options import FillOption, HomeOption, MapOption, open_home, pairs

if TYPE_CHECKING:
    pass

app = typer.Typer()
if TYPE_CHECKING:
    from caiso_mpm.intake.loading import LoadResult


@app.command()
def init(home: HomeOption = None) -> None:
    """Make a home, with commented settings and a template for each input table."""
    with open_home(home) as opened:
        opened.init()
    say(f"{opened.path} is a home.")
    say("Fill in the files that you need from its templates/, then: mpm load FILE...")


@app.command()
def load(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files or folders.")],
    table: Annotated[
        str | None, typer.Option(help="Their table, where name and header do not tell.")
    ] = None,
    mapping: MapOption = None,
    fill: FillOption = None,
    force: Annotated[
        bool, typer.Option("--force", help="Load a file that was loaded before.")
    ] = False,
    home: HomeOption = None,
) -> None:
    """Check and store files, folders, zips and workbooks."""
    renames, fills = pairs("--map", mapping), pairs("--fill", fill)
    with open_home(home) as opened:
        report(
            lambda: opened.load(*paths, table=table, map=renames, fill=fills, force=force),
            print_loads,
        )


@app.command()
def unload(
    load_id: Annotated[str, typer.Argument(help="As `mpm status` lists it.")],
    home: HomeOption = None,
) -> None:
    """Take a wrong load back. The values that it replaced return."""
    with open_home(home) as opened:
        name = opened.unload(load_id)
    say(f"Took back {load_id} ({name}). `mpm restate --dry-run` shows what that touches.")


def print_loads(results: Sequence["LoadResult"]) -> None:
    """Print a line for each file that was loaded or skipped."""
    for each in results:
        if each.status == "skipped":
            say(f"skipped {each.name}: {each.notes[0]}")
        elif each.status == "loaded":
            counts = [
                f"{table.rows:,} row{'s' * (table.rows != 1)} of {name}"
                + (f", {table.replaced:,} earlier replaced" if table.replaced else "")
                for name, table in each.tables.items()
            ]
            say(f"loaded {each.name} as {each.load_id}: {'; '.join(counts)}")
            for note in each.notes:
                warn(note)
