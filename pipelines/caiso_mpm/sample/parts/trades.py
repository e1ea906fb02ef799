"""One evening hour of Inter-SC Trades."""

import polars as pl

from caiso_mpm.market_time import interval_starts
from caiso_mpm.sample.market import HOUR, SampleMarket

_NODE = "SOUTH_CT1_NODE"
_TRADES = [
    # SC_BIRCH sells 150 MW from a unit of 110, and SC_OAK resells all that it asked for.
    ("energy", "SC_BIRCH", "SC_OAK", _NODE, 100, 100),
    ("energy", "SC_BIRCH", "SC_ELM", _NODE, 50, 50),
    ("energy", "SC_OAK", "SC_FIR", _NODE, 100, 100),
    ("energy", "SC_ALDER", "SC_CEDAR", "HUB_SOUTH", 25, 20),
    ("spinning_reserve", "SC_ELM", "SC_HAZEL", None, 10, 10),
]


def add(market: SampleMarket) -> None:
    """Add a daisy chain that is cut, a trade whose sides disagree, and one of reserves."""
    hour = interval_starts(market.day, market.day).to_frame().filter(HOUR == 18)
    columns = ["product", "seller", "buyer", "location", "seller_mw", "buyer_mw"]
    trades = pl.DataFrame(_TRADES, columns, orient="row").join(hour, how="cross")
    for side in ("seller", "buyer"):
        market.add(
            "trade_submissions",
            trades.with_columns(market=pl.lit("DAM"), submitted_by=side, quantity_mw=f"{side}_mw"),
        )
    parties = pl.concat([trades["seller"], trades["buyer"]]).unique().sort()
    market.add("authorized_coordinators", parties.to_frame("scheduling_coordinator"))
    reserve = hour.with_columns(product=pl.lit("spinning_reserve"))
    market.add("ancillary_user_rates", reserve.with_columns(rate_usd_per_mw=8.5))
