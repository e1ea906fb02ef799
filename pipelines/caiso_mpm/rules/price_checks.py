"""Whether LMPs are made up as 27.1.1 and Appendix C say.

A whole market has a million prices a day, so these checks stay in floats. Nothing is summed
across rows, and differences are rounded far below any tolerance before they are compared.
"""

import polars as pl

from caiso_mpm.names import loose
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.exceptions import exceptions_for
from caiso_mpm.rules.resources import IS_IN_EIM

_PLACES = 8
_INTERVAL = ["market_run", "interval_start"]
_LMP, _ENERGY, _CONGESTION, _LOSS, _GHG = (
    pl.col(f"{name}_usd_per_mwh") for name in ("lmp", "energy", "congestion", "loss", "ghg")
)
# OASIS fills the rows of a node that the run did not price with zeros.
_IS_ALL_ZERO = (_LMP == 0) & (_ENERGY == 0) & (_CONGESTION.fill_null(0) == 0)
_HAS_EIM_FORM = IS_IN_EIM & (pl.col("market_run") != "DAM")


def areas_of_nodes(pnode_areas: pl.DataFrame, resources: pl.DataFrame) -> pl.DataFrame:
    """Return the `baa` of each PNode that has one: its own row's, else that of a resource at it."""
    named = [each.select("pnode", "baa").sort("baa") for each in (pnode_areas, resources)]
    return pl.concat(named).unique("pnode", keep="first")


def price_checks(
    lmps: pl.DataFrame,
    areas: pl.DataFrame,
    loss_factors: pl.DataFrame,
    eim_prices: pl.DataFrame,
    parameters: Parameters,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the failures of each PNode and check, and warnings of losses left unchecked."""
    prices = lmps.join(areas.with_columns(area=loose("baa")), on="pnode", how="left").with_columns(
        pl.col("baa").fill_null("CISO"), pl.col("area").fill_null("ciso")
    )
    area_energy = _ENERGY.filter(~_IS_ALL_ZERO).median().over(*_INTERVAL, "area")
    prices = prices.with_columns(area_energy=area_energy)
    priced = prices.lazy().filter(~_IS_ALL_ZERO)
    losses = _with_loss_price(priced, loss_factors, eim_prices)

    tolerance = pl.lit(float(parameters.number("price_check.tolerance")))
    rounding = float(parameters.number("price_check.loss_factor_tolerance"))
    loss_price, energy = pl.col("loss_price"), pl.col("area_energy")
    total = _ENERGY + _CONGESTION + _LOSS + _GHG.fill_null(0)
    failures = [
        _failures(priced, "components_sum", _LMP, total, tolerance),
        _failures(priced, "energy_component", _ENERGY, energy, tolerance),
        _failures(prices.lazy().filter(_IS_ALL_ZERO), "all_zero", _ENERGY, energy, tolerance),
        _failures(
            losses.lazy(),
            "loss_component",
            _LOSS,
            pl.col("loss_factor") * loss_price,
            tolerance + rounding * loss_price.abs(),
        ),
    ]
    unchecked = losses.filter(loss_price.is_null()).select("baa", "market_run").unique()
    message = pl.format(
        "Some of its {} loss components were not checked, for want of eim_shadow_prices. "
        "Load them for each interval that has loss_factors.",
        "market_run",
    )
    warnings = exceptions_for(unchecked, "baa", "losses_unchecked", "warning", message)
    return pl.concat(failures).collect(), warnings


def _with_loss_price(
    prices: pl.LazyFrame, loss_factors: pl.DataFrame, eim_prices: pl.DataFrame
) -> pl.DataFrame:
    """Add what the loss factor multiplies: SMEC, or in the EIM SMEC + lambda - psi (Appendix C)."""
    factors = loss_factors.lazy().select(*_INTERVAL, "pnode", "loss_factor")
    terms = eim_prices.lazy().select(
        *_INTERVAL,
        area=loose("baa"),
        eim_terms=pl.col("power_balance_usd_per_mwh") - pl.col("export_allocation_usd_per_mwh"),
    )
    return (
        prices.filter(_LOSS.is_not_null())
        .join(factors, on=[*_INTERVAL, "pnode"])
        .join(terms, on=[*_INTERVAL, "area"], how="left")
        .with_columns(loss_price=_ENERGY + pl.when(_HAS_EIM_FORM).then("eim_terms").otherwise(0))
        .collect()
    )


def _failures(
    prices: pl.LazyFrame, check: str, found: pl.Expr, expected: pl.Expr, tolerance: pl.Expr
) -> pl.LazyFrame:
    difference = (found - expected).round(_PLACES)
    return (
        prices.filter(difference.abs() > tolerance.round(_PLACES))
        .select(
            "market_run",
            "pnode",
            "baa",
            worst_interval_start="interval_start",
            found_usd_per_mwh=found,
            expected_usd_per_mwh=expected.round(_PLACES),
            difference_usd_per_mwh=difference,
        )
        .sort(-pl.col("difference_usd_per_mwh").abs(), "worst_interval_start")
        .group_by("market_run", "pnode")
        .agg(pl.all().first(), failed_intervals=pl.len())
        .with_columns(check=pl.lit(check))
    )
