"""The `check` command."""

from typing import TYPE_CHECKING, Annotated

import typer

from caiso_mpm.cli.console import print_json, print_table, say, some
from caiso_mpm.cli.options import DayArgument, HomeOption, JsonOption, open_home

if TYPE_CHECKING:
    from caiso_mpm.operations.day_check import DayCheck

app = typer.Typer()

_SHOWN_OF_A_KIND = 20


@app.command()
def check(
    day: DayArgument,
    on: Annotated[
        str | None,
        typer.Option(metavar="DAY", help="Expect what was due by this evening. Without it, today."),
    ] = None,
    json: JsonOption = False,
    home: HomeOption = None,
) -> None:
    """Say whether a trading day is complete and usable. Exit 1, naming the causes, if it is not."""
    with open_home(home) as opened:
        found = opened.check(day, on=on)
    (print_json if json else _print_check)(found)
    raise typer.Exit(0 if found.is_usable else 1)


def _print_check(found: "DayCheck") -> None:
    if found.tables:
        print_table(
            ("table", "period", "published", "current", "delivered", "provisional"),
            (
                (e.table, e.period, e.is_published, e.is_current, e.is_delivered, e.is_provisional)
                for e in found.tables
            ),
        )
        say()
    if found.not_yet_due:
        say(f"Not yet due: {', '.join(found.not_yet_due)}.")
    if counts := str(found.counts):
        say(f"{counts} `mpm show exceptions {found.day}` lists them.")
    # What both markets have in common is said once.
    kinds: dict[str, dict[tuple[str, str], list[str]]] = {}
    for each in found.problems:
        alike = kinds.setdefault(each.code, {})
        alike.setdefault((each.subject, each.message), []).append(each.period)
    for code, alike in kinds.items():
        lines = [f"{code} {who} {', '.join(when)}: {why}" for (who, why), when in alike.items()]
        say(some(lines, _SHOWN_OF_A_KIND, "\n"))
    if found.is_usable:
        say(f"{found.day} is complete and usable.", "bold")
    else:
        say(f"{found.day} is not usable: {', '.join(kinds)}.", "bold red")
