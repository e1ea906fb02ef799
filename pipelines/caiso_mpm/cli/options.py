"""The arguments that several commands share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from caiso_mpm.cli.console import progress_display
from caiso_mpm.errors import UsageError

if TYPE_CHECKING:
    from caiso_mpm.api import Home


def tables_of(*kinds: str) -> Callable[[str], list[str]]:
    """Return what completes a table's name in a shell. It reads no contract, to be quick."""

    def complete(incomplete: str) -> list[str]:
        folders = (files("caiso_mpm.data_contracts") / kind for kind in kinds)
        names = (each.name.removesuffix(".yaml") for folder in folders for each in folder.iterdir())
        return sorted(name for name in names if name.startswith(incomplete))

    return complete


HomeOption = Annotated[
    Path | None,
    typer.Option("--home", help="The home folder. Without it, MPM_HOME or the current folder."),
]
DayArgument = Annotated[
    str, typer.Argument(metavar="DAY", help="A trading day, as 2024-07-01 or 7/1/2024.")
]
ToOption = Annotated[
    str | None, typer.Option("--to", metavar="DAY", help="The last day of a range.")
]
MarketOption = Annotated[
    str | None,
    typer.Option(
        "--market", help="DAM or RTM. Without it, both.", autocompletion=lambda: ["DAM", "RTM"]
    ),
]
ResourceOption = Annotated[
    str | None,
    typer.Option("--resource", metavar="ID", help="One resource, or a plant by its parent id."),
]
AsOfOption = Annotated[
    str | None,
    typer.Option(
        "--as-of", metavar="TIME", help="Use only what the home held at this Pacific time."
    ),
]
OutputArgument = Annotated[
    str,
    typer.Argument(metavar="TABLE", help="An output table.", autocompletion=tables_of("outputs")),
]
CsvOption = Annotated[bool, typer.Option("--csv", help="Write every row as CSV, unrounded.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Write the whole answer as JSON.")]

_chosen: list[Path | None] = [None]
SheetOption = Annotated[str | None, typer.Option(help="The one sheet of a workbook to read.")]
MapOption = Annotated[
    list[str] | None, typer.Option("--map", metavar="THEIRS=OURS", help="Rename a file's column.")
]
FillOption = Annotated[
    list[str] | None,
    typer.Option("--fill", metavar="COLUMN=VALUE", help="Supply a column that a file lacks."),
]


def choose_home(path: Path | None) -> None:
    """Remember a `--home` that stands before the command's name."""
    _chosen[0] = path


def named_home(path: Path | None) -> Path | None:
    """Return `--home`, wherever it stood."""
    return path or _chosen[0]


@contextmanager
def open_home(path: Path | None) -> Iterator["Home"]:
    """Open the home, and show the progress of its long work on standard error."""
    from caiso_mpm.api import Home

    with progress_display() as progress:
        yield Home(named_home(path), progress=progress)


def pairs(flag: str, given: list[str] | None) -> dict[str, str]:
    """Read repeated `NAME=VALUE` flags."""
    for each in given or ():
        if "=" not in each:
            raise UsageError(f"{flag} {each!r} needs an equals sign, as in {flag} A=B.")
    return {
        name.strip(): value.strip() for name, _, value in (e.partition("=") for e in given or ())
    }
