"""Find out which of a market's bids stand."""

from dataclasses import dataclass, replace

import polars as pl

from caiso_mpm.definitions.bids import BID, HOUR, Bids, is_constrained_output
from caiso_mpm.definitions.plants import without_parents
from caiso_mpm.engine.context import Context
from caiso_mpm.jobs.bidding.duties import insertable_hours, scheduled_day_ahead
from caiso_mpm.jobs.bidding.submitted import (
    never_extended,
    not_in_effect,
    of_market,
    on_market_close,
    registered_bidders,
    submitted_bids,
)
from caiso_mpm.market_time import Period
from caiso_mpm.rules.bidding import insertions
from caiso_mpm.rules.bidding.checks import capacity, submission
from caiso_mpm.rules.bidding.checks.demand import demand_breaches, demand_curves, misplaced_demand
from caiso_mpm.rules.bidding.checks.energy import energy_breaches, overridden_breaches
from caiso_mpm.rules.bidding.checks.wheels import wheel_breaches
from caiso_mpm.rules.bidding.standing import after, demand_after, within_range

DEMAND_TABLES = "demand_bids", "demand_self_schedules", "virtual_bids"
_COSTS = "commitment_costs"


@dataclass(frozen=True)
class Validated:
    """One market's bids before and after validation, and the rules that they break."""

    submitted: Bids
    standing: Bids
    demand: pl.DataFrame
    """The demand and virtual bids as submitted, from `demand_curves`."""
    breaches: pl.DataFrame
    wheels: pl.DataFrame
    """The resources and hours whose bid stands as a leg of a Wheeling Through."""


def validated(context: Context, market: str) -> Validated:
    """Check the energy bids and each submission, and then the capacity bids that rest on them."""
    inputs, day, parameters = context.inputs, context.day, context.parameters
    submitted, resources = submitted_bids(inputs, day, market), registered_bidders(inputs, day)
    bids = within_range(submitted, resources, parameters)
    demand = demand_curves(*(of_market(inputs, table, day, market) for table in DEMAND_TABLES))
    details = of_market(inputs, "bid_details", day, market)
    listed = submission.listed_bids(bids, demand, resources, details)
    ratings = of_market(inputs, "intertie_ratings", day, market)
    closed = submission.out_of_service(ratings)
    found = [
        submission.out_of_effect(listed, not_in_effect(context, bids)[1]),
        _energy_breaches(context, bids, resources),
        demand_breaches(demand, parameters),
        submission.submission_breaches(listed, bids, closed, day, market, parameters),
    ]
    if "demand" in demand["product"]:
        found.append(
            misplaced_demand(listed, inputs.read("lap_demand", day, day), resources, ratings)
        )
    breaches = pl.concat(found)
    legs = listed.drop_nulls("wheeling_reference")
    if legs.height:
        wheels = wheel_breaches(legs, after(bids, breaches), demand_after(demand, breaches))
        breaches = pl.concat([breaches, wheels])
    standing = after(bids, breaches)
    if bids.capacity.height:
        standing, of_capacity = _with_capacity_checked(context, market, bids, standing, resources)
        breaches = pl.concat([breaches, of_capacity])
    closes_on = on_market_close(Period("day", day, market))
    breaches = submission.with_evidence_due(breaches, listed, closes_on, parameters)
    return Validated(
        submitted, standing, demand, breaches, standing.energy_hours().join(legs, HOUR, "semi")
    )


def certified_capacity(context: Context, bids: Bids, resources: pl.DataFrame) -> pl.DataFrame:
    """Return the certifications to which capacity bids are held, those that have lapsed at 0 MW."""
    table = "ancillary_certifications"
    current = listed = context.inputs.in_effect(table, context.day)
    if bids.capacity.join(current, "resource_id", "anti").height:
        listed = context.inputs.read(table, None, None)
    return capacity.certified_capacity(current, listed, resources)


def _energy_breaches(context: Context, bids: Bids, resources: pl.DataFrame) -> pl.DataFrame:
    """Check curves and Self-Schedules, allowing for those that the ISO replaces or leaves as is."""
    parameters = context.parameters
    found = energy_breaches(bids, resources, parameters)
    is_untouched = pl.col("resource_id").is_in(never_extended(context)["resource_id"].implode())
    found = found.filter(~is_untouched | (pl.col("effect") != "modified"))
    constrained = resources.filter(is_constrained_output(parameters)).join(
        found, "resource_id", "semi"
    )
    if constrained.is_empty():
        return found
    costs = context.outputs.read(_COSTS, _COSTS, context.day, context.market)
    replaced = constrained.join(costs.filter(component="minimum_load"), "resource_id", "semi")
    is_replaced = pl.col("resource_id").is_in(replaced["resource_id"].implode())
    own = Bids(
        bids.energy.filter(is_replaced), bids.self_schedules.filter(is_replaced), bids.capacity
    )
    return pl.concat([found.filter(~is_replaced), overridden_breaches(own, resources, parameters)])


def _with_capacity_checked(
    context: Context, market: str, bids: Bids, standing: Bids, resources: pl.DataFrame
) -> tuple[Bids, pl.DataFrame]:
    """Return the bids that stand once the capacity bids are checked, and the rules those break."""
    inputs, day, parameters = context.inputs, context.day, context.parameters
    certified = certified_capacity(context, bids, resources)
    contracts = inputs.read("capacity_contracts", day, day)

    def checked(generated: pl.DataFrame) -> tuple[Bids, pl.DataFrame]:
        offers = capacity.capacity_offers(
            bids, standing, generated, resources, certified, contracts, parameters
        )
        held, found = capacity.checked_offers(offers, market, parameters)
        # A bid that came late, for one, is invalid whatever it offers.
        valid = held.select(bids.capacity.columns).join(standing.capacity, BID, "semi")
        return replace(
            standing, capacity=valid.join(found.filter(effect="invalid"), BID, "anti")
        ), found

    if market == "DAM":
        return checked(bids.self_schedules.clear())
    units = without_parents(resources)
    hours, _ = insertable_hours(context, units)
    schedules = scheduled_day_ahead(context, units)

    def generated(beside: Bids) -> pl.DataFrame:
        return insertions.self_schedules(
            hours, schedules, beside.by_configuration(units), units
        ).sort(HOUR)

    # A Generated Self-Schedule leaves room for what is validly self-provided, which rests on it.
    whole = generated(replace(standing, capacity=standing.capacity.clear()))
    first = checked(whole)
    lowered = generated(first[0])
    return first if lowered.equals(whole) else checked(lowered)
