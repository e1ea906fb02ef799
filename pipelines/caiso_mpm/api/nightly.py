"""The method of `Home` for `nightly`."""

from datetime import date

from caiso_mpm.api.base import Day
from caiso_mpm.api.report import Report
from caiso_mpm.engine.job import job_named, jobs
from caiso_mpm.market_time import today
from caiso_mpm.operations.alert import post_night
from caiso_mpm.operations.counts import Counts
from caiso_mpm.operations.nightly import Night, NightShift
from caiso_mpm.operations.pricing_faults import BIDS
from caiso_mpm.review.report.nights import record_night
from caiso_mpm.sources.arguments import as_day


class Nightly(Report):
    def nightly(self, on: Day | None = None) -> Night:
        """Do an evening's work, today's unless `on` names another. It never restates.

        A night that fails, or leaves a unit unpriced or a price stale, posts to MPM_ALERT_WEBHOOK.
        """
        evening = today() if on is None else as_day(on)
        try:
            shift = self._work(evening)
        except Exception as error:
            # A lost home or a mistyped setting stops the night before it has a record of its own.
            if unsent := post_night(evening, True, [], Counts(errors={"night_stopped": 1})):
                error.add_note(unsent)
            raise
        shift.alert()
        record_night(shift.store, shift.night)
        return shift.finish()

    def _work(self, evening: date) -> NightShift:
        with self._open() as store:
            shift = NightShift(store, evening, self._progress)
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
        return shift
