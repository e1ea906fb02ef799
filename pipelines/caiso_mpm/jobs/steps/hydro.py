"""Read what the Hydro Default Energy Bid is made of."""

import polars as pl

from caiso_mpm.jobs.context import Context
from caiso_mpm.jobs.steps.plants import stated
from caiso_mpm.rules.energy_bids.hydro import Hydro, hydro_components, latest_quotes


def hydro(context: Context, resources: pl.DataFrame, gas: pl.DataFrame) -> Hydro:
    """Return the quotes, hub weights and components of some resources."""
    inputs, day, last = context.inputs, context.day, context.calculation_day
    reservoirs = stated(inputs, "hydro_resources", day)
    rights = stated(inputs, "transmission_rights", day)
    latest = latest_quotes(inputs.read("power_quotes", None, last), day, last)
    found = hydro_components(resources, reservoirs, rights, latest, gas, context.parameters)
    if not (published := found.quotes["published_on"]).has_nulls():
        inputs.matters_from(min(published, default=last))
    return found
