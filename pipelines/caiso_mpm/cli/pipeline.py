"""The commands from files to published tables."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from caiso_mpm.cli.console import print_table, say
from caiso_mpm.cli.frames import print_csv, print_frame
from caiso_mpm.cli.options import (
    AsOfOption,
    CsvOption,
    DayArgument,
    HomeOption,
    MarketOption,
    ResourceOption,
    ToOption,
    open_home,
    pairs,
)
from caiso_mpm.cli.results import print_loads, print_runs, print_stale, report, some

if TYPE_CHECKING:
    from caiso_mpm.jobs.restatement import Restatement
    from caiso_mpm.jobs.status import Status
    from caiso_mpm.jobs.verification import Verification

app = typer.Typer()

_SHOWN_LOADS = 20
_SHOWN_STALE = 10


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
    mapping: Annotated[
        list[str] | None, typer.Option("--map", metavar="THEIRS=OURS", help="Rename a column.")
    ] = None,
    fill: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Supply a missing column.")
    ] = None,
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


@app.command()
def run(
    day: DayArgument,
    to: ToOption = None,
    market: MarketOption = None,
    job: Annotated[str, typer.Option(help="The job to run.")] = "reference_levels",
    strict: Annotated[
        bool, typer.Option("--strict", help="Publish nothing if any figure is missing.")
    ] = False,
    as_of: AsOfOption = None,
    home: HomeOption = None,
) -> None:
    """Compute and publish a day; with --to, backfill a range."""
    with open_home(home) as opened:
        report(
            lambda: opened.run(day, to, market=market, job=job, strict=strict, as_of=as_of),
            print_runs,
        )


@app.command()
def show(
    table: Annotated[str, typer.Argument(help="An input or output table.")],
    day: Annotated[str | None, typer.Argument(help="A day, month or quarter; else all.")] = None,
    resource: ResourceOption = None,
    market: MarketOption = None,
    as_of: AsOfOption = None,
    csv: CsvOption = False,
    home: HomeOption = None,
) -> None:
    """Print an input or output table."""
    with open_home(home) as opened:
        rows = opened.show(table, day, resource=resource, market=market, as_of=as_of)
    (print_csv if csv else print_frame)(rows)


@app.command()
def status(
    all_loads: Annotated[bool, typer.Option("--all", help="List every load.")] = False,
    home: HomeOption = None,
) -> None:
    """List loads, gaps, and what is published, provisional or stale."""
    with open_home(home) as opened:
        _print_status(opened.status(), all_loads)


@app.command()
def restate(
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only list what is stale.")] = False,
    reason: Annotated[str | None, typer.Option(help="Why, for the log.")] = None,
    from_day: Annotated[
        str | None, typer.Option("--from", metavar="DAY", help="The first day.")
    ] = None,
    to: ToOption = None,
    home: HomeOption = None,
) -> None:
    """Republish the periods whose inputs, parameters or upstream runs have changed."""

    def show_restatement(done: "Restatement") -> None:
        if not done.stale:
            say("Nothing is stale.")
        elif dry_run:
            print_stale(done.stale)
            say('Republish them with: mpm restate --reason "..."')
        print_runs(done.runs)

    with open_home(home) as opened:
        report(
            lambda: opened.restate(reason, dry_run=dry_run, from_day=from_day, to=to),
            show_restatement,
        )


@app.command()
def verify(
    repair: Annotated[
        bool, typer.Option("--repair", help="Restore output files from their other copy.")
    ] = False,
    home: HomeOption = None,
) -> None:
    """Check every file against its manifest and contract, and say how to rebuild a damaged one."""

    def show_verification(found: "Verification") -> None:
        for each in found.damage:
            say(f"{each.path} {each.problem}. {each.mend}")
        say(f"Checked {found.files:,} files{'' if found.damage else ': all are intact'}.")

    with open_home(home) as opened:
        report(lambda: opened.verify(repair=repair), show_verification)


def _print_status(state: "Status", all_loads: bool) -> None:
    from caiso_mpm.market_time import PACIFIC

    if not state.loads:
        say("Nothing is loaded. Start with: mpm load FILE...")
    else:
        loads = state.loads if all_loads else state.loads[-_SHOWN_LOADS:]
        cut = f" (the last {len(loads)}; --all lists every one)" * (len(loads) < len(state.loads))
        print_table(
            ("load", "when", "file", "rows"),
            (
                (e.load_id, e.at.astimezone(PACIFIC), Path(e.name).name, sum(e.rows.values()))
                for e in loads
            ),
            f"Loads: {len(state.loads)}{cut}",
        )
        print_table(
            ("table", "run", "rows", "first", "last", "gaps"),
            (
                (
                    e.table,
                    e.market_run,
                    e.rows,
                    e.first,
                    e.last,
                    some([_days(*gap) for gap in e.gaps], 2),
                )
                for e in state.inputs
            ),
            "\nInputs",
        )
    if state.published:
        print_table(
            ("job", "periods", "first", "last", "provisional", "missing"),
            (
                (
                    e.job,
                    len(e.periods),
                    e.periods[0],
                    e.periods[-1],
                    some(e.provisional, 2),
                    some(e.missing, 2),
                )
                for e in state.published
            ),
            "\nPublished",
        )
    say()
    if state.stale:
        print_stale(state.stale, _SHOWN_STALE)
    else:
        say("Nothing is stale." if state.published else "Nothing is published.")


def _days(first: object, last: object) -> str:
    return str(first) if first == last else f"{first} to {last}"
