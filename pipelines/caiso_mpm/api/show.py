"""The method of `Home` for `show`."""

import polars as pl

from caiso_mpm.api.base import Base, Day, Moment, as_moment, as_period
from caiso_mpm.engine.tables import read_table
from caiso_mpm.market_time import parse_market


class Show(Base):
    def show(
        self,
        table: str,
        day: Day | None = None,
        *,
        resource: str | None = None,
        market: str | None = None,
        as_of: Moment | None = None,
    ) -> pl.DataFrame:
        """Return an input or output table, for one day, month or quarter, or whole."""
        with self._open() as store:
            period = None if day is None else as_period(day)
            rows = read_table(
                store, table, period, resource, parse_market(market), as_moment(as_of)
            )
            return rows.collect()
