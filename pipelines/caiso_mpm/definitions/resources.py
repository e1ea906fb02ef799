"""Derive a resource's fuel, balancing area, emission rate and VOM from its Master File row."""

import polars as pl

from caiso_mpm.exact import EXACT, exact
from caiso_mpm.names import loose
from caiso_mpm.parameters import Parameters, definitions
from caiso_mpm.reuse import reused

_GAS_UNLESS_SAID = ("combined_cycle", "steam", "combustion_turbine", "reciprocating_engine")

IS_GAS_FIRED = (loose("fuel") == "naturalgas").fill_null(
    pl.col("technology").is_in(_GAS_UNLESS_SAID)
)
IS_IN_EIM = loose("baa") != "ciso"
CHARGE_AREA = pl.when(IS_IN_EIM).then(pl.lit("EIM")).otherwise(pl.lit("CISO"))
"""Whose Grid Management Charge applies (29.39(d))."""


def is_cost_only_rmr(parameters: Parameters) -> pl.Expr:
    """Tell whether a resource is RMR under the 2020 text of 39.7.1.6."""
    return pl.col("is_rmr") & parameters.flag("rmr.is_cost_only")


def emission_rate(parameters: Parameters) -> pl.Expr:
    """Return a gas unit's own emission rate, else the default."""
    default = exact(parameters.number("variable_cost.ghg_rate"))
    return exact("ghg_rate_t_per_mmbtu").fill_null(default)


@reused
def vom(resources: pl.DataFrame, parameters: Parameters) -> pl.Expr:
    """Return a resource's own variable O&M, else its technology's (39.7.1.1.2), else null."""
    lacking = resources.filter(pl.col("vom_usd_per_mwh").is_null())["technology"].unique().sort()
    defaults = {
        technology: format(parameters.number(f"vom.{technology}"), "f")
        for technology in lacking
        if f"vom.{technology}" in definitions()
    }
    default = pl.col("technology").replace_strict(defaults, default=None, return_dtype=pl.String)
    return exact("vom_usd_per_mwh").fill_null(default.cast(EXACT))
