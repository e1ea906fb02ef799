"""The `clean_bids` job, which publishes the bids that the market would use."""

import polars as pl

from caiso_mpm.definitions.bids import BID
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome
from caiso_mpm.jobs.bidding.generated import inserted, without_bids
from caiso_mpm.jobs.bidding.submitted import on_market_close, unknown_bidders
from caiso_mpm.jobs.bidding.validation import validated
from caiso_mpm.rules.bidding.clean import clean_bids, down_to, left_out, with_contracted_ruc
from caiso_mpm.rules.bidding.standing import demand_after, restated


def compute(context: Context) -> Outcome:
    """Validate and complete the bids of one day and market.

    The checks and insertions are made again here, so they cannot be older than the bids.
    """
    bids = validated(context, context.market)
    if bids.submitted.energy_hours().is_empty():
        return without_bids("clean_bids", context.market)
    found = inserted(context, bids)
    resources = context.inputs.in_effect("resources", context.day)
    holes = found.holes.with_columns(product=pl.lit("energy"))
    touched = pl.concat(each.select(BID) for each in (found.segments, found.ruc, holes)).unique()
    standing = restated(bids.standing, bids.standing.by_configuration(resources), touched)
    rows = clean_bids(
        with_contracted_ruc(down_to(standing, holes), found.ruc),
        demand_after(bids.demand, bids.breaches),
        bids.breaches,
        found.self_schedules,
        found.segments,
        context.parameters,
    )
    warnings = [left_out(bids.breaches), *unknown_bidders(context, bids.submitted)]
    return Outcome({"clean_bids": rows}, [*found.exceptions, *warnings], found.is_provisional)


JOB = Job(
    name="clean_bids",
    description="The bids that the market uses, after validation and insertion",
    cadence="day",
    has_markets=True,
    tables=("clean_bids",),
    compute=compute,
    due_on=on_market_close,
    upstream=("commitment_costs",),
    requires=(("energy_bids", "self_schedules"),),
)
