"""The body of each Airflow task. The home is `MPM_HOME`."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from math import ceil
from typing import TYPE_CHECKING

from airflow.sdk import Context, get_current_context
from airflow.sdk.exceptions import AirflowFailException, AirflowSkipException

import caiso_mpm
from caiso_mpm.errors import FetchError, MpmError, RunError, UsageError
from caiso_mpm.scheduling.wiring import BACKFILLED, asset_of

if TYPE_CHECKING:
    from caiso_mpm.operations.nightly import NightShift
    from caiso_mpm.store.home import Store

_MAX_MAPPED_TASKS = 1024
"""Airflow's default `max_map_length`."""

# At Airflow's level of INFO, its import alone buries a task's log under hundreds of lines.
logging.getLogger("great_expectations").setLevel(logging.WARNING)


def night_of(context: Context) -> date:
    """Return the evening that a run is for. Airflow's own `ds` is UTC, and so a day ahead."""
    from caiso_mpm.market_time import PACIFIC, parse_day

    if on := context["params"].get("on"):
        return parse_day(on)
    run = context["dag_run"]
    return (run.logical_date or run.run_after).astimezone(PACIFIC).date()


def begin() -> int:
    """Return the length of the home's log, by which later tasks tell what is new."""
    return len(_store().log.entries)


def load_inbox() -> None:
    """Load the files in `inbox/`. A refused file fails this task and no other."""
    with _step() as shift:
        shift.load_inbox()
    # A retry would find the refused file gone, and turn green.
    _fail_for_good(shift.night.errors)


def fetch(source: str) -> None:
    """Download one source. A retry asks only for the rest."""
    with _step() as shift:
        shift.fetch(source)
    if shift.night.errors:
        raise FetchError("\n".join(shift.night.errors))


def publish(job: str, began_at: int) -> list[str]:
    """Run what is due of one job. Only success fires an Asset, so with nothing new it skips.

    If some periods were published and others failed, it returns the errors for `take_stock`.
    """
    from caiso_mpm.engine.job import job_named

    context = get_current_context()
    with _step() as shift:
        shift.publish([job_named(job)])
    if not (tables := _published_since(began_at, job)):
        if shift.night.errors:
            raise RunError("\n".join(shift.night.errors))
        raise AirflowSkipException(f"{job} has nothing new to publish.")
    for table, periods in tables.items():
        context["outlet_events"][asset_of(table)].extra = {"periods": [*periods]}
    return shift.night.errors


def write_reports(began_at: int) -> None:
    """Write the page of each trading day that the run published. A failure is a warning."""
    with _step() as shift:
        shift.write_reports(caiso_mpm.Home().report, began_at)


def take_stock(errors: Sequence[list[str] | None]) -> None:
    """List what is stale, and fail for the periods that the jobs could not do."""
    with _step() as shift:
        shift.night.errors.extend(error for each in errors for error in each or ())
        shift.take_stock()
    _fail_for_good(shift.night.errors)


def split_range() -> list[list[str]]:
    """Return the first and last day of each chunk. No month or quarter is in two."""
    from caiso_mpm.api.base import as_range
    from caiso_mpm.engine.job import job_named
    from caiso_mpm.market_time import periods_between

    form = get_current_context()["params"]
    try:
        first, last = as_range(form["first_day"], form["last_day"])
    except UsageError as error:
        raise AirflowFailException(str(error)) from None
    cadence = job_named(form["job"]).cadence
    periods = list(periods_between(cadence, first, last))
    size = form["days_per_task"] if cadence == "day" else 1
    size = max(size, ceil(len(periods) / _MAX_MAPPED_TASKS))
    chunks = [periods[start : start + size] for start in range(0, len(periods), size)]
    return [[str(chunk[0].first), str(chunk[-1].last)] for chunk in chunks]


def backfill(days: Sequence[str] | None = None) -> None:
    """Publish one chunk, or the whole range, skipping what is published and current."""
    from caiso_mpm.cli.console import report
    from caiso_mpm.cli.run import print_runs

    form = get_current_context()["params"]
    first, last = days or (form["first_day"], form["last_day"])
    market = None if form["market"] == "both" else form["market"]
    try:
        report(
            lambda: caiso_mpm.Home().run(first, last, market=market, job=form["job"]), print_runs
        )
    except (RunError, UsageError) as error:
        # The same inputs would fail in the same way.
        raise AirflowFailException(str(error)) from None


def announce(began_at: int) -> None:
    """Fire the Asset of each table that the backfill published."""
    context = get_current_context()
    for table, periods in _published_since(began_at).items():
        context["outlet_events"][BACKFILLED].add(asset_of(table), extra={"periods": [*periods]})


def _store() -> "Store":
    from caiso_mpm.store.home import Store

    return Store(caiso_mpm.Home().path)


@contextmanager
def _step() -> Iterator["NightShift"]:
    from caiso_mpm.cli.nightly import print_steps
    from caiso_mpm.operations.nightly import NightShift
    from caiso_mpm.progress import silent

    try:
        shift = NightShift(_store(), night_of(get_current_context()), silent)
    except MpmError as error:
        raise AirflowFailException(str(error)) from None
    yield shift
    print_steps(shift.night)


def _published_since(position: int, job: str | None = None) -> dict[str, list[str]]:
    """Return each table's new periods. The log also knows those of an attempt that died."""
    from caiso_mpm.operations.nightly import published_since

    periods = defaultdict(set)
    for entry in published_since(_store(), position):
        if job in (None, entry.job):
            for table in entry.tables:
                periods[table].add(entry.period)
    return {table: sorted(each) for table, each in periods.items()}


def _fail_for_good(errors: list[str]) -> None:
    if errors:
        raise AirflowFailException("\n".join(errors))
