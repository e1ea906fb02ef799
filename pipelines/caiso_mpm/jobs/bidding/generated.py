"""The `generated_bids` job: the bids that the ISO inserts once a market has closed."""

from dataclasses import dataclass, replace

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.bids import (
    BID,
    HOUR,
    REGULATION,
    RESERVES,
    Bids,
    is_constrained_output,
)
from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.definitions.plants import without_parents
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome
from caiso_mpm.exact import to_float
from caiso_mpm.jobs.bidding.duties import duties_of
from caiso_mpm.jobs.bidding.submitted import of_market, on_market_close
from caiso_mpm.jobs.bidding.validation import Validated, validated
from caiso_mpm.jobs.price_indices import cost_prices, price_warnings
from caiso_mpm.rules.bidding import generated, insertions, obligations
from caiso_mpm.rules.bidding.clean import numbered
from caiso_mpm.rules.default_energy_bids.curves import FUEL_FREE, incremental_curves
from caiso_mpm.rules.default_energy_bids.variable_cost import variable_cost

_COMMITMENT = "commitment_costs"
_OBLIGATION = pl.col("obligation_mw")


@dataclass(frozen=True)
class Inserted:
    """What the ISO inserts."""

    self_schedules: pl.DataFrame
    segments: pl.DataFrame
    """The priced segments of energy and Ancillary Services."""
    ruc: pl.DataFrame
    """The contracted capacity that it bids into RUC at $0."""
    holes: pl.DataFrame
    """The ranges below a curve that must be covered, but cannot be costed."""
    exceptions: list[pl.DataFrame]
    is_provisional: bool


def compute(context: Context) -> Outcome:
    """Publish the priced segments that are inserted for one day and market."""
    bids = validated(context, context.market)
    if bids.submitted.energy_hours().is_empty():
        return without_bids("generated_bids", context.market)
    found = inserted(context, bids)
    beneath = found.self_schedules.with_columns(product=pl.lit("energy"))
    rows = numbered(found.segments).join(beneath, [*HOUR, "product"], "left")
    return Outcome({"generated_bids": rows}, found.exceptions, found.is_provisional)


def without_bids(table: str, market: str) -> Outcome:
    """Publish nothing yet, since bids that are not loaded do not show that nobody bid."""
    message = f"No {market} energy bids are loaded for the day, so {table} is empty. Load them."
    warning = exception("energy_bids", "no_bids", "warning", message)
    return Outcome({table: pl.DataFrame()}, [warning], is_provisional=True)


def inserted(context: Context, validation: Validated) -> Inserted:
    """Insert in the order in which bids rest on each other.

    Self-Schedules come first, then reserves, the energy that covers them, and last Regulation,
    which needs room within the energy bid.
    """
    units = without_parents(context.inputs.in_effect("resources", context.day))
    duties, exceptions = duties_of(context, units, _self_provided_day_ahead(context))
    # To add to one leg of a wheel would unbalance it again.
    hours, obliged = (
        each.join(validation.wheels, HOUR, "anti") for each in (duties.hours, duties.obliged)
    )
    duties = replace(duties, hours=hours, obliged=obliged)
    certifications = context.inputs.stated("ancillary_certifications", context.day)
    has_capacity_bids = not validation.submitted.capacity.is_empty()

    def services(products: tuple[str, ...], bids: Bids) -> pl.DataFrame:
        return insertions.services(
            products, duties, bids, certifications, units, context.parameters
        )

    bids = validation.standing.by_configuration(units)
    schedules = insertions.self_schedules(hours, duties.schedules, bids, units)
    bids = insertions.resting_on_energy(
        bids.with_self_schedules(schedules), validation.standing, units
    )
    reserves = services(RESERVES, bids)
    covered = reserves if has_capacity_bids else reserves.clear()
    flexible = units.filter(~is_constrained_output(context.parameters))
    owes_ruc = obliged.join(flexible, "resource_id", "semi").filter(context.market == "DAM")
    if context.market == "DAM":
        # A priced RUC bid lies above the contracted capacity, so the energy must cover both.
        priced = bids.capacity.filter(pl.col("price_usd_per_mw") > 0)
        covered = insertions.contracted_ruc(owes_ruc, bids, _OBLIGATION).join(priced, BID, "semi")
    energy, holes, unpriced = _energy(context, duties, bids, covered, units)
    curves = energy.with_columns(to_float(pl.col("price_usd_per_mwh"))).select(
        *HOUR, "from_mw", "to_mw", "price_usd_per_mwh"
    )
    bids = replace(bids, energy=pl.concat([bids.energy.select(curves.columns), curves]))
    if context.market == "RTM":
        # Real-time reserves without any energy bid would be erased (30.7.6.1).
        reserves = reserves.join(bids.energy_hours(), HOUR, "semi")
    ancillary = pl.concat([reserves, services(REGULATION, bids)])
    if lacks_capacity_bids := ancillary.height > 0 and not has_capacity_bids:
        message = (
            f"No {context.market} capacity bids are loaded for the day, so no Ancillary Service "
            "bid was generated. Load them; if nobody offered any, load one row of 0 MW."
        )
        exceptions.append(exception("capacity_bids", "no_capacity_bids", "warning", message))
        ancillary = ancillary.clear()
    due = pl.concat([duties.obliged.select(HOUR), schedules.select(HOUR), energy.select(HOUR)])
    silence = obligations.hours_without_bidders(due, validation.submitted)
    return Inserted(
        schedules,
        pl.concat([energy, ancillary], how="diagonal_relaxed"),
        insertions.contracted_ruc(owes_ruc, bids, pl.col("top_mw").clip(None, _OBLIGATION)),
        holes,
        [*exceptions, *unpriced, silence],
        is_provisional=lacks_capacity_bids or not silence.is_empty(),
    )


