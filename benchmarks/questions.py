"""Printing and querying the largest table of the whole market."""

import os
from collections.abc import Iterator
from contextlib import redirect_stdout
from pathlib import Path

from benchmarks.market import LAST_DAY, Market
from benchmarks.measure import Figure, measure


def run(folder: Path, resources: int) -> Iterator[Figure]:
    """Measure the memory of `mpm show lmps` and of `mpm sql`."""
    root = Market(resources).home(folder)
    one_day = f"SELECT pnode, avg(lmp_usd_per_mwh) FROM lmps WHERE trading_day = '{LAST_DAY}'"
    commands = {
        "show lmps": ("show", "lmps"),
        "show lmps --csv": ("show", "lmps", "--csv"),
        "sql, one day of lmps": ("sql", f"{one_day} GROUP BY pnode"),
        "sql --csv, all lmps": ("sql", "FROM lmps", "--csv"),
    }
    for name, arguments in commands.items():
        found = measure(printed, root, *arguments)
        measured = f"{name}, {resources:,} resources: peak GB"
        yield Figure(measured, found.peak_gb, "at most", 1, f"{found.seconds:.1f} s")


def printed(root: Path, *arguments: str) -> None:
    """Run a command, and throw away what it prints."""
    from caiso_mpm.cli import app

    with Path(os.devnull).open("w") as nowhere, redirect_stdout(nowhere):
        app([*arguments, "--home", str(root)], standalone_mode=False)
