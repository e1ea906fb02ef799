"""Work out which days and PNodes the calculations of some evenings read."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import polars as pl

from caiso_mpm.definitions.dated import in_effect
from caiso_mpm.definitions.deb_options import TRIES_STORAGE
from caiso_mpm.intake.fetching.feed import Ask, Feed
from caiso_mpm.market_time import DAY, MARKET_RUNS, days_between
from caiso_mpm.parameters import Overrides, Parameters
from caiso_mpm.store.home import Store

_PRICE_HISTORY = 28 * DAY
_PATH_TEST_STEP = 30 * DAY
_PATH_TEST_WINDOWS = 3


@dataclass(frozen=True)
class BidNodes:
    """The PNodes whose history the bids still to be published will read."""

    lmp_option: Mapping[str, tuple[str, ...]]
    """By market, those of the resources that have no option available above the LMP option."""
    forecasts: tuple[str, ...] = ()
    """Those whose FMM prices enter the opportunity costs that are computed first."""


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
            yield from self._window(feed, self.pnodes, self.history_end)
            yield from self._storage_prices(feed)
        elif feed.table == "path_tests":
            yield from self._path_tests(feed)
        else:
            kinds = {"posted_gas_prices": "gas", "posted_ghg_prices": "ghg"}
            kind = kinds.get(feed.table)
            lead = self._days(f"{kind}_index.posted_lead_days") if kind else 0
            history = max(_PRICE_HISTORY, DAY * feed.settings.recheck_days)
            yield Ask(self.first - history + DAY, self.last + DAY * lead)

    def of_bids(self, feed: Feed, nodes: Callable[[], BidNodes]) -> Iterator[Ask]:
        """Yield those of an LMP report's spans that the bids read."""
        yield from self._storage_prices(feed)
        final = min(self._final(self.last), self.history_end)
        is_fmm = feed.market_run == "FMM"
        if is_fmm and nodes().forecasts:
            yield Ask(self._final(self.first) - self._reach, self.history_end, nodes().forecasts)
        # FMM prices count only for a resource that has FMM dispatch.
        span = self._final(self.first) - self._reach, final
        if not is_fmm or self.store.snapshot().days("dispatch", *span, ["FMM"]):
            market = "DAM" if feed.market_run == "DAM" else "RTM"
            yield from self._window(feed, nodes().lmp_option.get(market, ()), final)

    @cached_property
    def pnodes(self) -> tuple[str, ...]:
        """The PNodes of the resources that are in effect on any of the trading days."""
        return tuple(sorted(set(self._resources["pnode"])))

    @cached_property
    def _resources(self) -> pl.DataFrame:
        first, last = self._trading_days
        rows = self.store.snapshot().scan("resources").collect()
        later = rows.filter(pl.col("effective_from").is_between(first, last))
        return pl.concat([in_effect("resources", rows, first), later])

    @property
    def _trading_days(self) -> tuple[date, date]:
        return self.first + DAY, self.last + 2 * DAY

    def _days(self, name: str) -> int:
        days = days_between(*self._trading_days)
        return max(Parameters(day, self.overrides).integer(name) for day in days)

    @property
    def _reach(self) -> timedelta:
        return DAY * (self._days("lmp_option.window_days") - 1)

    def _final(self, evening: date) -> date:
        """Return the latest day whose prices are final on an evening."""
        return evening - DAY * self._days("lmp_option.final_after_days")

    def _storage_prices(self, feed: Feed) -> Iterator[Ask]:
        """Both markets' storage bids read the day-ahead prices that are posted on their evening."""
        ranked = self._resources.filter(TRIES_STORAGE)
        if feed.market_run == "DAM" and ranked.height:
            nodes = tuple(sorted(set(ranked["pnode"])))
            yield Ask(self.first + DAY, self.last + DAY, nodes, is_posted_tonight=True)

    def _window(self, feed: Feed, nodes: tuple[str, ...], end: date) -> Iterator[Ask]:
        if not nodes:
            return
        reach, final = self._reach, self._final(self.first)
        yield Ask(final - reach, end, nodes)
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
