"""Which days and PNodes the calculations of some evenings read."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import polars as pl

from caiso_mpm.definitions.dated import in_effect
from caiso_mpm.intake.fetching.feed import Ask, Feed
from caiso_mpm.market_time import DAY, MARKET_RUNS, days_between
from caiso_mpm.parameters import Overrides, Parameters
from caiso_mpm.store.home import Store

_PRICE_HISTORY = 28 * DAY
_PATH_TEST_STEP = 30 * DAY
_PATH_TEST_WINDOWS = 3


@dataclass(frozen=True)
class Needs:
    """The needs of the evenings `first` through `last`. History is wanted up to `history_end`."""

    store: Store
    overrides: Overrides
    first: date
    last: date
    history_end: date

    def of(self, feed: Feed) -> Iterator[Ask]:
        """Yield spans to fetch one by one: gaps in one can push a window further back."""
        if feed.table == "lmps":
            yield from self._lmps(feed)
        elif feed.table == "path_tests":
            yield from self._path_tests(feed)
        else:
            kinds = {"posted_gas_prices": "gas", "posted_ghg_prices": "ghg"}
            kind = kinds.get(feed.table)
            lead = self._days(f"{kind}_index.posted_lead_days") if kind else 0
            history = max(_PRICE_HISTORY, DAY * feed.settings.recheck_days)
            yield Ask(self.first - history + DAY, self.last + DAY * lead)

    def pnodes(self) -> tuple[str, ...]:
        """Return the PNodes of the resources that are in effect on any of the trading days."""
        first, last = self._trading_days
        rows = self.store.snapshot().scan("resources").collect()
        later = rows.filter(pl.col("effective_from").is_between(first, last))
        return tuple(sorted({*in_effect("resources", rows, first)["pnode"], *later["pnode"]}))

    @property
    def _trading_days(self) -> tuple[date, date]:
        return self.first + DAY, self.last + 2 * DAY

    def _days(self, name: str) -> int:
        days = days_between(*self._trading_days)
        return max(Parameters(day, self.overrides).integer(name) for day in days)

    def _lmps(self, feed: Feed) -> Iterator[Ask]:
        if not (nodes := self.pnodes()):
            return
        reach = DAY * (self._days("lmp_option.window_days") - 1)
        final = self.first - DAY * self._days("lmp_option.final_after_days")
        yield Ask(final - reach, self.history_end, nodes)
        runs = MARKET_RUNS["DAM"] if feed.market_run == "DAM" else ("FMM", "RTD")
        days = self.store.snapshot().days("lmps", final - reach, final, runs)
        if days and days[-1] < final:
            yield Ask(days[-1] - reach, final - reach - DAY, nodes)

    def _path_tests(self, feed: Feed) -> Iterator[Ask]:
        """A day on which nothing bound has no row, so it is not one of the window's days."""
        count = self._days("designation.window_days")
        earliest = self.first - DAY * count * _PATH_TEST_WINDOWS
        span = Ask(self.first - DAY * count, self.history_end)
        while span.first <= span.last:
            yield span
            days = self.store.snapshot().days(
                "path_tests", earliest, self.first - DAY, feed.market_runs
            )
            if not any(span.first <= day <= span.last for day in days):
                return
            start = days[-count] if len(days) >= count else earliest
            span = Ask(max(start, span.first - _PATH_TEST_STEP), span.first - DAY)
