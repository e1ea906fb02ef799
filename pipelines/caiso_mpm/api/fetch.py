"""The method of `Home` for `fetch`."""

from caiso_mpm.api.base import Base, Day, as_range
from caiso_mpm.intake.fetching.evenings import fetch_evenings
from caiso_mpm.intake.fetching.results import FetchResult, raise_if_fetch_failed
from caiso_mpm.market_time import calculation_day
from caiso_mpm.operations.delivery.sending import try_to_deliver


class Fetch(Base):
    def fetch(
        self, day: Day, to: Day | None = None, *, source: str | None = None, again: bool = False
    ) -> list[FetchResult]:
        """Download what is missing to publish these trading days, as far as it exists yet.

        With `again`, what the home holds already is asked for too.
        """
        first, last = as_range(day, to)
        evenings = calculation_day(first, "DAM"), calculation_day(last, "RTM")
        with self._open() as store:
            results = fetch_evenings(
                store, *evenings, self._progress, source=source, history_end=last, again=again
            )
            try_to_deliver(store, self._progress)
        raise_if_fetch_failed(results)
        return results
