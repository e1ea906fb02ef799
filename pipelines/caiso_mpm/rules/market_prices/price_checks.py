"""Check that each LMP is made up of its components as 27.1.1 and Appendix C prescribe.

A whole market has a million prices a day, so these checks stay in floats. Nothing is summed
across rows, and differences are rounded far below any tolerance before they are compared.
"""

import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.definitions.resources import IS_IN_EIM
from caiso_mpm.names import loose
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.market_prices.absent_prices import (
    IS_ALL_ZERO,
    PRICE_KEY,
    absent_prices,
    with_areas,
)
from caiso_mpm.rules.mitigation.decomposition import COMPETITIVE, congestion
from caiso_mpm.rules.mitigation.network import SHADOW_PRICE, Network

_PLACES = 8
_INTERVAL = ["market_run", "interval_start"]
_LMP, _ENERGY, _CONGESTION, _LOSS, _GHG = (
    pl.col(f"{name}_usd_per_mwh") for name in ("lmp", "energy", "congestion", "loss", "ghg")
)
_LAMBDA, _PSI = pl.col("power_balance_usd_per_mwh"), pl.col("export_allocation_usd_per_mwh")
_HAS_EIM_FORM = IS_IN_EIM & (pl.col("market_run") != "DAM")


def price_checks(
    lmps: pl.DataFrame,
    areas: pl.DataFrame,
    loss_factors: pl.DataFrame,
    eim_prices: pl.DataFrame,
    expected: pl.DataFrame,
    parameters: Parameters,
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the failures of each PNode and check, and warnings of what was left unchecked.

    `expected` is from `expected_congestion`.
    """
    reference = _ENERGY.filter(~IS_ALL_ZERO).median().over(*_INTERVAL, "area")
    prices = with_areas(lmps.lazy().filter(_ENERGY.is_not_null()), areas).with_columns(
        reference=reference
    )
    energy = pl.col("reference")
    if parameters.flag("price_check.energy_is_system_wide"):
        of_iso = energy.filter(~IS_IN_EIM).first().over(_INTERVAL)
        of_all = _ENERGY.filter(~IS_ALL_ZERO).median().over(_INTERVAL)
        prices = prices.with_columns(reference=pl.coalesce(of_iso, of_all))
    terms = eim_prices.lazy().select(*_INTERVAL, _LAMBDA, _PSI, area=loose("baa"))
    prices = prices.join(terms, on=[*_INTERVAL, "area"], how="left").collect().lazy()
    zeros = absent_prices(lmps.lazy(), areas).lazy()
    priced, absent = prices.join(zeros, PRICE_KEY, "anti"), prices.join(zeros, PRICE_KEY, "semi")

    # In an EIM area, Appendix C adds the shadow prices of its power balance and of its exports.
    balance = pl.when(_HAS_EIM_FORM).then(_LAMBDA).otherwise(0)
    loss_price = _ENERGY + balance - pl.when(_HAS_EIM_FORM).then(_PSI).otherwise(0)
    factors = loss_factors.lazy().select(*PRICE_KEY, "loss_factor")
    losses = priced.filter(_LOSS.is_not_null()).join(factors, on=PRICE_KEY)
    congested = priced.filter(_CONGESTION.is_not_null()).join(expected.lazy(), on=PRICE_KEY)

    # Our texts do not say whether an EIM area's power balance counts as congestion: either passes.
    flows = pl.col("expected")
    is_with_balance = (_CONGESTION - flows - balance).abs() < (_CONGESTION - flows).abs()

    tolerance, loss_rounding, shift_rounding = (
        pl.lit(float(parameters.number(f"price_check.{name}")))
        for name in ("tolerance", "loss_factor_tolerance", "shift_factor_tolerance")
    )
    total = _ENERGY + _CONGESTION + _LOSS + _GHG.fill_null(0)
    failures = [
        _failures(priced, "components_sum", _LMP, total, tolerance),
        _failures(priced, "energy_component", _ENERGY, energy, tolerance),
        _failures(absent, "all_zero", _ENERGY, energy, pl.lit(-1.0)),
        _failures(
            losses,
            "loss_component",
            _LOSS,
            pl.col("loss_factor") * loss_price,
            tolerance + loss_rounding * loss_price.abs(),
        ),
        _failures(
            congested,
            "congestion_component",
            _CONGESTION,
            pl.when(is_with_balance).then(flows + balance).otherwise(flows),
            tolerance + shift_rounding * pl.col("shadow_prices"),
        ),
    ]
    warnings = [
        _without_eim_prices(losses),
        _without_components(lmps),
        _unchecked(priced, factors, "loss", "loss_factors"),
        _unchecked(priced, expected.lazy(), "congestion", "shadow_prices with shift_factors"),
    ]
    return pl.concat(failures).collect(), warnings


def expected_congestion(
    lmps: pl.DataFrame, shadow_prices: pl.DataFrame, network: Network
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the congestion component that 27.1.1.3 gives each price, and any warning.

    An interval is left out if it has no `shadow_prices`, or if a binding constraint has no shift
    factors. The column `shadow_prices` is the interval's sum of them.
    """
    unmodelled = network.binding.filter(pl.col("factor_set").is_null())
    totals = (
        shadow_prices.group_by(_INTERVAL)
        .agg(shadow_prices=pl.col(SHADOW_PRICE).abs().sum())
        .join(unmodelled, on=_INTERVAL, how="anti")
    )
    known = lmps.select(PRICE_KEY).join(totals, on=_INTERVAL)
    parts = [known.clear().with_columns(expected=0.0)]
    for (run,), rows in known.group_by("market_run"):
        binding = network.binding.filter(market_run=run).with_columns(is_competitive=True)
        found = congestion(binding, network).at(rows)
        parts.append(found.select(*known.columns, expected=pl.col(COMPETITIVE).cast(pl.Float64)))
    message = pl.format(
        "It binds in {} without shift_factors, so the congestion components of those intervals "
        "were not checked. Load its shift factors.",
        "market_run",
    )
    lacking = unmodelled.join(lmps.filter(_CONGESTION.is_not_null()), on=_INTERVAL, how="semi")
    warnings = exceptions_for(lacking, "constraint_id", "congestion_unchecked", "warning", message)
    return pl.concat(parts), warnings


def _unchecked(prices: pl.LazyFrame, held: pl.LazyFrame, part: str, needed: str) -> pl.DataFrame:
    """Warn of the components for which there was nothing to compare."""
    given = prices.filter(pl.col(f"{part}_usd_per_mwh").is_not_null()).select(PRICE_KEY)
    counts = given.join(held, on=PRICE_KEY, how="anti").group_by("market_run").len().collect()
    message = pl.format(
        f"The {part} component of {{}} of the {{}} prices was not checked, for want of {needed}. "
        "Load them, and run `mpm restate`.",
        "len",
        "market_run",
    )
    counts = counts.with_columns(check=pl.lit(f"{part}_component"))
    return exceptions_for(counts, "check", "not_checked", "warning", message)


def _without_eim_prices(prices: pl.LazyFrame) -> pl.DataFrame:
    unchecked = prices.filter(_HAS_EIM_FORM, _LAMBDA.is_null()).select("baa", "market_run").unique()
    message = pl.format(
        "Some of its {} loss components were not checked, for want of eim_shadow_prices. "
        "Load them for each interval that has loss_factors.",
        "market_run",
    )
    return exceptions_for(unchecked.collect(), "baa", "losses_unchecked", "warning", message)


def _without_components(lmps: pl.DataFrame) -> pl.DataFrame:
    bare = lmps.filter((_ENERGY + _CONGESTION + _LOSS).is_null()).group_by("market_run").len()
    message = pl.format(
        "{} of the {} prices lack an energy, congestion or loss component, so they were not fully "
        "checked. Load the LMPs with their components.",
        "len",
        "market_run",
    )
    return exceptions_for(
        bare.with_columns(table=pl.lit("lmps")), "table", "no_components", "warning", message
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
