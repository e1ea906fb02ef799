"""Read a table about resources so that each configuration has its plant's rows."""

from datetime import date

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.jobs.context import Inputs
from caiso_mpm.rules.plants import for_configurations


def stated(inputs: Inputs, table: str, day: date) -> pl.DataFrame:
    """Return the rows of a dated or monthly table that hold for each resource on a day."""
    definition = contract(table)
    is_dated = "effective_from" in definition.key
    rows = inputs.in_effect(table, day) if is_dated else inputs.read(table, day, day)
    per = [
        name
        for name in definition.key
        if definition.columns[name].is_required and name not in ("resource_id", "effective_from")
    ]
    return for_configurations(rows, inputs.in_effect("resources", day), per)
