"""The daily checks of submissions to the Energy Imbalance Market."""

import polars as pl

from caiso_mpm.definitions.bids import Bids, bidders
from caiso_mpm.definitions.unchecked import not_run, passed_over
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome, once_finished
from caiso_mpm.jobs.bidding.published import read_clean_bids
from caiso_mpm.market_time import Period
from caiso_mpm.rules.eim_checks import base_schedule_checks, intertie_checks, outage_checks

_CLEAN, _RANGE = "clean_bids", "outside_bid_range"


def compute(context: Context) -> Outcome:
    """Check a day's base schedules and intertie bids, and the outages that start on it."""
    inputs, day, parameters = context.inputs, context.day, context.parameters
    resources = inputs.in_effect("resources", day)
    clean = read_clean_bids(context, day, "RTM")
    bids = Bids.of_clean(clean.rows).levels_by_bidder(resources).drop_nulls("top_mw")
    notices = inputs.read("eim_outage_notices", day, day).filter(starts_on=day)
    interties, unchecked = intertie_checks(bids, resources, inputs.in_effect("eim_interties", day))
    schedules = inputs.read("base_schedules", day, day)
    undated = schedules.filter(pl.col("submitted_at").is_null())["resource_id"]
    gaps = [
        unchecked,
        *not_run("base_schedules", {"base_schedules": not schedules.is_empty()}),
        *not_run("eim_interties", {"valid RTM energy_bids": not bids.is_empty()}),
        *passed_over(undated, "base_schedules.submitted_at", "their deadlines were not checked"),
        *passed_over(
            bids.join(bidders(resources), on="resource_id", how="anti")["resource_id"],
            "resources",
            "their bids were not checked against 29.34(i)",
        ),
    ]
    broken = base_schedule_checks(schedules, bids, resources, parameters)
    if clean.rows.is_empty() and clean.left_out.is_empty() and schedules["is_participating"].any():
        # Bids that are not loaded do not show that nobody bid.
        broken = broken.filter(pl.col("code") != _RANGE)
        gaps += not_run(_RANGE, {"RTM energy_bids": False})
    findings = [
        broken,
        interties,
        outage_checks(notices, parameters),
    ]
    return Outcome({"eim_checks": pl.concat(findings, how="diagonal")}, gaps)


def _steps(context: Context) -> list[tuple[str, Period]]:
    return [(_CLEAN, Period("day", context.day, "RTM"))]


JOB = Job(
    name="eim_checks",
    description="Base schedules, intertie bids and outage notices that break a rule of the EIM",
    cadence="day",
    tables=("eim_checks",),
    compute=compute,
    due_on=once_finished,
    upstream=(_CLEAN,),
    steps=_steps,
    unlisted=lambda _: (_CLEAN,),
    requires=(("base_schedules", "eim_interties", "eim_outage_notices"),),
)
