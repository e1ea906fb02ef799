"""Prices and bids of the hour from noon on one day."""

from datetime import timedelta

import polars as pl

from caiso_mpm.market_time import RUN_MINUTES, parse_instant
from tests.tables import rows

DAY, NOON = "2021-07-15", parse_instant("2021-07-15T12:00")


def series(table, run, column, values, **shared):
    step = timedelta(minutes=RUN_MINUTES[run])
    records = ({"interval_start": NOON + step * n, column: each} for n, each in enumerate(values))
    return rows(table, *records, market_run=run, **shared)


def prices(run="DAM", **nodes):
    count = 60 // RUN_MINUTES[run]
    return pl.concat(
        series("lmps", run, "lmp_usd_per_mwh", [price] * count, pnode=node)
        for node, price in nodes.items()
    )


def bid(top, market="DAM", resource_id="UNIT"):
    segment = {"from_mw": 0, "to_mw": top, "price_usd_per_mwh": 30, "interval_start": NOON}
    return rows("energy_bids", segment, market=market, resource_id=resource_id)
