"""The demo day's energy bids, which one supplier marks up in the load pocket."""

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.dated import in_effect
from caiso_mpm.market_time import (
    MARKETS,
    calculation_day,
    interval_starts,
)
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.default_energy_bids.agreed import agreed
from caiso_mpm.rules.default_energy_bids.choice import published_bids
from caiso_mpm.rules.default_energy_bids.curves import incremental_curves
from caiso_mpm.rules.default_energy_bids.variable_cost import CostPrices, variable_cost
from caiso_mpm.rules.net_buyers import with_portfolio
from caiso_mpm.rules.price_indices.daily import gas_prices, ghg_price
from caiso_mpm.sample.market import HOUR, SampleMarket, Show
from caiso_mpm.sample.parts.clearing import PEAK_LOAD_MW, ZONE

AFTER = ("clearing", "opportunity_costs", "price_indices")

_PIVOTAL_PORTFOLIO, _POCKET, _MARKUP = "MERCHANT_GROUP", "COAST", 2.5
_MARKED_UP_HOURS = {"DAM": (17, 20), "RTM": (20, 20)}
"""Real time is cleared again only where the sets of bids differ, so one hour keeps it quick."""
_SLOW_UNIT, _SLOW_UNIT_HOURS = "COAST_ST1", (17, 21)
"""It bids in real time only for the evening, so STUC has nothing to decide before."""
_CHARGE_PRICE, _DISCHARGE_PRICE = 38, 55
_AGREED = ("negotiated", "temporary")
_PRICE = pl.col("price_usd_per_mwh")


def add(market: SampleMarket) -> None:
    """Add `energy_bids`. No pre-market files are added, so the demo clears its own."""
    resources = in_effect("resources", market.tables["resources"], market.day)
    resources = with_portfolio(resources, market.tables["portfolios"]).with_columns(zone=ZONE)
    for name in MARKETS:
        bids = _bids(market, resources.filter(ZONE.is_in(list(PEAK_LOAD_MW))), name)
        is_by_day = ~HOUR.is_between(*_SLOW_UNIT_HOURS)
        market.add("energy_bids", bids.remove(is_by_day, market="RTM", resource_id=_SLOW_UNIT))


def highlights(show: Show) -> list[str]:
    """Tell of the day-ahead bid that was cut most."""
    bids = show("mitigated_bids").filter(market="DAM").with_columns(hour=HOUR)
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


def _cost_curves(market: SampleMarket, resources: pl.DataFrame, name: str) -> pl.DataFrame:
    """Price each generator at its agreed Default Energy Bid, else its Variable Cost one."""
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
    curve = "resource_id", "from_mw", "to_mw", _PRICE.cast(pl.Float64)
    batteries = resources.filter(technology="storage")
    return pl.concat(
        [
            chosen.join(batteries, "resource_id", "anti").select(curve),
            batteries.with_columns(
                from_mw="pmin_mw", to_mw=0.0, price_usd_per_mwh=_CHARGE_PRICE
            ).select(curve),
            batteries.with_columns(
                from_mw=0.0, to_mw="pmax_mw", price_usd_per_mwh=_DISCHARGE_PRICE
            ).select(curve),
        ]
    )


def _bids(market: SampleMarket, resources: pl.DataFrame, name: str) -> pl.DataFrame:
    """All bid a little under their DEB, but for the pivotal supplier's evening markup."""
    shares = market.random(f"{name} bids").uniform(0.94, 1, resources.height)
    is_marked_up = (
        (pl.col("portfolio") == _PIVOTAL_PORTFOLIO)
        & (pl.col("zone") == _POCKET)
        & (pl.col("technology") != "hydro")
        & HOUR.is_between(*_MARKED_UP_HOURS[name])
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
