"""Two proposals of a negotiated Default Energy Bid."""

import polars as pl

from caiso_mpm.market_time import DAY
from caiso_mpm.sample.market import SampleMarket, Show

AFTER = ("bidding",)

_GEOTHERMAL = "NORTH_GEO1"


def add(market: SampleMarket) -> None:
    """One is agreed and takes effect after the demo day; the other is still being negotiated."""
    day = market.day
    agreed = market.tables["agreed_bids"].filter(resource_id=_GEOTHERMAL, kind="negotiated")
    market.add(
        "agreed_bids", agreed.with_columns(effective_from=day + DAY * 11, price_usd_per_mwh=26.25)
    )
    proposals = {
        "resource_id": [_GEOTHERMAL, "VALLEY_BESS1"],
        "submitted_on": [day - DAY * 14, day - DAY * 35],
        "responded_on": [day - DAY * 3, day - DAY * 23],
        "agreed_on": [day - DAY * 3, None],
    }
    market.add("deb_proposals", pl.DataFrame(proposals))


def highlights(show: Show) -> list[str]:
    """Say what is to be filed."""
    filing = show("ferc_filing")
    return [f"{filing.height} values are to be filed with FERC by {filing['due_on'][0]}."]
