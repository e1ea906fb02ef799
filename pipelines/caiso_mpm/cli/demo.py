"""The `demo` command."""

import os
import shlex
import sys
from decimal import Decimal
from pathlib import Path
from shutil import which

import typer

from caiso_mpm.cli.console import print_table, say
from caiso_mpm.cli.options import HomeOption, named_home, open_home

app = typer.Typer()

_DEFAULT_HOME = "mpm-demo"
_EXAMPLE = "COAST_CT1"
_ASKING, _QUESTIONS = "COAST_CT4", ("options", "headroom", "impact")
_TERMS = ("fuel", "ghg", "gmc", "vom", "margin", "bid_adder")


@app.command()
def demo(home: HomeOption = None) -> None:
    """Build a made-up market in ./mpm-demo, or in --home, then run it and show the results."""
    with open_home(named_home(home) or Path(os.environ.get("MPM_HOME") or _DEFAULT_HOME)) as opened:
        done = opened.demo()
        bids = opened.show("default_energy_bids", done.day, resource=_EXAMPLE, market="DAM")
    say(f"A sample market on {done.day}. Every name and figure in it is made up.\n", "bold")
    for line in done.highlights:
        say(f"  {line}")
    print_table(
        ("MW", *_TERMS, "DEB"),
        (
            (
                f"{row['from_mw']:g} to {row['to_mw']:g}",
                *(Decimal(f"{row[f'{term}_usd_per_mwh']:.2f}") for term in _TERMS),
                row["price_usd_per_mwh"],
            )
            for row in bids.filter(time_of_use="on_peak").iter_rows(named=True)
        ),
        f"\nThe day-ahead Default Energy Bid of {_EXAMPLE}, in $/MWh",
    )
    tables = {table for run in done.runs for table in run.rows}
    say(f"\n{len(tables)} tables passed their contracts and are in {opened.path / 'published'}")
    say("\nTry next:", "bold")
    if not which("mpm"):
        say(f"  export PATH={shlex.quote(str(Path(sys.executable).parent))}:$PATH")
    for line in (
        f"export MPM_HOME={shlex.quote(str(opened.path))}",
        f"mpm show default_energy_bids {done.day} --resource {_EXAMPLE}",
        f"mpm explain default_energy_bids {done.day} --resource {_EXAMPLE} --market DAM",
        *(
            f"mpm {each} {done.day:%Y-%m}-01 --to {done.day} --resource {_ASKING}"
            for each in _QUESTIONS
        ),
        f"mpm what-if {done.day} --market DAM --set variable_cost.multiplier=1.05",
        f"mpm report {done.day} --out report.html",
        "mpm status",
    ):
        say(f"  {line}")
