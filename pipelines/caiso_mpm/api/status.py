"""The methods of `Home` for `status`, `check` and `verify`."""

from caiso_mpm.api.base import Base, Day
from caiso_mpm.market_time import today
from caiso_mpm.operations.day_check import DayCheck, check_day
from caiso_mpm.operations.status import Status, status
from caiso_mpm.operations.verification import Verification, raise_if_damaged, verify
from caiso_mpm.sources.arguments import as_day


class Inspect(Base):
    def status(self) -> Status:
        """Return the loads, their gaps, and what is published, provisional or stale."""
        with self._open() as store:
            return status(store)

    def check(self, day: Day, *, on: Day | None = None) -> DayCheck:
        """Return whether a trading day `is_usable`, by what is due today or on the evening `on`."""
        with self._open() as store:
            return check_day(store, as_day(day), today() if on is None else as_day(on))

    def verify(self, *, repair: bool = False) -> Verification:
        """Check every stored and published file. `repair` rebuilds those that it can."""
        with self._open() as store:
            found = verify(store, repair, self._progress)
        raise_if_damaged(found)
        return found