def _self_provided_day_ahead(context: Context) -> pl.DataFrame:
    """Return the valid day-ahead capacity bids, if real time has self-provision to cover."""
    if context.market == "RTM":
        offers = of_market(context.inputs, "capacity_bids", context.day, "DAM")
        if offers["price_usd_per_mw"].has_nulls():
            return validated(context, "DAM").standing.capacity
    return contract("capacity_bids").empty()


def _energy(
    context: Context,
    duties: insertions.Duties,
    bids: Bids,
    reserves: pl.DataFrame,
    units: pl.DataFrame,
) -> tuple[pl.DataFrame, pl.DataFrame, list[pl.DataFrame]]:
    """Price the energy that is lacking, at the fuel and allowance prices of the day's DEBs.

    Return it, the holes that could not be priced, and exceptions.
    """
    day, parameters = context.day, context.parameters
    obliged = obligations.unreflected(duties.obliged, bids, units)
    constrained = units.filter(is_constrained_output(parameters))
    costs = context.outputs.read(_COMMITMENT, _COMMITMENT, day, context.market)
    calculated, uncalculated = generated.calculated_energy(
        constrained, obliged, bids, costs, parameters
    )
    flexible = obliged.join(constrained, "resource_id", "anti")
    unbid = generated.unbid_ranges(flexible, bids)
    holes = insertions.holes(duties, bids, unbid).join(constrained, "resource_id", "anti")
    below = pl.concat([unbid, holes], how="diagonal")
    extensions = insertions.extensions(duties, bids, reserves, below, units)
    extensions = extensions.join(constrained, "resource_id", "anti")
    ranges = pl.concat([below, extensions], how="diagonal")
    short = units.join(ranges, "resource_id", "semi")
    prices = cost_prices(context, day, context.calculation_day)
    points = context.inputs.stated("operating_points", day)
    curves = incremental_curves(short, points, parameters, FUEL_FREE)
    cost = variable_cost(short, curves, prices, parameters)
    energy = generated.generated_energy(ranges, cost, parameters)
    exceptions = [
        *uncalculated,
        generated.uncosted(pl.concat([unbid, extensions], how="diagonal"), cost),
        generated.unbid_minimum_load(flexible, bids),
        *(price_warnings(context, prices) if short.height else ()),
    ]
    unfilled = holes.join(energy, [*HOUR, "from_mw"], "anti")
    return pl.concat([energy, calculated], how="diagonal_relaxed"), unfilled, exceptions


JOB = Job(
    name="generated_bids",
    description="The bids that the ISO inserts, such as for unbid Resource Adequacy capacity",
    cadence="day",
    has_markets=True,
    tables=("generated_bids",),
    compute=compute,
    due_on=on_market_close,
    upstream=(_COMMITMENT,),
    requires=("resources", ("energy_bids", "self_schedules")),
)
