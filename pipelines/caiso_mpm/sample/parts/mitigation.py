"""The demo day's pre-market runs, in which one supplier marks up its bids in the load pocket."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np
import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.dated import in_effect
from caiso_mpm.market_time import (
    MARKET_RUNS,
    PACIFIC_NAME,
    RUN_MINUTES,
    calculation_day,
    day_start,
    interval_starts,
)
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.default_energy_bids.agreed import agreed
from caiso_mpm.rules.default_energy_bids.choice import published_bids
from caiso_mpm.rules.default_energy_bids.curves import incremental_curves
from caiso_mpm.rules.default_energy_bids.variable_cost import CostPrices, variable_cost
from caiso_mpm.rules.net_buyers import with_portfolio
from caiso_mpm.rules.price_indices.daily import gas_prices, ghg_price
from caiso_mpm.sample import grid
from caiso_mpm.sample.grid import Floats
from caiso_mpm.sample.market import SampleMarket, Show

AFTER = ("default_energy_bids.hydro", "opportunity_costs", "price_indices")

_PIVOTAL_PORTFOLIO, _POCKET, _MARKUP = "MERCHANT_GROUP", "COAST", 2.5
_MARKED_UP_HOURS, _PEAKER_HOURS = (17, 20), (15, 22)
_PEAKERS = ("combustion_turbine", "reciprocating_engine")
_AGREED = ("negotiated", "temporary")
_RESERVED_SHARE_OF_HYDRO = 0.1
_PRICE = pl.col("price_usd_per_mwh")
_ZONE = pl.col("resource_id").str.split("_").list.first()
_HOUR = pl.col("interval_start").dt.convert_time_zone(PACIFIC_NAME).dt.hour()


def add(market: SampleMarket) -> None:
    """Add `shift_factors`, `energy_bids`, `mpm_schedules`, `mpm_lmps` and `shadow_prices`."""
    resources = in_effect("resources", market.tables["resources"], market.day)
    resources = with_portfolio(resources, market.tables["portfolios"]).with_columns(zone=_ZONE)
    resources = resources.filter(pl.col("zone").is_in(grid.BUSES))
    market.add("shift_factors", _shift_factors(resources, day_start(market.day)))
    for name, runs in MARKET_RUNS.items():
        bids = _bids(market, resources, name)
        market.add("energy_bids", bids)
        units = resources.join(bids, on="resource_id", how="semi").sort("resource_id")
        for run in runs:
            for table, rows in _pre_market_run(market, units, bids, run):
                market.add(table, rows.with_columns(market_run=pl.lit(run)))


def highlights(show: Show) -> list[str]:
    """Tell of the day-ahead bid that was cut most."""
    bids = show("mitigated_bids").filter(market="DAM").with_columns(hour=_HOUR)
    cut = pl.col("bid_usd_per_mwh") - pl.col("mitigated_usd_per_mwh")
    bid = bids.filter(cut == cut.max()).row(0, named=True)
    test = show("path_assessments").filter(
        market="DAM", interval_start=bid["interval_start"], constraint_id=f"{_POCKET}_IMPORT"
    )
    return [
        f"At {bid['hour']}:00 {test['constraint_id'][0]} failed the path test, with "
        f"{', '.join(test['pivotal_portfolios'][0])} pivotal: {bid['resource_id']}'s bid was cut "
        f"from ${bid['bid_usd_per_mwh']:.2f} to ${bid['mitigated_usd_per_mwh']:.2f}."
    ]


def _shift_factors(resources: pl.DataFrame, since: datetime) -> pl.DataFrame:
    return pl.concat(
        resources.select(
            "pnode",
            constraint_id=pl.lit(line),
            effective_from=since,
            shift_factor=pl.col("zone").replace_strict(grid.BUSES, factors),
        ).unique()
        for line, factors in zip(grid.LIMITS_MW, grid.shift_factors(), strict=True)
    )


def _cost_curves(market: SampleMarket, resources: pl.DataFrame, name: str) -> pl.DataFrame:
    """Price each resource at its agreed Default Energy Bid, else its Variable Cost one."""
    tables, parameters = market.tables, Parameters(market.day)
    when = calculation_day(market.day, name), parameters

    def today(table: str) -> pl.DataFrame:
        return in_effect(table, tables[table], market.day)

    prices = CostPrices(
        gas_prices(
            today("fuel_regions"),
            tables["gas_quotes"],
            contract("posted_gas_prices").empty(),
            *when,
        ),
        ghg_price(tables["ghg_quotes"], contract("posted_ghg_prices").empty(), *when),
        today("grid_charges"),
    )
    curves = incremental_curves(resources, today("operating_points"), parameters)
    offers = [
        *(agreed(kind, resources, today("agreed_bids"), name) for kind in _AGREED),
        variable_cost(resources, curves, prices, parameters),
    ]
    segments = pl.concat(each.segments for each in offers).filter(time_of_use="on_peak")
    option = pl.col("option")
    chosen = published_bids(segments.filter(option == option.first().over("resource_id")))
    return chosen.select("resource_id", "from_mw", "to_mw", _PRICE.cast(pl.Float64))


def _bids(market: SampleMarket, resources: pl.DataFrame, name: str) -> pl.DataFrame:
    """All bid a little under their DEB, but for the pivotal supplier's evening markup."""
    shares = market.random(f"{name} bids").uniform(0.94, 1, resources.height)
    is_marked_up = (
        (pl.col("portfolio") == _PIVOTAL_PORTFOLIO)
        & (pl.col("zone") == _POCKET)
        & (pl.col("technology") != "hydro")
        & _HOUR.is_between(*_MARKED_UP_HOURS)
    )
    # The LMP option can set a DEB below the Variable Cost one.
    ranks_lmp = pl.col("deb_ranking").str.starts_with("lmp")
    share = pl.when(is_marked_up).then(_MARKUP).when(ranks_lmp).then(0.88).otherwise("share")
    return (
        _cost_curves(market, resources, name)
        .join(resources.sort("resource_id").with_columns(share=shares), on="resource_id")
        .join(interval_starts(market.day, market.day).to_frame(), how="cross")
        .with_columns((_PRICE * share).round(2), market=pl.lit(name))
        .sort("interval_start", "resource_id", "from_mw")
    )


