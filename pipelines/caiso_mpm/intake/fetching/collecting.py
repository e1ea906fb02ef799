"""Ask one feed for what is due, keep each reply as it arrives, and load them together."""

import hashlib
from collections import deque
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Literal

import polars as pl

from caiso_mpm.errors import FetchError, InputError
from caiso_mpm.intake.fetching import ledger
from caiso_mpm.intake.fetching.feed import CELL, Ask, Feed
from caiso_mpm.intake.fetching.results import FetchResult
from caiso_mpm.intake.fetching.storing import store_replies
from caiso_mpm.intake.fetching.waiting import Waiting
from caiso_mpm.progress import Progress
from caiso_mpm.sources.web.deadline import Deadline, OutOfTimeError
from caiso_mpm.sources.web.faults import HopelessError
from caiso_mpm.sources.web.oasis import MAX_NODES, TooMuchError
from caiso_mpm.store.home import Store

Scope = Literal["due", "again", "bids", "lacking", "rechecks"]
"""What to ask for. `mpm fetch` takes one of the first two, and a night the others in turn."""

_MAX_FAILURES_IN_A_ROW = 3


class Collector:
    """One feed's part in one fetch or night.

    The replies that an interrupted fetch left are loaded first, so nothing is asked for twice.
    """

    def __init__(self, store: Store, feed: Feed, evening: date, progress: Progress) -> None:
        self.feed = feed
        self.needs: list[Ask] = []
        """What it has been told to bring."""
        self.failures: list[str] = []
        self.unfinished: str | None = None
        """The warning, if its time ran out."""
        self._store, self._evening, self._progress = store, evening, progress
        self._waiting = Waiting(store, feed)
        self._result = FetchResult(feed.source, feed.name, "current")
        self._in_a_row = self._unpriced = 0

    def collect(self, need: Ask, scope: Scope, deadline: Deadline) -> bool:
        """Bring some days. Return false if a request failed or the time ran out."""
        if self._in_a_row >= _MAX_FAILURES_IN_A_ROW:
            return False
        if need not in self.needs:
            self.needs.append(need)
        failures = len(self.failures)
        self._waiting.folder.mkdir(parents=True, exist_ok=True)
        try:
            with deadline.holding(self.feed.folder / "lock"):
                self._forget_if_settings_changed()
                self._load_waiting()
                with self._store.staging() as scratch:
                    is_in_time = self._ask(deque(self._plan(need, scope)), scratch, scope, deadline)
                self._load_waiting()
        except OutOfTimeError as error:
            self._note_unfinished(str(need), scope, error)
            return False
        return is_in_time and len(self.failures) == failures

    def result(self, *gaps: str) -> FetchResult:
        """Sum up, with the warnings about what the source lacks."""
        late = [self.unfinished] if self.unfinished else []
        count = f"{self._unpriced:,} row{'s' * (self._unpriced != 1)}"
        skipped = [f"{self.feed.name}: skipped {count} without a price."] if self._unpriced else []
        result = replace(self._result, warnings=(*late, *self._result.warnings, *skipped, *gaps))
        if not self.failures:
            if self.unfinished:
                return replace(result, status="unfinished")
            if result.replies or result.rows:
                return replace(result, status="fetched")
            return replace(result, status="incomplete") if gaps else result
        others = len(self.failures) - 1
        cause = self.failures[0] + (f" {others} more of its requests failed." if others else "")
        if self.feed.source != "vendors":
            return replace(result, status="failed", error=f"OASIS {cause}")
        warning = (
            f"{cause} Until this vendor answers, the indices use the other vendors' quotes or "
            "the latest earlier prices."
        )
        return replace(result, status="unavailable", warnings=(warning, *result.warnings))

    def _plan(self, need: Ask, scope: Scope) -> list[Ask]:
        feed = self.feed
        if scope == "again":
            return feed.asks(need.cells())
        self._store.refresh()
        due = ledger.due(feed, self._store.snapshot(), need, self._evening)
        if scope == "due":
            return feed.asks(due)
        if scope == "rechecks":
            # Oldest first, so that what a night has no time for leads the next night's.
            return sorted(feed.asks(due.filter(why="recheck")), key=lambda ask: ask.first)
        if scope == "lacking":
            return feed.asks(due.filter(why="lacking"))
        asks = feed.asks(due.filter(pl.col("why") != "recheck"))
        # A corrected gas or GHG price enters tonight's bids, so it is taken if it costs no request.
        if feed.market_run is None and len(with_rechecks := feed.asks(due)) <= len(asks):
            return with_rechecks
        return asks

    def _forget_if_settings_changed(self) -> None:
        mark = self.feed.folder / "settings_digest"
        digest = hashlib.sha256(repr(self.feed.reading).encode()).hexdigest()
        if not mark.exists() or mark.read_text() != digest:
            ledger.forget(self.feed.folder)
            self._waiting.clear()
            mark.write_text(digest)

    def _ask(self, asks: deque[Ask], scratch: Path, scope: Scope, deadline: Deadline) -> bool:
        done, task, is_in_time = 0, f"Fetching {self.feed.name}", True
        lacked: list[pl.DataFrame] = []
        while (asks or lacked) and is_in_time and self._in_a_row < _MAX_FAILURES_IN_A_ROW:
            if not asks:  # Last, so that one request names a PNode for all the days that lacked it.
                asks.extend(self.feed.asks(pl.concat(lacked), by_name=True))
                lacked.clear()
            self._progress(task, done, done + len(asks))
            ask = asks.popleft()
            try:
                replies = self.feed.download(ask, scratch, deadline)
                cells = ledger.answered(self.feed, ask, replies, self._evening)
                if ask.is_for_all_nodes and self._has_day(ask, cells, scratch, deadline):
                    # What the group lacks stays out of the ledger until it has been named.
                    is_due = pl.col("node").is_in(ask.due_nodes)
                    if (rest := cells.filter(is_due, is_whole=False)).height:
                        lacked.append(rest.select(CELL))
                    cells = cells.filter("is_whole")
            except OutOfTimeError as error:
                first, last = min(e.first for e in (ask, *asks)), max(e.last for e in (ask, *asks))
                self._note_unfinished(str(Ask(first, last)), scope, error)
                is_in_time = False
            except (FetchError, InputError) as error:
                if isinstance(error, TooMuchError) and self._split(ask, asks, error):
                    continue
                self.failures.append(f"{self.feed.name}, {ask}: {error}")
                self._in_a_row += _MAX_FAILURES_IN_A_ROW if isinstance(error, HopelessError) else 1
            else:
                self._waiting.add(ask, replies, cells, scratch)
                self._result = replace(self._result, replies=self._result.replies + len(replies))
                self._unpriced += sum(reply.unpriced for reply in replies)
                self._in_a_row = 0
            done += 1
        if done:
            self._progress(task, done, done)
        return is_in_time

    def _has_day(self, ask: Ask, cells: pl.DataFrame, scratch: Path, deadline: Deadline) -> bool:
        """Tell whether OASIS has all of a day at any PNode, by the reply for all or by a sample.

        Without this, a day that OASIS lacks altogether would be asked for at every PNode by name.
        """
        if cells["is_whole"].any():
            return True
        step = max(1, len(ask.due_nodes) // MAX_NODES)
        sample = Ask(ask.first, ask.last, ask.due_nodes[::step][:MAX_NODES])
        (scratch / "sample").mkdir(exist_ok=True)
        replies = self.feed.download(sample, scratch / "sample", deadline)
        return ledger.answered(self.feed, sample, replies, self._evening)["is_whole"].any()

    def _split(self, ask: Ask, asks: deque[Ask], error: TooMuchError) -> bool:
        """Put smaller requests in the place of one that was too large, if there are any."""
        if ask.is_for_all_nodes:
            cells = pl.concat(each.cells() for each in (ask, *asks)).unique()
            smaller = self.feed.asks(cells, by_name=True)
            asks.clear()
        else:
            smaller = ask.halves(error.is_about_nodes)
        asks.extendleft(reversed(smaller))
        return bool(smaller)

    def _note_unfinished(self, days: str, scope: Scope, error: OutOfTimeError) -> None:
        work = "checking for corrections to" if scope == "rechecks" else "fetching"
        cause = f" ({error})" if str(error) else ""
        bids = "Tonight's bids use what the home already holds. " if scope == "bids" else ""
        self.unfinished = self.unfinished or (
            f"{self.feed.name} ran out of time while {work} {days}{cause}. {bids}The next night "
            "goes on from there. To allow more time, raise fetch_minutes under [nightly], or run "
            "`mpm fetch`, which has no limit."
        )

    def _load_waiting(self) -> None:
        if files := self._waiting.rows():
            for stored in store_replies(self._store, self.feed, files, self._waiting.archive):
                self._result = replace(
                    self._result,
                    rows=self._result.rows + stored.rows,
                    load_ids=(*self._result.load_ids, *filter(None, [stored.load_id])),
                    warnings=(*self._result.warnings, *stored.warnings),
                )
            ledger.record(self.feed.folder, self._waiting.cells())
        self._waiting.clear()
