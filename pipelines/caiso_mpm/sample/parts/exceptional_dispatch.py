"""An Exceptional Dispatch that earns supplemental revenues."""

import polars as pl

from caiso_mpm.market_time import DAY, RUN_MINUTES, interval_starts
from caiso_mpm.sample.market import HOUR, SampleMarket, Show

AFTER = ("market_prices",)

_DISPATCHED_UNIT, _DISPATCHED_HOURS = "COAST_CT4", (17, 20)


def highlights(show: Show) -> list[str]:
    """Tell what the Exceptional Dispatch earned."""
    last = show("exceptional_dispatch_revenues").row(-1, named=True)
    return [
        f"An Exceptional Dispatch earned {last['resource_id']} ${last['running_total_usd']:,} in "
        f"supplemental revenues, against a cap of ${last['cap_usd']:,}."
    ]


def add(market: SampleMarket) -> None:
    """Operators run a marked-up peaker in the load pocket flat out through the evening."""
    unit = market.tables["resources"].filter(resource_id=_DISPATCHED_UNIT)
    starts = interval_starts(market.day, market.day, RUN_MINUTES["RTD"]).to_frame()
    evening = unit.join(starts.filter(HOUR.is_between(*_DISPATCHED_HOURS)), how="cross")
    market.add("dispatch", evening.with_columns(market_run=pl.lit("RTD"), dispatch_mw="pmax_mw"))
    hours = evening.filter(pl.col("interval_start").dt.minute() == 0).with_columns(
        purpose=pl.lit("transmission"),
        constraint_id=pl.lit("COAST_IMPORT"),
        from_mw="pmin_mw",
        to_mw="pmax_mw",
    )
    market.add("exceptional_dispatches", hours)
    market.add("supplemental_elections", unit.with_columns(notified_on=market.day - DAY * 40))
