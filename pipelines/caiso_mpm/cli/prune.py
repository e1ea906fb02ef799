"""The `prune` command."""

from typing import Annotated

import typer

from caiso_mpm.cli.console import say
from caiso_mpm.cli.options import HomeOption, open_home

app = typer.Typer()


@app.command()
def prune(
    keep_days: Annotated[
        int, typer.Option(metavar="N", help="How many days back --as-of must still work.")
    ],
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="List what would go, and delete nothing.")
    ] = False,
    home: HomeOption = None,
) -> None:
    """Delete superseded runs, earlier versions of inputs, and old reports."""
    from caiso_mpm.intake.describing import counted

    with open_home(home) as opened:
        done = opened.prune(keep_days, dry_run=dry_run)
    parts = {"earlier run": done.runs, "earlier input file": done.inputs, "report": done.reports}
    paths = [path for each in parts.values() for path in each]
    if not paths:
        say("There is nothing to prune.")
        return
    if dry_run:
        say("\n".join(paths))
    counts = ", ".join(counted(len(each), name) for name, each in parts.items() if each)
    did = "Would delete" if dry_run else "Deleted"
    say(f"{did} {counts}: {done.freed_bytes / 1e6:,.2f} MB.")
