"""The method of `Home` for `explain`."""

from collections.abc import Mapping

from caiso_mpm.api.base import Base, Day, Moment, as_moment, as_period
from caiso_mpm.market_time import parse_market
from caiso_mpm.review.changes import check_output
from caiso_mpm.review.explain import explain
from caiso_mpm.review.explain.tree import Explanation


class Explain(Base):
    def explain(
        self,
        table: str,
        day: Day,
        *,
        resource: str | None = None,
        constraint: str | None = None,
        portfolio: str | None = None,
        segment: int | None = None,
        interval: Moment | None = None,
        where: Mapping[str, object] | None = None,
        market: str | None = None,
        as_of: Moment | None = None,
    ) -> list[Explanation]:
        """Return how a published figure came about: one explanation for each market."""
        check_output(table)
        named = {
            "resource_id": resource,
            "constraint_id": constraint,
            "portfolio": portfolio,
            "interval_start": interval,
            "segment": segment,
        }
        key = {name: value for name, value in named.items() if value is not None} | dict(
            where or {}
        )
        with self._open() as store:
            return explain(
                store, table, as_period(day), key, parse_market(market), as_moment(as_of)
            )
