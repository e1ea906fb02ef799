"""The `mitigation` job, which replays a finished day's path tests and bid mitigation."""

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome, once_finished
from caiso_mpm.jobs.clearing.case import earlier_steps
from caiso_mpm.jobs.mitigation.pre_market import market_day
from caiso_mpm.jobs.mitigation.sources import pre_market_results, runs_to_clear
from caiso_mpm.market_time import Period
from caiso_mpm.rules.mitigation.replay import replay
from caiso_mpm.rules.mitigation.transfer_limit import transfer_limits

_TRANSFERS, _LIMITS = "eim_transfers", "eim_transfer_limits"


def compute(context: Context) -> Outcome:
    """Replay each market run of one market and day."""
    results = pre_market_results(context)
    day, of_inputs = market_day(context, results)
    found = replay(day, context.parameters)
    exceptions = [*found.exceptions, *results.exceptions, *of_inputs]
    limits = contract(_LIMITS).empty()
    if context.market == "RTM" and context.parameters.flag("mitigation.limits_eim_transfers"):
        transfers = context.inputs.read(_TRANSFERS, context.day, context.day, day.runs)
        limits = transfer_limits(transfers, found.subjects, day.resources)
        if transfers.is_empty():
            message = (
                f"mitigation.limits_eim_transfers is on, but there are no {_TRANSFERS} on this "
                "day, so no limit is computed. Load them, or turn it off."
            )
            exceptions.append(exception(_TRANSFERS, "no_rows", "warning", message))
    return Outcome({**found.tables, _LIMITS: limits}, exceptions, cleared_runs=[*results.cleared])


def _steps(context: Context) -> list[tuple[str, Period]]:
    """The replay does not read `generated_bids`, but users of its results count on that table."""
    clean = earlier_steps(context) if runs_to_clear(context) else [("clean_bids", context.period)]
    return [("generated_bids", context.period), *clean]


JOB = Job(
    name="mitigation",
    description="Which constraints were non-competitive, and whose bids were cut to what",
    cadence="day",
    has_markets=True,
    tables=("path_assessments", "competitive_lmps", "mitigated_bids", "mitigated_hours", _LIMITS),
    compute=compute,
    due_on=once_finished,
    upstream=("reference_levels", "net_buyers", "generated_bids", "clean_bids"),
    steps=_steps,
    unlisted=lambda context: () if runs_to_clear(context) else ("clean_bids",),
    stand_in="clearing",
    requires=("resources", ("mpm_schedules", "mpm_lmps")),
)
