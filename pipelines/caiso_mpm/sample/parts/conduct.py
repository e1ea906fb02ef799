"""One case for each conduct screen. The markup in `mitigation` is the economic withholding."""

import polars as pl

from caiso_mpm.market_time import DAY, RUN_MINUTES, day_start, interval_starts
from caiso_mpm.sample.market import HOUR, SampleMarket, Show

AFTER = ("exceptional_dispatch", "commitment_costs")

_LINE, _OUTSIDE, _INSIDE, _TRADER = "COAST_IMPORT", "SOUTH_CC1_NODE", "COAST_CC3_NODE", "SC_HAZEL"
_CRR_MW = {_TRADER: 400, "SC_ALDER": 120, "SC_OAK": 60}


def add(market: SampleMarket) -> None:
    """Change a few bids and schedules, and add meter reads, commitment bids and positions."""
    _day_ahead(market, "VALLEY_GEO1", (17, 20), {"to_mw": 50}, dispatch_mw=50)
    _day_ahead(market, "NORTH_ST1", (14, 15), {"price_usd_per_mwh": 10}, dispatch_mw=300)
    instructed = market.tables["dispatch"].filter(
        _is("NORTH_CC4", (18, 19)), pl.col("interval_start") >= day_start(market.day)
    )
    market.add("metered_hours", instructed.filter(market_run="DAM").with_columns(metered_mwh=300))
    bids = {"resource_id": ["COAST_CC1", "NORTH_CC1"], "bid_usd": [24_000, 9_000]}
    market.add(
        "commitment_bids",
        pl.DataFrame(bids).with_columns(
            trading_day=market.day, market=pl.lit("DAM"), component=pl.lit("minimum_load")
        ),
    )
    _positions(market)


def highlights(show: Show) -> list[str]:
    """Count the leads, and name the largest."""
    flags = show("conduct_flags").sort("value_usd")
    top = flags.row(-1, named=True)
    return [
        f"The conduct screens raise {flags.height} leads. The largest is {top['screen']} by "
        f"{top['resource_id'] or top['portfolio']}, at ${top['value_usd']:,}."
    ]


def _is(resource: str, hours: tuple[int, int]) -> pl.Expr:
    return (pl.col("resource_id") == resource) & HOUR.is_between(*hours)


def _day_ahead(
    market: SampleMarket,
    resource: str,
    hours: tuple[int, int],
    bid: dict[str, int],
    dispatch_mw: int,
) -> None:
    bids = market.tables["energy_bids"].filter(_is(resource, hours), market="DAM")
    market.add("energy_bids", bids.with_columns(**bid))
    schedule = bids.select("resource_id", "interval_start", market_run="market").unique()
    market.add("dispatch", schedule.with_columns(dispatch_mw=dispatch_mw))


def _positions(market: SampleMarket) -> None:
    """A trader holds most CRRs into the pocket, and buys virtually there at a loss for days."""
    holdings = pl.DataFrame({"scheduling_coordinator": [*_CRR_MW], "crr_mw": [*_CRR_MW.values()]})
    market.add(
        "crr_holdings",
        holdings.with_columns(
            crr_id=pl.format("CRR_{}", pl.int_range(pl.len()) + 1),
            source_pnode=pl.lit(_OUTSIDE),
            sink_pnode=pl.lit(_INSIDE),
        ),
    )
    first = market.day - DAY * 2
    factors = market.tables["shift_factors"].filter(constraint_id=_LINE)
    market.add("shift_factors", factors.with_columns(effective_from=day_start(first)))
    for run, price in (("DAM", 24), ("FMM", 9)):
        starts = interval_starts(first, market.day - DAY, RUN_MINUTES[run]).to_frame()
        market.add(
            "shadow_prices",
            starts.filter(HOUR == 20).with_columns(
                market_run=pl.lit(run), constraint_id=pl.lit(_LINE), shadow_price_usd_per_mwh=price
            ),
        )
    hours = interval_starts(first, market.day).to_frame().filter(HOUR == 20)
    market.add(
        "virtual_awards",
        hours.with_columns(
            scheduling_coordinator=pl.lit(_TRADER), pnode=pl.lit(_INSIDE), demand_mw=150
        ),
    )
