"""Print a frame: as CSV for programs, or fitted to the screen for people."""

import sys
from contextlib import suppress
from typing import TYPE_CHECKING

from caiso_mpm.cli.console import cell, console, plain, print_table, say
from caiso_mpm.errors import MpmError

if TYPE_CHECKING:
    import polars as pl

_SHOWN_ROWS = 60
_PROSE_WIDTH = 30
_IDS = ("run_id", "load_id")


def print_csv(rows: "pl.DataFrame") -> None:
    """Write every row and column, unrounded."""
    from caiso_mpm.contracts.csv_text import as_csv_text

    try:
        for number, part in enumerate(rows.iter_slices(100_000) if rows.height else [rows]):
            sys.stdout.write(as_csv_text(part).write_csv(include_header=number == 0))
        sys.stdout.flush()
    except BrokenPipeError:
        raise  # The reader has seen enough, and Typer ends quietly.
    except OSError as error:
        with suppress(OSError):
            sys.stdout.close()  # Else Python tries the same bytes again on its way out.
        raise MpmError(
            f"The CSV was cut short: {error.strerror}. Write it to another disk, or free space."
        ) from error


def print_frame(rows: "pl.DataFrame") -> None:
    """Print the first rows. What all rows share stands once above them."""
    if rows.is_empty():
        say("No rows.")
        return
    filled = [each for each in rows if each.name not in _IDS and each.null_count() < rows.height]
    shared = [each for each in filled if rows.height == 1 or each.n_unique() == 1]
    varied = [each.head(_SHOWN_ROWS) for each in filled if rows.height > 1 and each.n_unique() > 1]
    facts = [f"{each.name}: {cell(each.head(1).to_list()[0])}" for each in shared]
    heading = plain(("\n" if rows.height == 1 else ", ").join(facts))
    console().print(heading, soft_wrap=not console().is_terminal)
    if not varied:
        return
    say()
    kept = _fitting(varied) if console().is_terminal else varied
    print_table(
        [_header(each.name) for each in kept], zip(*(each.to_list() for each in kept), strict=True)
    )
    cuts = [f"{_SHOWN_ROWS} of {rows.height:,} rows"] * (rows.height > _SHOWN_ROWS)
    cuts += [f"{len(kept)} of {len(varied)} columns"] * (len(kept) < len(varied))
    if cuts:
        say(f"Showing {' and '.join(cuts)}. --csv gives them all.", "dim")


def _header(name: str) -> str:
    """On a terminal, put a column's unit on a line of its own."""
    return name.replace("_usd_per_", "\nusd_per_") if console().is_terminal else name


def _fitting(columns: list["pl.Series"]) -> list["pl.Series"]:
    room = console().width + 2
    kept: list[pl.Series] = []
    for column in columns:
        widest = max(len(cell(value)) for value in column.to_list())
        is_prose = column.name in ("message", "reason", "passed_over")
        header = max(map(len, _header(column.name).splitlines()))
        room -= max(header, min(widest, _PROSE_WIDTH) if is_prose else widest) + 2
        if room < 0 and kept:
            break
        kept.append(column)
    return kept
