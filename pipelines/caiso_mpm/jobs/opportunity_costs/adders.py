"""Read which limits earn an opportunity cost on a day, and the adders published for them."""

from datetime import date

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.engine.context import Context
from caiso_mpm.jobs.commitment_costs.master_file import master_file
from caiso_mpm.market_time import month_start
from caiso_mpm.rules.commitment_costs.proxy import valid_elections
from caiso_mpm.rules.opportunity_costs.adders import adders_in_force
from caiso_mpm.rules.opportunity_costs.limits import eligibility
from caiso_mpm.rules.opportunity_costs.negotiated import (
    negotiated_adders,
    to_calculate,
    with_negotiated,
)

_KINDS = "bid_exemptions"


def limits_on(context: Context, day: date) -> pl.DataFrame:
    """Return a day's use limits, with a `reason` on each that gets no calculated adder."""
    return to_calculate(claims_on(context, day))


def claims_on(context: Context, day: date) -> pl.DataFrame:
    """Return a day's use limits and negotiated adders, with a `reason` on each that earns none."""
    inputs, parameters = context.inputs, context.parameters.on(day)
    limits = with_negotiated(
        inputs.in_effect("use_limits", day), inputs.in_effect("negotiated_opportunity_costs", day)
    )
    registered = contract("registered_costs").empty()
    if limits.height and (registered := inputs.stated("registered_costs", day)).height:
        registered = valid_elections(registered, master_file(inputs, day), parameters)
    exemptions = inputs.in_effect(_KINDS, day) if limits.height else contract(_KINDS).empty()
    resources = inputs.in_effect("resources", day)
    return eligibility(limits, resources, exemptions, registered, parameters)


def opportunity_adders(
    context: Context, resources: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the calculated and negotiated adders that apply on the day, and any warning."""
    claims = claims_on(context, context.day)
    today = first = to_calculate(claims)
    published = contract("opportunity_costs").empty()
    if today.height:
        first = limits_on(context, month_start(context.day))
        published = context.outputs.read("opportunity_costs", "opportunity_costs", context.day)
    agreed, unused = negotiated_adders(claims)
    adders, pending = adders_in_force(
        resources, today, first, published, agreed, context.parameters
    )
    return adders, pl.concat([pending, unused])
