"""The method of `Home` for `nightly`."""

from caiso_mpm.api.base import Day
from caiso_mpm.api.report import Report
from caiso_mpm.engine.job import job_named, jobs
from caiso_mpm.market_time import today
from caiso_mpm.operations.nightly import BIDS, Night, NightShift
from caiso_mpm.review.report.nights import record_night
from caiso_mpm.sources.arguments import as_day


class Nightly(Report):
    def nightly(self, on: Day | None = None) -> Night:
        """Do an evening's work, today's unless `on` names another. It never restates."""
        with self._open() as store:
            shift = NightShift(store, today() if on is None else as_day(on), self._progress)
            began_at = len(store.log.entries)
            # The inbox comes first, since `resources` says which PNodes to fetch.
            shift.load_inbox()
            shift.fetch_for_bids()
            shift.publish([job_named(BIDS)])
            shift.fetch_rest()
            shift.publish(job for job in jobs().values() if job.name != BIDS)
            shift.write_reports(self.report, began_at)
            shift.deliver()
            shift.take_stock()
            record_night(store, shift.night)
        return shift.finish()
