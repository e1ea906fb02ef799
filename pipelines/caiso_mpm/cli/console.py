"""Print to the terminal. Users' text is never read as markup or as control characters."""

import json
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import TypeVar

from rich import box
from rich.console import Console
from rich.progress import MofNCompleteColumn, TaskID
from rich.progress import Progress as Bars
from rich.table import Table
from rich.text import Text

from caiso_mpm.display import cell as cell
from caiso_mpm.errors import MpmError
from caiso_mpm.progress import Progress

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_SECONDS_BETWEEN_LINES = 5
_UNBOUNDED = 10_000
Result = TypeVar("Result")


def console(*, stderr: bool = False) -> Console:
    """Return a console on the streams as they are now."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def plain(text: str, style: str = "") -> Text:
    """Return text that a terminal can only display."""
    return Text(_CONTROL.sub(lambda found: f"\\x{ord(found[0]):02x}", text), style)


def say(text: str = "", style: str = "") -> None:
    """Print a line of the result."""
    console().print(plain(text, style), soft_wrap=True)


def warn(text: str) -> None:
    """Print a warning."""
    console(stderr=True).print(Text.assemble(("warning: ", "yellow"), plain(text)), soft_wrap=True)


def complain(text: str) -> None:
    """Print an error."""
    console(stderr=True).print(Text.assemble(("error: ", "bold red"), plain(text)), soft_wrap=True)


def print_json(result: object) -> None:
    """Print a result's fields as one JSON object, in ASCII so that any terminal can carry it."""
    from pydantic_core import to_jsonable_python

    print(json.dumps(to_jsonable_python(result), indent=1))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> None:
    """Print rows under headers. Off a terminal nothing is wrapped or cut."""
    rows = list(rows)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for number, header in enumerate(headers):
        is_numeric = any(type(row[number]) in (int, float, Decimal) for row in rows)
        table.add_column(plain(header), justify="right" if is_numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*(plain(cell(value)) for value in row))
    if title:
        say(title, "bold")
    out = console()
    if out.is_terminal:
        out.print(table)
        return
    out.width = _UNBOUNDED
    with out.capture() as captured:
        out.print(table)
    sys.stdout.writelines(f"{line.rstrip()}\n" for line in captured.get().splitlines())


@contextmanager
def progress_display() -> Iterator[Progress]:
    """Show progress as bars on a terminal, and elsewhere as a plain line every few seconds."""
    errors = console(stderr=True)
    if not errors.is_terminal:
        last = time.monotonic()

        def line(task: str, done: int, total: int) -> None:
            nonlocal last
            if done < total and time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
                last = time.monotonic()
                errors.print(task if total == 1 else f"{task}: {done} of {total}")

        yield line
        return
    columns = (*Bars.get_default_columns()[:2], MofNCompleteColumn())
    bars = Bars(*columns, console=errors, transient=True, redirect_stdout=False)
    tasks: dict[str, TaskID] = {}

    def bar(task: str, done: int, total: int) -> None:
        if task not in tasks:
            tasks[task] = bars.add_task(task)
        bars.update(tasks[task], completed=done, total=total)
        if done < total:
            bars.start()
        else:
            bars.remove_task(tasks.pop(task))
            if not tasks:
                bars.stop()

    try:
        yield bar
    finally:
        if bars.live.is_started:
            bars.stop()


def report(work: Callable[[], Result], show: Callable[[Result], None]) -> None:
    """Do some work and show its result, also where only a part of it succeeded."""
    try:
        result = work()
    except MpmError as error:
        if error.result is not None:
            show(error.result)
        raise
    show(result)


def some(items: Sequence[str], limit: int, separator: str = ", ") -> str:
    """Join the first few items, and count the rest."""
    rest = [f"and {len(items) - limit} more"] if len(items) > limit else []
    return separator.join([*items[:limit], *rest])
