"""The `deliver` command."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from caiso_mpm.cli.console import report, say, warn
from caiso_mpm.cli.options import HomeOption, open_home

if TYPE_CHECKING:
    from caiso_mpm.operations.delivery.sending import DeliveryResult

app = typer.Typer()


@app.command()
def deliver(
    anew: Annotated[
        bool,
        typer.Option("--anew", help="Send everything, to a folder that was emptied or replaced."),
    ] = False,
    home: HomeOption = None,
) -> None:
    """Send the destination in mpm.toml every published table that it lacks."""
    with open_home(home) as opened:
        report(lambda: opened.deliver(anew=anew), print_deliveries)
    say("The destination is up to date.")


def print_deliveries(results: Sequence["DeliveryResult"]) -> None:
    """Print a line for each run that was sent, withdrawn or held back."""
    for each in results:
        if each.status == "delivered":
            say(f"delivered {each.job} {each.period}")
        elif each.status == "withdrawn":
            say(f"withdrew {each.job} {each.period}")
        else:
            warn(
                f"{each.job} {each.period} was not sent, because the destination holds a later "
                "publication that this home does not know. If the home was restored from a "
                "backup, load the files that came since and restate."
            )
