"""Read what start-up, minimum load and transition costs are made of."""

from dataclasses import fields

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.jobs.context import Context
from caiso_mpm.market_time import month_start
from caiso_mpm.rules.commitment_costs.proxy import MasterFile
from caiso_mpm.rules.opportunity_costs.adders import adders_in_force


def master_file(context: Context) -> MasterFile:
    """Return the rows in effect on the period's first day."""
    tables = (field.name for field in fields(MasterFile))
    return MasterFile(*(context.inputs.in_effect(table, context.day) for table in tables))


def opportunity_adders(context: Context, resources: pl.DataFrame) -> pl.DataFrame:
    """Return the month's published opportunity costs, as they apply to each resource."""
    limits = context.inputs.in_effect("use_limits", month_start(context.day))
    published = (
        context.outputs.read("opportunity_costs", "opportunity_costs", context.day)
        if limits.height
        else contract("opportunity_costs").empty()
    )
    return adders_in_force(resources, limits, published)
