"""The methods of `Home` for `run` and `restate`."""

from caiso_mpm.api.base import Day, Moment, as_moment, as_period, as_range
from caiso_mpm.api.deliver import Deliver
from caiso_mpm.api.report import Report
from caiso_mpm.engine.job import job_named
from caiso_mpm.engine.runner import RunResult, run_tasks
from caiso_mpm.errors import UsageError
from caiso_mpm.market_time import parse_market
from caiso_mpm.operations.agenda import ready_tasks
from caiso_mpm.operations.restatement import Restatement, restate, rewrite_reports


class Run(Deliver, Report):
    def run(
        self,
        day: Day,
        to: Day | None = None,
        *,
        market: str | None = None,
        job: str = "reference_levels",
        strict: bool = False,
        as_of: Moment | None = None,
    ) -> list[RunResult]:
        """Compute and publish. A range skips the periods that are published and current.

        The job `all` stands for every job that is due and has its inputs.
        """
        first, last = as_range(day, to)
        market = parse_market(market) or as_period(day).market
        chosen = None if job == "all" else job_named(job)
        with self._open() as store:
            if chosen:
                tasks = [(chosen, period) for period in chosen.periods(first, last, market)]
            else:
                tasks = ready_tasks(store, first, last, market, as_moment(as_of))
            results = run_tasks(
                store,
                tasks,
                self._progress,
                reason="run" if to is None else "backfill",
                skip_current=to is not None and as_of is None,
                strict=strict,
                as_of=as_moment(as_of),
                folded=True,
            )
            self._conclude(store, results, results)
        return results

    def restate(
        self,
        reason: str | None = None,
        *,
        dry_run: bool = False,
        from_day: Day | None = None,
        to: Day | None = None,
        withdraw: bool = False,
    ) -> Restatement:
        """List the periods that changes have touched, or republish them and their reports.

        `withdraw` takes back those whose inputs are gone, which would otherwise fail.
        """
        if not dry_run and not (reason and reason.strip()):
            raise UsageError("Give --reason, which the log keeps, or --dry-run to look first.")
        first = as_period(from_day).first if from_day else None
        last = as_range(from_day or to, to)[1] if to else None
        with self._open() as store:
            done = restate(
                store, None if dry_run else reason, first, last, self._progress, withdraw
            )
            if not dry_run:
                rewrite_reports(done, self.path / "reports", self.report, self._progress)
                if done.withdrawn:
                    self._list_reports(store)
                self._conclude(store, done.runs, done)
        return done
