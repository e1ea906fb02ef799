"""The daily list of pending proposals, so that their deadlines can still be met."""

from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome
from caiso_mpm.rules.filings.proposals import open_proposals, pressing_deadlines


def compute(context: Context) -> Outcome:
    """List the proposals that are pending on a day, and warn of those whose deadline is near."""
    proposals = context.inputs.read("deb_proposals", None, None)
    pending = open_proposals(proposals, context.period, context.parameters)
    return Outcome({"open_proposals": pending}, pressing_deadlines(pending, context.parameters))


JOB = Job(
    name="open_proposals",
    description="Pending proposals of a Default Energy Bid, each with its next deadline",
    cadence="day",
    tables=("open_proposals",),
    compute=compute,
    due_on=lambda period: period.first,
    requires=("deb_proposals",),
)
