"""The commands that inspect a home: `status` and `verify`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from caiso_mpm.cli.console import print_json, print_table, report, say, some
from caiso_mpm.cli.options import HomeOption, JsonOption, open_home
from caiso_mpm.cli.run import print_stale

if TYPE_CHECKING:
    from caiso_mpm.operations.status import Status
    from caiso_mpm.operations.verification import Verification

app = typer.Typer()

_SHOWN_LOADS = 20
_SHOWN_STALE = 10


@app.command()
def status(
    all_loads: Annotated[bool, typer.Option("--all", help="List every load.")] = False,
    json: JsonOption = False,
    home: HomeOption = None,
) -> None:
    """List loads, gaps, and what is published, provisional or stale."""
    with open_home(home) as opened:
        state = opened.status()
    if json:
        print_json(state)
    else:
        _print_status(state, all_loads)


@app.command()
def verify(
    repair: Annotated[
        bool, typer.Option("--repair", help="Rebuild damaged files from raw/ or another copy.")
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
    if state.unmatched:
        say("Ids that match nothing", "bold")
        say("\n".join(state.unmatched) + "\n")
    if state.undelivered:
        say(f"Not yet delivered: {some(state.undelivered, 3)}. Send them with: mpm deliver")
    if state.stale:
        print_stale(state.stale, _SHOWN_STALE)
    else:
        say("Nothing is stale." if state.published else "Nothing is published.")


def _days(first: object, last: object) -> str:
    return str(first) if first == last else f"{first} to {last}"
