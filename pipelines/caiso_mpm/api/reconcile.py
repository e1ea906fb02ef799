"""The method of `Home` for `reconcile`."""

from collections.abc import Mapping
from pathlib import Path

from caiso_mpm.api.base import Base, PathLike
from caiso_mpm.market_time import parse_market
from caiso_mpm.review.changes import check_output
from caiso_mpm.review.reconcile import Reconciliation, reconcile
from caiso_mpm.sources.files import ReadOptions


class Reconcile(Base):
    def reconcile(
        self,
        table: str,
        file: PathLike,
        *,
        map: Mapping[str, str] | None = None,
        fill: Mapping[str, str] | None = None,
        market: str | None = None,
        column: str | None = None,
        tolerance: float = 0.01,
        sheet: str | None = None,
    ) -> Reconciliation:
        """Return our figures beside those of a file. A mismatch is a result, not an error."""
        check_output(table)
        options, chosen = ReadOptions(None, dict(map or {}), dict(fill or {})), parse_market(market)
        with self._open() as store:
            return reconcile(
                store, table, Path(file), options, column, chosen, tolerance, self._progress, sheet
            )
