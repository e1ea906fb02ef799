"""The `bid_checks` job, which lists each rule that a submitted bid breaks."""

from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome
from caiso_mpm.jobs.bidding.submitted import on_market_close, unknown_bidders, validated


def compute(context: Context) -> Outcome:
    """Check every bid of one trading day and market."""
    bids = validated(context, context.market)
    warnings = unknown_bidders(context, bids.submitted)
    if lacks_curves := bids.submitted.energy.is_empty():
        message = (
            f"No {context.market} energy bids are loaded for the day, so no supply curve was "
            "checked. Load them."
        )
        warnings.append(exception("energy_bids", "no_bids", "warning", message))
    return Outcome({"bid_checks": bids.breaches}, warnings, is_provisional=lacks_curves)


JOB = Job(
    name="bid_checks",
    description="The price limits and bidding rules that submitted bids break",
    cadence="day",
    has_markets=True,
    tables=("bid_checks",),
    compute=compute,
    due_on=on_market_close,
    requires=(("energy_bids", "self_schedules", "capacity_bids"),),
)
