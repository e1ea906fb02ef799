"""The body of each Airflow task. The home is `MPM_HOME`."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from math import ceil
from typing import TYPE_CHECKING

from airflow.sdk import AssetAlias, Context, get_current_context
from airflow.sdk.exceptions import AirflowFailException, AirflowSkipException

import caiso_mpm
from caiso_mpm.errors import DeliveryError, FetchError, MpmError, RunError, UsageError
from caiso_mpm.scheduling.assets import unannounced

if TYPE_CHECKING:
    from caiso_mpm.engine.runner import Task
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


def begin() -> None:
    """Check that this worker can open the home, so that the first failure names the cause."""
    _store()


def load_inbox() -> None:
    """Load the files in `inbox/`. A refused file fails this task and no other."""
    with _step() as shift:
        shift.load_inbox()
    # A retry would find the refused file gone, and turn green.
    _fail_for_good(shift.night.errors)


def fetch(source: str | None = None) -> None:
    """Download what the bids need of one source, or else the rest. A retry goes on from there."""
    with _step() as shift:
        if source:
            shift.fetch_for_bids(source)
        else:
            shift.fetch_rest()
    if shift.fetch_seconds_left <= get_current_context()["task"].retry_delay.total_seconds():
        # A retry would have no time to fetch anything, and would only delay the jobs.
        _fail_for_good(shift.night.errors)
    if shift.night.errors:
        raise FetchError("\n".join(shift.night.errors))


def publish(job: str) -> list[str]:
    """Run what is due of one job. Only success fires an Asset, so with nothing new it skips.

    If some periods were published and others failed, it returns the errors for `take_stock`.
    """
    from caiso_mpm.engine.job import job_named

    context = get_current_context()
    with _step() as shift:
        shift.publish([job_named(job)])
    if job_named(job) not in shift.jobs:
        raise AirflowSkipException(f"[nightly] jobs in mpm.toml leaves out {job}.")
    if not (events := unannounced(shift.store, job)):
        if shift.night.errors:
            raise RunError("\n".join(shift.night.errors))
        raise AirflowSkipException(f"{job} has nothing new to publish.")
    for asset, extra in events.items():
        context["outlet_events"][asset].extra = extra
    return shift.night.errors


def write_reports() -> None:
    """Write the page of each trading day published since this DAG run first published one."""
    from caiso_mpm.store.entries import Published

    with _step() as shift:
        entries, own = shift.store.log.entries, shift.store.publisher
        made = (n for n, e in enumerate(entries) if isinstance(e, Published) and e.publisher == own)
        shift.write_reports(caiso_mpm.Home().report, next(made, len(entries)))


def deliver() -> None:
    """Send the destination what the earlier tasks could not. Only this task fails for that."""
    from caiso_mpm.cli.console import report
    from caiso_mpm.cli.deliver import print_deliveries
    from caiso_mpm.operations.delivery import sending

    if "on" not in get_current_context()["params"]:  # A backfill is no night, and has no record.
        report(lambda: sending.deliver(_store()), print_deliveries)
        return
    with _step() as shift:
        shift.deliver()
    if shift.night.errors:
        raise DeliveryError("\n".join(shift.night.errors))


def take_stock(errors: Sequence[list[str] | None]) -> None:
    """List what is stale, and fail for the periods that the jobs could not do.

    If it does not fail, which alerts anyway, it alerts for an unpriced unit or a stale price.
    """
    with _step() as shift:
        shift.night.errors.extend(error for each in errors for error in each or ())
        shift.take_stock()
        if not shift.night.errors:
            shift.alert()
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
    cadence = "day" if form["job"] == "all" else job_named(form["job"]).cadence
    periods = list(periods_between(cadence, first, last))
    size = form["days_per_task"] if cadence == "day" else 1
    size = max(size, ceil(len(periods) / _MAX_MAPPED_TASKS))
    chunks = [periods[start : start + size] for start in range(0, len(periods), size)]
    return [[str(chunk[0].first), str(chunk[-1].last)] for chunk in chunks]


def backfill(days: Sequence[str] | None = None) -> None:
    """Publish one chunk, or the whole range, skipping what is published and current."""
    from caiso_mpm.cli.run import print_runs
    from caiso_mpm.engine.runner import raise_if_failed, run_tasks
    from caiso_mpm.operations.delivery.sending import try_to_deliver
    from caiso_mpm.store.disk import plain_disk_errors

    store = _store()
    try:
        with plain_disk_errors(store.root):
            work = _backfill_work(store, days)
            with _solves_in_the_log():
                results = run_tasks(store, work, reason="backfill", skip_current=True)
        print_runs(results)
        try_to_deliver(store)
        raise_if_failed(results)
    except (RunError, UsageError) as error:
        # The same inputs would fail in the same way.
        raise AirflowFailException(str(error)) from None


def _backfill_work(store: "Store", days: Sequence[str] | None) -> "list[Task]":
    from caiso_mpm.api.base import as_range
    from caiso_mpm.engine.job import job_named
    from caiso_mpm.operations.agenda import ready_tasks

    form = get_current_context()["params"]
    first, last = as_range(*days or (form["first_day"], form["last_day"]))
    market = None if form["market"] == "both" else form["market"]
    if form["job"] != "all":
        job = job_named(form["job"])
        return [(job, period) for period in job.periods(first, last, market)]
    try:
        work = ready_tasks(store, first, last, market, None)
    except RunError:
        if days:  # Only the whole range must have something to do.
            return []
        raise
    # A month may span chunks, so it waits for the pass over the whole range.
    return [(job, period) for job, period in work if not days or job.cadence == "day"]


def announce() -> None:
    """Fire the Assets of whatever this DAG run published and no earlier task announced.

    That is all of a backfill, a period that another job ran because it needed it, and the work of
    a task that died after publishing.
    """
    context = get_current_context()
    for asset, extra in unannounced(_store()).items():
        context["outlet_events"][AssetAlias(context["ti"].dag_id)].add(asset, extra=extra)


def _store() -> "Store":
    from caiso_mpm.store.home import Store

    running = get_current_context()["ti"]
    return Store(caiso_mpm.Home().path, f"{running.dag_id}/{running.run_id}")


@contextmanager
def _solves_in_the_log() -> Iterator[None]:
    from caiso_mpm.cli.console import progress_display
    from caiso_mpm.progress import showing

    with progress_display() as progress, showing(progress):
        yield


@contextmanager
def _step() -> Iterator["NightShift"]:
    from caiso_mpm.cli.nightly import print_steps
    from caiso_mpm.operations.nightly import NightShift
    from caiso_mpm.progress import silent
    from caiso_mpm.review.report.nights import record_night

    context = get_current_context()
    run = context["dag_run"]
    try:
        # A run that has been cleared gets its time for fetching afresh.
        name = f"{run.run_id} {run.clear_number}"
        shift = NightShift(_store(), night_of(context), silent, name)
    except MpmError as error:
        raise AirflowFailException(str(error)) from None
    with _solves_in_the_log():
        yield shift
    running = get_current_context()["ti"]
    step = f"{running.dag_id}/{running.task_id}"
    record_night(shift.store, shift.night, step, is_last=running.task_id == take_stock.__name__)
    print_steps(shift.night)


def _fail_for_good(errors: list[str]) -> None:
    if errors:
        raise AirflowFailException("\n".join(errors))
