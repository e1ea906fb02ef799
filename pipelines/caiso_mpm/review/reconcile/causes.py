"""Find every cause that fits a mismatch. A cause must account for the whole curve."""

from collections.abc import Iterator, Sequence
from datetime import date

import polars as pl

from caiso_mpm.errors import RunError
from caiso_mpm.market_time import DAY, MARKETS, Period
from caiso_mpm.progress import Progress
from caiso_mpm.review.moves import BIDS
from caiso_mpm.review.reconcile import bid_causes
from caiso_mpm.review.reconcile.assumptions import Reading, Shared, other_readings, under
from caiso_mpm.review.reconcile.matching import GROUP, STATUS, Comparison
from caiso_mpm.review.scenarios import scratch
from caiso_mpm.store.home import Store
from caiso_mpm.store.runs import Run

OR = "; or "
"""What stands between the causes of one row."""

_SEARCHED_RUNS = 2
"""Every other reading is tried on the runs with most misses; on the rest, those that fitted."""


class Causes:
    """Tries every cause on every group that differs."""

    def __init__(self, store: Store, comparison: Comparison, rows: pl.DataFrame) -> None:
        self._store, self._comparison, self._shared = store, comparison, Shared()
        both = rows.filter(STATUS.is_in(["agrees", "differs"]), pl.col("ours").is_not_null())
        self._open = both.filter((STATUS == "differs").any().over(GROUP))
        self._found = [pl.DataFrame(schema={GROUP: pl.String, "cause": pl.String})]

    def find(self, runs: Sequence[Run], progress: Progress) -> pl.DataFrame:
        """Return the `cause` of each group for which any fits: all that do, the narrowest first."""
        table, tolerance = self._comparison.table.name, self._comparison.tolerance
        is_bid = (table, self._comparison.column) == (BIDS, "price_usd_per_mwh")
        # Two verdicts are equal too often for that to mean anything.
        if self._open["theirs"].dtype.is_float():
            for run in self._with_misses(runs):
                for cause, rows in self._neighbours(run):
                    self._try(cause, rows)
        if is_bid:
            self._accept(bid_causes.left_out_terms(self._open, tolerance))
        self._try_readings(self._with_misses(runs), progress)
        if is_bid:
            self._accept(bid_causes.implied_prices(self._open, tolerance))
            self._accept(bid_causes.flat_offsets(self._open, tolerance))
        return pl.concat(self._found).group_by(GROUP).agg(pl.col("cause").str.join(OR))

    def _accept(self, causes: pl.DataFrame) -> bool:
        causes = causes.join(self._open, on=GROUP, how="semi")
        self._found.append(causes)
        return not causes.is_empty()

    def _try(self, cause: str, ours: pl.DataFrame) -> bool:
        groups = self._comparison.agreeing_groups(ours)
        return self._accept(groups.to_frame().with_columns(cause=pl.lit(cause)))

    def _with_misses(self, runs: Sequence[Run]) -> list[Run]:
        """Return the runs that have misses, led by those with most that nothing has explained."""
        unexplained = ~pl.col(GROUP).is_in(pl.concat(self._found)[GROUP].implode())
        counts = dict(self._open.group_by("run_id").agg(unexplained.sum()).iter_rows())
        return sorted(
            (run for run in runs if run.run_id in counts), key=lambda e: -counts[e.run_id]
        )

    def _neighbours(self, run: Run) -> Iterator[tuple[str, pl.DataFrame]]:
        """Yield our figures of the days around and of the other market, dressed as this run's."""
        day, market = run.period.first, run.period.market
        table = self._comparison.table
        if run.period.cadence != "day" or "interval_start" in table.key:
            return
        others: dict[str, tuple[date, str | None]] = {
            f"our {each} figure": (day, each) for each in MARKETS if market and each != market
        }
        others["our figure of the day before"] = day - DAY, market
        others["our figure of the day after"] = day + DAY, market
        for name, when in others.items():
            if other := self._store.current_run(run.job, Period("day", *when)):
                rows = other.read(table.name).with_columns(trading_day=day)
                yield (
                    f"theirs equals {name}",
                    rows.with_columns(market=pl.lit(market)) if market else rows,
                )

    def _try_readings(self, runs: list[Run], progress: Progress) -> None:
        fitting: list[Reading] = []
        for position, run in enumerate(runs):
            progress("Trying other readings", position, len(runs))
            others = other_readings(self._store, run) if position < _SEARCHED_RUNS else []
            for reading in [*fitting, *(each for each in others if each not in fitting)]:
                if self._fits(run, reading) and reading not in fitting:
                    fitting.append(reading)
        progress("Trying other readings", len(runs), len(runs))

    def _fits(self, run: Run, reading: Reading) -> bool:
        with scratch() as folder:
            try:
                other = under(self._store, run, reading, folder, self._shared)
            except RunError:
                return False  # A reading that gives no figures did not give theirs.
            return self._try(str(reading), other.read(self._comparison.table.name))