def _pre_market_run(
    market: SampleMarket, units: pl.DataFrame, bids: pl.DataFrame, run: str
) -> Iterator[tuple[str, pl.DataFrame]]:
    starts = interval_starts(market.day, market.day, RUN_MINUTES[run]).to_frame()
    rows = starts.join(units, how="cross", maintain_order="left_right").with_columns(_conditions())
    hours = starts.select(_HOUR + pl.col("interval_start").dt.minute() / 60).to_series().to_numpy()
    shape = 0.66 + 0.34 * np.exp(-(((hours - 18.5) / 3.4) ** 2))
    noise = market.random(f"{run} load").normal(1, 0.003, len(hours))
    loads = sum(grid.PEAK_LOAD_MW.values()) * shape * noise
    dispatch, lmps, shadow_prices = _cleared(rows, bids, loads, run)

    rows = rows.with_columns(dispatch_mw=dispatch.ravel(), lmp_usd_per_mwh=lmps.ravel())
    previous = None if run == "DAM" else pl.col("dispatch_mw").shift().over("resource_id")
    yield "mpm_schedules", rows.with_columns(previous_dispatch_mw=previous)
    yield "mpm_lmps", rows.unique(["interval_start", "pnode"])
    for line, prices in zip(grid.LIMITS_MW, shadow_prices.T, strict=True):
        binding = starts.with_columns(
            constraint_id=pl.lit(line), cause=pl.lit("Base Case"), shadow_price_usd_per_mwh=prices
        )
        yield "shadow_prices", binding.filter(prices > 0)


def _conditions() -> list[pl.Expr]:
    """Peakers run in the evening, solar follows the sun, and hydro holds reserve."""
    technology, pmax = pl.col("technology"), pl.col("pmax_mw")
    hour = _HOUR + pl.col("interval_start").dt.minute() / 60
    sun = (1 - ((hour - 12.5) / 6.5) ** 2).clip(0)
    weather = pl.when(technology == "solar").then(sun).when(technology == "wind").then(0.4)
    reserve = pl.when(technology == "hydro").then(_RESERVED_SHARE_OF_HYDRO).otherwise(0)
    return [
        (~technology.is_in(_PEAKERS) | _HOUR.is_between(*_PEAKER_HOURS)).alias("is_committed"),
        (pmax * weather).round(1).alias("available_mw"),
        (pmax * reserve).round(1).alias("reserved_mw"),
    ]


def _cleared(
    rows: pl.DataFrame, bids: pl.DataFrame, loads: Floats, run: str
) -> tuple[Floats, Floats, Floats]:
    """Return the dispatch and LMP of each unit, and each line's shadow price, by interval."""

    def by_interval(value: pl.Expr) -> Floats:
        return rows.select(value.cast(pl.Float64)).to_numpy().reshape(len(loads), -1)

    is_on = pl.col("is_committed")
    floor = by_interval(is_on * pl.col("pmin_mw"))
    top = by_interval(is_on * (pl.coalesce("available_mw", "pmax_mw") - pl.col("reserved_mw")))
    ramp = by_interval(pl.col("ramp_mw_per_min").fill_null(np.inf) * RUN_MINUTES[run])

    blocks = bids.filter(_HOUR == 0)
    unit = blocks["resource_id"].rank("dense").to_numpy() - 1
    # A unit's first block reaches down to 0 MW, so that it carries the minimum load.
    is_first = blocks["resource_id"].is_first_distinct().to_numpy()
    start = np.where(is_first, 0, blocks["from_mw"])
    width = blocks["to_mw"].to_numpy() - start
    prices = bids["price_usd_per_mwh"].to_numpy().reshape(-1, blocks.height)

    clearing = grid.Clearing(blocks["zone"].to_list())
    dispatch: list[Floats] = []
    results = []
    for step, load in enumerate(loads):
        low, high = floor[step], top[step]
        if dispatch:
            reach = np.where((dispatch[-1] > 0) | (low == 0), dispatch[-1] + ramp[step], low)
            low, high = (dispatch[-1] - ramp[step]).clip(low, high), reach.clip(low, high)
        bounds = ((level[unit] - start).clip(0, width) for level in (low, high))
        results.append(clearing.clear(load, prices[step * RUN_MINUTES[run] // 60], *bounds))
        dispatch.append(np.bincount(unit, results[-1].mw).clip(0).round(2).astype(np.float64))
    return (
        np.array(dispatch),
        np.array([each.lmps[is_first] for each in results]),
        np.array([each.shadow_prices for each in results]),
    )
