"""The monthly informational filing, and the deadlines of pending proposals."""

import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome, once_finished
from caiso_mpm.jobs.opportunity_costs.adders import claims_on
from caiso_mpm.market_time import DAY, days_between
from caiso_mpm.rules.filings.proposals import late_responses, proposal_deadlines
from caiso_mpm.rules.filings.renegotiation import coordinator_changes, renegotiable
from caiso_mpm.rules.filings.values import (
    agreed_values,
    custom_voms,
    filing,
    maintenance_values,
    negotiated_values,
    opportunity_values,
    terminated_rates,
)

_OPPORTUNITY, _NEGOTIATED = "opportunity_costs", "negotiated_opportunity_costs"


def compute(context: Context) -> Outcome:
    """List what was established in a finished month, and the proposals open during it."""
    inputs, month, parameters = context.inputs, context.period, context.parameters
    resources = inputs.read("resources", month.first - DAY, month.last)
    values = [
        custom_voms(resources),
        # These may be set in any month, before or after those in which they apply.
        agreed_values(inputs.read("agreed_bids", None, None)),
        maintenance_values(inputs.read("maintenance_adders", None, None)),
    ]
    deadlines = proposal_deadlines(inputs.read("deb_proposals", None, None), month, parameters)
    warnings = [late_responses(deadlines)]
    for (day,), changes in coordinator_changes(resources, month).group_by("changed_on"):
        held = [
            agreed_values(inputs.stated("agreed_bids", day)),
            maintenance_values(inputs.stated("maintenance_adders", day)),
            negotiated_values(inputs.stated(_NEGOTIATED, day)),
        ]
        warnings.append(renegotiable(changes, held))
    if parameters.flag("ferc_filing.includes_opportunity_costs"):
        costs = context.outputs.read(_OPPORTUNITY, _OPPORTUNITY, month.first)
        values.append(opportunity_values(costs, month))
        values.append(negotiated_values(inputs.read(_NEGOTIATED, None, None)))
        if inputs.has_any("use_limits") or inputs.has_any(_NEGOTIATED):
            days = days_between(month.first, month.last + DAY)
            values.append(terminated_rates({day: claims_on(context, day) for day in days}))
        message = (
            "One of its Opportunity Costs could not be calculated, so the filing lacks it. "
            "Mend what the exceptions of opportunity_costs name, and restate."
        )
        missing = costs.filter(pl.col("status") == "missing")
        warnings.append(exceptions_for(missing, "resource_id", "not_filed", "warning", message))
    tables = {"ferc_filing": filing(values, month, parameters), "proposal_deadlines": deadlines}
    return Outcome(tables, warnings)


JOB = Job(
    name="ferc_filing",
    description="The negotiated values to file with FERC, and the deadlines of proposals",
    cadence="month",
    tables=("ferc_filing", "proposal_deadlines"),
    compute=compute,
    due_on=once_finished,
    upstream=(_OPPORTUNITY,),
    requires=("resources",),
)
