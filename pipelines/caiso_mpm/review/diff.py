"""Compare two published periods, or two versions of one."""

import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from caiso_mpm.contracts import contract
from caiso_mpm.engine.evaluation import EXCEPTIONS
from caiso_mpm.engine.job import job_of, jobs
from caiso_mpm.engine.tables import not_published, resource_ids
from caiso_mpm.errors import NotFoundError, UsageError, nearest
from caiso_mpm.market_time import Period
from caiso_mpm.review.changes import Changes, changes_between
from caiso_mpm.review.moves import BIDS
from caiso_mpm.sources.arguments import as_instant, as_period
from caiso_mpm.store.entries import Published
from caiso_mpm.store.home import Store
from caiso_mpm.store.runs import Run

_RUN_ID = re.compile(r"\d{8}T\d{6}.*")
_LEADING_TABLES = {"day": BIDS, "month": "bid_adders", "quarter": "net_buyer_flags"}


@dataclass(frozen=True)
class _Side:
    """What one argument names: the runs that cover its period."""

    name: str
    period: Period
    runs: list[Run]
    moment: datetime | None = None
    job: str | None = None


def diff(
    store: Store, a: str, b: str, table: str | None, resource: str | None, market: str | None
) -> Changes:
    """Compare the tables that both sides have published."""
    one, other = sides = _side(store, a), _side(store, b)
    if one.period.cadence != other.period.cadence:
        raise UsageError(
            f"{a} is a {one.period.cadence} and {b} is a {other.period.cadence}. Give two alike."
        )
    if one.job and other.job and one.job != other.job:
        raise UsageError(f"{a} is a run of {one.job} and {b} of {other.job}. Give two of one job.")
    job = one.job or other.job or (job_of(table).name if table and table != EXCEPTIONS else None)
    before, after = (
        _runs(side, job, side.period.market or market or opposite.period.market)
        for side, opposite in (sides, sides[::-1])
    )
    wanted = table if table and table != EXCEPTIONS else _LEADING_TABLES[one.period.cadence]
    for side, runs in zip(sides, (before, after), strict=True):
        has_own = any(run.period.cadence == side.period.cadence for run in runs.values())
        if not (runs if job else has_own):
            owner = jobs()[job] if job else job_of(wanted)
            lacking = wanted if wanted in owner.tables else owner.tables[0]
            if side.moment:
                raise NotFoundError(
                    f"{lacking} was not published by {side.name}. Try a later time."
                )
            raise not_published(owner, lacking, side.period, side.period.market or market, None)
    notes = [
        f"Not compared, since {opposite.name} has no such runs: {_named(alone)}."
        for runs, others, opposite in ((before, after, other), (after, before, one))
        if (alone := [run for slot, run in runs.items() if slot not in others])
    ]
    pairs = [(run, after[slot]) for slot, run in before.items() if slot in after]
    is_across_markets = any(x.period.market != y.period.market for x, y in pairs)
    if table and is_across_markets and "market_run" in contract(table).key:
        raise UsageError(
            f"{table} is by market run, and {a} and {b} have no market run in common. "
            "Give two sides of one market."
        )
    return changes_between(pairs, table, resource_ids(store.snapshot(), resource), notes)


def _named(runs: list[Run]) -> str:
    """Name each job once, with its markets."""
    markets: dict[str, list[str]] = defaultdict(list)
    for run in runs:
        markets[run.job] += filter(None, [run.period.market])
    return ", ".join(f"{job} ({', '.join(of)})" if of else job for job, of in markets.items())


def _side(store: Store, name: str) -> _Side:
    published = [each for each in store.log.entries if isinstance(each, Published)]
    if _RUN_ID.fullmatch(name):
        named = [each for each in published if each.run_id == name]
        if not named:
            known = (each.run_id for each in published)
            raise NotFoundError(f"No run {name!r} was published. {nearest(name, known)}")
        (run,) = store.catalogue_of(named)
        return _Side(name, run.period, [run], job=run.job)
    label, is_past, when = name.partition("@")
    period, moment = as_period(label), None
    if when.lower() == "first":
        # A catalogue keeps the entry that it meets last.
        catalogue = store.catalogue_of(published[::-1])
    else:
        moment = as_instant(when) if is_past else None
        catalogue = store.catalogue(store.position_at(moment))
    runs = [
        run
        for job in jobs()
        for run in catalogue.between(job, period.first, period.first)
        if run.period.last >= period.last and run.period.first <= period.first
    ]
    return _Side(name, period, runs, moment)


def _runs(side: _Side, job: str | None, market: str | None) -> dict[tuple[str, str | None], Run]:
    """Return a side's runs by what they are paired on. One market may face another."""
    return {
        (run.job, None if market else run.period.market): run
        for run in side.runs
        if job in (None, run.job) and (market is None or run.period.market in (None, market))
    }
