"""The `nightly` command."""

from collections import Counter
from typing import TYPE_CHECKING, Annotated

import typer

from caiso_mpm import expectations
from caiso_mpm.cli.console import report, say, warn
from caiso_mpm.cli.fetch import print_fetches
from caiso_mpm.cli.load import print_loads
from caiso_mpm.cli.options import HomeOption, open_home
from caiso_mpm.cli.run import print_runs, print_stale

if TYPE_CHECKING:
    from caiso_mpm.operations.nightly import Night

app = typer.Typer()

_SHOWN_STALE = 10
_AMISS = ("unfinished", "unavailable", "failed")


@app.command()
def nightly(
    on: Annotated[
        str | None, typer.Option(metavar="DAY", help="The evening to run. Without it, today.")
    ] = None,
    home: HomeOption = None,
) -> None:
    """Load inbox/, fetch, publish what is due or was missed, and list what is stale."""
    expectations.start()  # Before our own imports, which take a second.
    with open_home(home) as opened:
        report(lambda: opened.nightly(on), _print_night)


def print_steps(night: "Night") -> None:
    """Print what a night, or one step of it, did. Its errors are the caller's to raise."""
    print_loads(night.loads)
    for each in night.loads:
        if each.status == "refused":
            say(f"refused {each.name}: it is in inbox/refused/, with the reason")
    print_fetches(night.fetches)
    print_runs(night.runs, night.warnings)
    for line in night.waiting:
        say(f"waiting {line}")
    for path in night.reports:
        say(f"wrote {path}")
    for line in night.warnings:
        warn(line)
    if night.stale:
        print_stale(night.stale, _SHOWN_STALE)


def _print_night(night: "Night") -> None:
    print_steps(night)
    counts = Counter(each.status for each in night.loads) + Counter(e.status for e in night.runs)
    done = [f"{count} {status}" for status, count in counts.items()] or ["nothing new"]
    done += [f"{e.name} {e.status}" for e in night.fetches if e.status in _AMISS]
    done += [f"{len(night.stale)} stale"] * bool(night.stale)
    outcome = f"Night of {night.on}{', with errors' * bool(night.errors)}: {', '.join(done)}."
    say(f"{outcome} {night.counts}".rstrip(), "bold")
