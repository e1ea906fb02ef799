"""The `bid_checks` job, which lists each rule that a submitted bid breaks."""

from collections.abc import Iterator

import polars as pl

from caiso_mpm.definitions.bids import MILEAGE, PRODUCT, Bids
from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.definitions.unchecked import passed_over
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome
from caiso_mpm.jobs.bidding.submitted import (
    of_market,
    on_market_close,
    registered_bidders,
    unknown_bidders,
)
from caiso_mpm.jobs.bidding.validation import DEMAND_TABLES, certified_capacity, validated
from caiso_mpm.rules.bidding.checks.commitment import commitment_breaches
from caiso_mpm.rules.bidding.checks.ramp_rates import ramp_breaches

_COSTS, _CERTIFIED = "commitment_costs", "ancillary_certifications"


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
    warnings += _unchecked(context, bids.submitted)
    owners = bids.demand.select("resource_id", "scheduling_coordinator").unique("resource_id")
    rows = pl.concat([bids.breaches, *_component_breaches(context)])
    rows = rows.join(owners, "resource_id", "left")
    return Outcome({"bid_checks": rows}, warnings, is_provisional=lacks_curves)


def _component_breaches(context: Context) -> Iterator[pl.DataFrame]:
    """Check ramp rates and commitment bids. The Master File stands in for one that is invalid."""
    inputs, day, market = context.inputs, context.day, context.market
    resources = registered_bidders(inputs, day)
    if (ramps := of_market(inputs, "ramp_rate_bids", day, market)).height:
        yield ramp_breaches(ramps, inputs.stated("ramp_rates", day), resources, context.parameters)
    if (offers := of_market(inputs, "commitment_bids", day, market)).height:
        costs = context.outputs.read(_COSTS, _COSTS, day, market)
        steps = inputs.stated("start_up_steps", day)
        yield commitment_breaches(offers, costs, steps, resources, day)


def _unchecked(context: Context, bids: Bids) -> Iterator[pl.DataFrame]:
    """Warn of each rule that was not applied because the Master File lacks what it compares."""
    inputs, day, market = context.inputs, context.day, context.market
    offers = of_market(inputs, "commitment_bids", day, market)
    needs = {
        _CERTIFIED: bids.capacity.filter(~PRODUCT.is_in([*MILEAGE, "ruc"])),
        "ramp_rates": of_market(inputs, "ramp_rate_bids", day, market),
        "start_up_steps": offers.filter(component="start_up"),
        _COSTS: offers.filter(pl.col("component").is_in(["start_up", "minimum_load"])),
    }
    for table, submitted in needs.items():
        if submitted.is_empty():
            continue
        if table == _COSTS:
            held = context.outputs.read(_COSTS, _COSTS, day, market).drop_nulls("cost_usd")
        elif table == _CERTIFIED:
            held = certified_capacity(context, bids, registered_bidders(inputs, day))
        else:
            held = inputs.stated(table, day)
        key = ["resource_id", "component"] if table == _COSTS else ["resource_id"]
        lacking = submitted.join(held, on=key, how="anti")["resource_id"]
        yield from passed_over(lacking, table, "their bids were not checked against it")


JOB = Job(
    name="bid_checks",
    description="The price limits and bidding rules that submitted bids break",
    cadence="day",
    has_markets=True,
    tables=("bid_checks",),
    compute=compute,
    due_on=on_market_close,
    upstream=(_COSTS,),
    requires=(
        (
            *("energy_bids", "self_schedules", "capacity_bids", *DEMAND_TABLES),
            *("ramp_rate_bids", "commitment_bids"),
        ),
    ),
)
