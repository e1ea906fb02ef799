"""Print what loads, runs and restatements did."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeVar

from caiso_mpm.cli.console import print_table, say, warn
from caiso_mpm.errors import MpmError

if TYPE_CHECKING:
    from caiso_mpm.jobs.loading import LoadResult
    from caiso_mpm.jobs.restatement import StalePeriod
    from caiso_mpm.jobs.runner import RunResult

_SHOWN_WARNINGS = 8
_SHOWN_REASONS = 3

Result = TypeVar("Result")


def report(work: Callable[[], Result], show: Callable[[Result], None]) -> None:
    """Do some work and show its result, also where only a part of it succeeded."""
    try:
        result = work()
    except MpmError as error:
        if error.result is not None:
            show(error.result)
        raise
    show(result)


def print_loads(results: Sequence["LoadResult"]) -> None:
    """Print a line for each file that was loaded or skipped."""
    for each in results:
        if each.status == "skipped":
            say(f"skipped {each.name}: {each.notes[0]}")
        elif each.status == "loaded":
            counts = [
                f"{table.rows:,} row{'s' * (table.rows != 1)} of {name}"
                + (f", {table.replaced:,} earlier replaced" if table.replaced else "")
                for name, table in each.tables.items()
            ]
            say(f"loaded {each.name} as {each.load_id}: {'; '.join(counts)}")
            for note in each.notes:
                warn(note)


def print_runs(results: Sequence["RunResult"]) -> None:
    """Print a line for each period that was done, then each distinct exception once."""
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
        warn(f"{subject}: {message}")
    if len(found) > _SHOWN_WARNINGS:
        warn("There are more: `mpm show exceptions DAY` lists them all.")


def print_stale(stale: Sequence["StalePeriod"], limit: int | None = None) -> None:
    """Print stale periods with their first reasons."""
    rows = [(each.job, each.period, some(each.reasons, _SHOWN_REASONS, "; ")) for each in stale]
    print_table(("job", "period", "why"), rows[:limit], f"Stale periods: {len(stale)}")
    if limit and len(stale) > limit:
        say("`mpm restate --dry-run` lists them all.")


def some(items: Sequence[str], limit: int, separator: str = ", ") -> str:
    """Join the first few items, and count the rest."""
    rest = [f"and {len(items) - limit} more"] if len(items) > limit else []
    return separator.join([*items[:limit], *rest])
