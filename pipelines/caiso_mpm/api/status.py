"""The methods of `Home` for `status` and `verify`."""

from caiso_mpm.api.base import Base
from caiso_mpm.operations.status import Status, status
from caiso_mpm.operations.verification import Verification, raise_if_damaged, verify


class Inspect(Base):
    def status(self) -> Status:
        """Return the loads, their gaps, and what is published, provisional or stale."""
        with self._open() as store:
            return status(store)

    def verify(self, *, repair: bool = False) -> Verification:
        """Check every stored and published file. `repair` rebuilds those that it can."""
        with self._open() as store:
            found = verify(store, repair, self._progress)
        raise_if_damaged(found)
        return found
