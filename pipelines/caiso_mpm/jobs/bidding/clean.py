"""The `clean_bids` job, which publishes the bids that the market would use."""

from caiso_mpm.definitions.bids import BID
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome
from caiso_mpm.jobs.bidding.generated import inserted, without_bids
from caiso_mpm.jobs.bidding.submitted import on_market_close, unknown_bidders, validated
from caiso_mpm.rules.bidding.clean import clean_bids, left_out


def compute(context: Context) -> Outcome:
    """Validate and complete the bids of one day and market.

    The checks and insertions are made again here, so they cannot be older than the bids.
    """
    bids = validated(context, context.market)
    if bids.submitted.energy_hours().is_empty():
        return without_bids("clean_bids", context.market)
    found = inserted(context, bids)
    demand = bids.demand.join(bids.breaches.filter(effect="invalid"), BID, "anti")
    rows = clean_bids(
        bids.standing,
        demand,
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
