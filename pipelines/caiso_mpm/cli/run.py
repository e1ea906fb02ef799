"""The commands that publish: `run` and `restate`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from caiso_mpm import expectations
from caiso_mpm.cli.console import print_table, report, say, some, warn
from caiso_mpm.cli.options import (
    AsOfOption,
    DayArgument,
    HomeOption,
    MarketOption,
    ToOption,
    open_home,
)

if TYPE_CHECKING:
    from caiso_mpm.operations.restatement import Restatement

app = typer.Typer()
if TYPE_CHECKING:
    from caiso_mpm.engine.runner import RunResult
    from caiso_mpm.operations.restatement import StalePeriod
_SHOWN_WARNINGS = 8
_SHOWN_REASONS = 3


@app.command()
def run(
    day: DayArgument,
    to: ToOption = None,
    market: MarketOption = None,
    job: Annotated[
        str, typer.Option(help="The job to run, or `all` for each that has inputs.")
    ] = "reference_levels",
    strict: Annotated[
        bool, typer.Option("--strict", help="Publish nothing if any figure is missing.")
    ] = False,
    as_of: AsOfOption = None,
    home: HomeOption = None,
) -> None:
    """Compute and publish a day; with --to, backfill a range."""
    expectations.start()  # Before our own imports, which take a second.
    with open_home(home) as opened:
        report(
            lambda: opened.run(day, to, market=market, job=job, strict=strict, as_of=as_of),
            print_runs,
        )


@app.command()
def restate(
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only list what is stale.")] = False,
    reason: Annotated[str | None, typer.Option(help="The reason, which the log keeps.")] = None,
    from_day: Annotated[
        str | None, typer.Option("--from", metavar="DAY", help="The first day.")
    ] = None,
    to: ToOption = None,
    withdraw: Annotated[
        bool, typer.Option("--withdraw", help="Take back the periods whose inputs are gone.")
    ] = False,
    home: HomeOption = None,
) -> None:
    """Republish the periods whose inputs, parameters or upstream runs have changed."""

    def show_restatement(done: "Restatement") -> None:
        if not done.stale:
            say("Nothing is stale.")
        elif dry_run:
            print_stale(done.stale)
            if withdraw and not done.withdrawn:
                say("None would be withdrawn, since each still has inputs.")
            say(f'Republish them with: mpm restate{" --withdraw" * withdraw} --reason "..."')
        for each in done.withdrawn:
            did = "would withdraw" if dry_run else "withdrew"
            say(f"{did} {each.job} {each.period}: {each.reasons[0]}")
        print_runs(done.runs)
        for page in done.reports:
            say(f"rewrote {page}")
        for warning in done.warnings:
            warn(warning)

    with open_home(home) as opened:
        report(
            lambda: opened.restate(
                reason, dry_run=dry_run, from_day=from_day, to=to, withdraw=withdraw
            ),
            show_restatement,
        )


def print_runs(results: Sequence["RunResult"], besides: Sequence[str] = ()) -> None:
    """Print a line for each period that was done, then each distinct exception once.

    `besides` are the warnings that the caller prints itself.
    """
    results = [one for each in results for one in (*each.also_ran, each)]
    for each in results:
        counts = ", ".join(f"{rows:,} {table}" for table, rows in each.rows.items() if rows)
        detail = {
            "published": f": {counts or 'no rows'}",
            "superseded": f": kept in runs/{each.run_id}; the published run read newer inputs",
        }.get(each.status, "")
        if each.status != "failed":
            mark = " (provisional)" if each.is_provisional else ""
            say(f"{each.status} {each.job} {each.period}{mark}{detail}")
    found = sorted(
        dict.fromkeys(one for each in results for one in each.exceptions), key=lambda e: e[0]
    )
    for _, subject, message in found[:_SHOWN_WARNINGS]:
        if (line := f"{subject}: {message}") not in besides:
            warn(line)
    if len(found) > _SHOWN_WARNINGS:
        warn("There are more: `mpm show exceptions DAY` lists them all.")


def print_stale(stale: Sequence["StalePeriod"], limit: int | None = None) -> None:
    """Print stale periods with their first reasons."""
    rows = [(each.job, each.period, some(each.reasons, _SHOWN_REASONS, "; ")) for each in stale]
    print_table(("job", "period", "why"), rows[:limit], f"Stale periods: {len(stale)}")
    if limit and len(stale) > limit:
        say("`mpm restate --dry-run` lists them all.")
