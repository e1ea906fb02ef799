"""The method of `Home` for `prune`."""

from caiso_mpm.api.report import Report
from caiso_mpm.operations.pruning import Pruning, prune


class Prune(Report):
    def prune(self, keep_days: int, *, dry_run: bool = False) -> Pruning:
        """Delete the runs and input versions superseded over `keep_days` ago, and old reports.

        What is current, and what that rests on, stays. `dry_run` deletes nothing.
        """
        with self._open() as store:
            done = prune(store, keep_days, dry_run)
            if done.reports and not dry_run:
                self._list_reports(store)
        return done
