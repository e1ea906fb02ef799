"""The `options`, `headroom` and `impact` commands, which take the same arguments."""

from typing import TYPE_CHECKING, Annotated

import typer

from caiso_mpm.cli.console import say, warn
from caiso_mpm.cli.options import (
    CsvOption,
    DayArgument,
    HomeOption,
    MarketOption,
    ResourceOption,
    ToOption,
    open_home,
)

if TYPE_CHECKING:
    from caiso_mpm.review.questions.answer import Answer

app = typer.Typer()

_QUESTIONS = {
    "options": "Price every Default Energy Bid option that is open to a unit, and compare them.",
    "headroom": "Tell whether Default Energy Bids and bid caps cover a unit's own cost.",
    "impact": "Tell what mitigation forced a unit to sell, and what that cost it.",
}
_SHOWN_ROWS = 60
_NAMES = ("market_run", "resource_id", "market", "time_of_use", "option", "component", "month")
GasOption = Annotated[
    float | None,
    typer.Option(
        "--gas",
        metavar="PRICE",
        help="Your delivered gas price in $/MMBtu. Without it, own_gas_prices or else the index.",
    ),
]


def _add_command(name: str) -> None:
    @app.command(name, help=_QUESTIONS[name])
    def ask(
        day: DayArgument,
        to: ToOption = None,
        resource: ResourceOption = None,
        market: MarketOption = None,
        gas: GasOption = None,
        csv: CsvOption = False,
        home: HomeOption = None,
    ) -> None:
        from caiso_mpm.cli.show_output import print_csv

        with open_home(home) as opened:
            answer = getattr(opened, name)(day, to, resource=resource, market=market, gas=gas)
        if not csv:
            _print(answer)
            return
        for note in answer.notes:
            warn(note)
        print_csv(answer.rows)


def _print(answer: "Answer") -> None:
    from caiso_mpm.cli.show_output import print_facts, print_rows, say_fitted

    say_fitted(answer.sentence, "bold")
    say()
    if (summary := answer.summary).height:
        key = [name for name in summary.columns if name in _NAMES]
        shared = [name for name in key[:-1] if summary[name].n_unique() == 1]
        print_facts(summary.select(shared))
        print_rows(summary.drop(shared).head(_SHOWN_ROWS), key)
        if summary.height > _SHOWN_ROWS:
            more = summary.height - _SHOWN_ROWS
            say_fitted(f"{more:,} more lines are left out. Choose a unit with --resource.")
        say()
    for note in answer.notes:
        say_fitted(f"- {note}")


for _name in _QUESTIONS:
    _add_command(_name)
