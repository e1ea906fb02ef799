"""A peaker that may start twenty times a month, and an engine with a monthly energy limit."""

import polars as pl

from caiso_mpm.market_time import DAY, interval_starts, month_start
from caiso_mpm.sample.market import SampleMarket, Show
from caiso_mpm.sample.parts.default_energy_bids.lmp_history import price_shape

AFTER = ("default_energy_bids.fleet",)

_LIMITS = (("VALLEY_CT3", "starts", 20), ("NORTH_ENG1", "energy", 4000))


def add(market: SampleMarket) -> None:
    """Add `use_limits`, `commitment_terms` and the units' own `price_forecasts`."""
    month = month_start(market.day)
    limits = pl.DataFrame(_LIMITS, ["resource_id", "limit_type", "amount"], orient="row")
    limits = limits.with_columns(
        limit_period=pl.lit("monthly"), cause=pl.lit("environmental"), effective_from=month
    )
    market.add("use_limits", limits)
    market.add(
        "commitment_terms", limits.select("resource_id", min_up_minutes=120, min_down_minutes=60)
    )
    starts = interval_starts(month, month_start(month, 1) - DAY)
    lmp = price_shape(starts) * market.random("price forecast").lognormal(0, 0.15, len(starts))
    pnodes = market.tables["resources"].join(limits, on="resource_id").select("pnode")
    hours = starts.to_frame().with_columns(lmp_usd_per_mwh=lmp.round(2))
    market.add("price_forecasts", hours.join(pnodes, how="cross"))


def highlights(show: Show) -> list[str]:
    """Give the adders."""
    units = {"starts": "a start", "run_hours": "an hour", "energy": "a MWh"}
    adders = show("opportunity_costs")["resource_id", "adder_usd", "limit_type"].rows()
    listed = ", ".join(f"{unit} ${usd:,} {units[kind]}" for unit, usd, kind in adders)
    return [f"Opportunity costs: {listed}."]
