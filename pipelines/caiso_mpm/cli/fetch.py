"""The `fetch` command."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from caiso_mpm.cli.console import report, say, some, warn
from caiso_mpm.cli.options import DayArgument, HomeOption, ToOption, open_home
from caiso_mpm.intake.fetching import SOURCES

if TYPE_CHECKING:
    from caiso_mpm.intake.fetching.results import FetchResult

app = typer.Typer()

_SHOWN_LOADS = 3


@app.command()
def fetch(
    day: DayArgument,
    to: ToOption = None,
    source: Annotated[
        str | None, typer.Option("--source", help=f"One of {', '.join(SOURCES)}. Without it, all.")
    ] = None,
    again: Annotated[
        bool, typer.Option("--again", help="Download again what the home already has.")
    ] = False,
    home: HomeOption = None,
) -> None:
    """Download from OASIS and vendors what is missing to publish a trading day."""
    with open_home(home) as opened:
        report(lambda: opened.fetch(day, to, source=source, again=again), print_fetches)


def print_fetches(results: Sequence["FetchResult"]) -> None:
    """Print a line for each report and vendor, with its warnings."""
    for each in results:
        if each.status == "off":
            continue
        line = f"{each.status} {each.name}"
        if each.replies or each.rows:
            line += (
                f": {each.replies:,} {'reply' if each.replies == 1 else 'replies'}, "
                f"{each.rows:,} new or corrected row{'s' * (each.rows != 1)}"
            )
        say(f"{line}, loaded as {some(each.load_ids, _SHOWN_LOADS)}" if each.load_ids else line)
        for warning in each.warnings:
            warn(warning)
    if off := [each.name for each in results if each.status == "off"]:
        say(f"not fetched, as the settings say: {', '.join(off)}")
