"""The arguments that several commands share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from caiso_mpm.cli.console import progress_display
from caiso_mpm.errors import UsageError

if TYPE_CHECKING:
    from caiso_mpm.api import Home

HomeOption = Annotated[
    Path | None, typer.Option("--home", help="The home; else MPM_HOME, else the current folder.")
]
DayArgument = Annotated[str, typer.Argument(metavar="DAY", help="A trading day, as 2024-07-01.")]
ToOption = Annotated[
    str | None, typer.Option("--to", metavar="DAY", help="The last day of a range.")
]
MarketOption = Annotated[str | None, typer.Option("--market", help="DAM or RTM; else both.")]
ResourceOption = Annotated[
    str | None, typer.Option("--resource", metavar="ID", help="One resource.")
]
AsOfOption = Annotated[
    str | None,
    typer.Option("--as-of", metavar="TIME", help="Use only what the home held then (Pacific)."),
]
OutputArgument = Annotated[str, typer.Argument(metavar="TABLE", help="An output table.")]
CsvOption = Annotated[bool, typer.Option("--csv", help="Write every row as CSV, unrounded.")]

_chosen: list[Path | None] = [None]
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
    """Lend the home, with its long work shown on standard error."""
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
