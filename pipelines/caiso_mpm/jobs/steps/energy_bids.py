"""Read what each Default Energy Bid option needs, and choose among them."""

import polars as pl

from caiso_mpm.errors import RunError
from caiso_mpm.jobs.context import Context
from caiso_mpm.jobs.steps.lmp_history import lmp_quartiles
from caiso_mpm.rules.energy_bids.agreed import agreed
from caiso_mpm.rules.energy_bids.choice import choose, published_bids, ranking, unpriced_exceptions
from caiso_mpm.rules.energy_bids.curves import falling_inputs, incremental_curves
from caiso_mpm.rules.energy_bids.offer import offer
from caiso_mpm.rules.energy_bids.variable_cost import (
    CostPrices,
    frequently_mitigated,
    variable_cost,
)


def energy_bids(context: Context, prices: CostPrices) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the day's Default Energy Bids and their exceptions."""
    inputs, day, parameters = context.inputs, context.day, context.parameters
    resources = inputs.in_effect("resources", day)
    if resources.is_empty():
        raise RunError(
            "No resource is in effect on that day. Check effective_from and effective_to."
        )
    curves = incremental_curves(resources, inputs.in_effect("operating_points", day), parameters)
    cost = variable_cost(resources, curves, prices, parameters)
    adders = context.outputs.read("bid_adders", "bid_adders", day)
    bids = inputs.in_effect("agreed_bids", day)
    no_hydro = resources.with_columns(reason=pl.lit("the Hydro DEB is not implemented"))
    offers = {
        "variable_cost": cost,
        "frequently_mitigated": frequently_mitigated(resources, cost, adders),
        "negotiated": agreed("negotiated", resources, bids, context.market),
        "temporary": agreed("temporary", resources, bids, context.market),
        "hydro": offer("hydro", cost.segments.clear(), no_hydro),
    }
    exceptions = [falling_inputs(curves)]

    def quartiles_of(resource_ids: list[str]) -> pl.DataFrame:
        wanted = resources.filter(pl.col("resource_id").is_in(resource_ids))
        quartiles, warnings = lmp_quartiles(context, wanted, curves)
        exceptions.extend(warnings)
        return quartiles

    ranked = ranking(resources, day, parameters)
    choice = choose(ranked, offers, quartiles_of, context.market, parameters)
    return published_bids(choice.segments), [*exceptions, unpriced_exceptions(choice.unpriced)]
