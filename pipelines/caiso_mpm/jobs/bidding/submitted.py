"""Read the bids of a run's day and market."""

from datetime import date

import polars as pl

from caiso_mpm.engine.context import Inputs
from caiso_mpm.engine.job import on_calculation_day
from caiso_mpm.market_time import DAY, Period
from caiso_mpm.rules.bidding.submitted import Submitted


def on_market_close(period: Period) -> date:
    """When a trading day's bids are due: the day before for the DAM, else the day (30.5.1(a))."""
    return on_calculation_day(period) + DAY


def submitted_bids(inputs: Inputs, day: date, market: str) -> Submitted:
    """Return one market's energy bids, Self-Schedules and capacity bids of a day."""

    def read(table: str) -> pl.DataFrame:
        return inputs.scan(table, day, day).filter(market=market).collect()

    return Submitted(read("energy_bids"), read("self_schedules"), read("capacity_bids"))
