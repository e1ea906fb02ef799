"""Ask one feed for what is due, keep each reply as it arrives, and load them together."""

import hashlib
import json
import time
from collections import deque
from dataclasses import asdict, replace
from datetime import date
from pathlib import Path

import polars as pl
from filelock import FileLock

from caiso_mpm.errors import FetchError, InputError
from caiso_mpm.intake.fetching import ledger
from caiso_mpm.intake.fetching.feed import Ask, Feed
from caiso_mpm.intake.fetching.results import FetchResult
from caiso_mpm.intake.fetching.storing import store_replies
from caiso_mpm.market_time import now
from caiso_mpm.progress import Progress
from caiso_mpm.sources.web.client import HopelessError
from caiso_mpm.sources.web.oasis import TooMuchError
from caiso_mpm.store.disk import put_in_place, sha256
from caiso_mpm.store.home import Store
from caiso_mpm.store.loads import raw_path

_MAX_FAILURES_IN_A_ROW = 3
_ROW_GROUP = 10_000
_ROWS, _CELLS = ".rows", ".cells"


class Collector:
    """One feed's part in one fetch.

    A checked reply waits as two files: its rows, then its entries for the ledger. Those that an
    interrupted fetch left are loaded first, so nothing is asked for twice.
    """

    def __init__(self, store: Store, feed: Feed, evening: date, progress: Progress) -> None:
        self.feed = feed
        self.unanswered: list[pl.DataFrame] = []
        """The cells for which a reply had nothing, or only a part."""
        self.failures: list[str] = []
        self._store, self._evening, self._progress = store, evening, progress
        self._waiting = feed.folder / "waiting"
        self._result = FetchResult(feed.source, feed.name, "current")

    def collect(self, need: Ask, again: bool) -> None:
        """Bring what is due of some days, or all of them `again`."""
        self._waiting.mkdir(parents=True, exist_ok=True)
        with FileLock(self.feed.folder / "lock"):
            self._forget_if_settings_changed()
            self._load_waiting()
            self._store.refresh()
            snapshot = self._store.snapshot()
            due = need.cells() if again else ledger.due(self.feed, snapshot, need, self._evening)
            with self._store.staging() as scratch:
                self._ask(deque(self.feed.asks(due)), scratch / "reply")
            self._load_waiting()

    def result(self, *warnings: str) -> FetchResult:
        """Sum up."""
        result = replace(self._result, warnings=(*self._result.warnings, *warnings))
        if not self.failures:
            return replace(result, status="fetched") if result.replies or result.rows else result
        others = len(self.failures) - 1
        cause = self.failures[0] + (f" {others} more failed." if others else "")
        if self.feed.source != "vendors":
            return replace(result, status="failed", error=f"OASIS {cause}")
        warning = f"{cause} Until it answers, the other vendors or the last prices stand in."
        return replace(result, status="unavailable", warnings=(warning, *result.warnings))

    def _forget_if_settings_changed(self) -> None:
        mark = self.feed.folder / "settings_digest"
        digest = hashlib.sha256(repr(self.feed.reading).encode()).hexdigest()
        if not mark.exists() or mark.read_text() != digest:
            ledger.forget(self.feed.folder)
            for file in sorted(self._waiting.iterdir()):
                file.unlink()
            mark.write_text(digest)

    def _ask(self, asks: deque[Ask], path: Path) -> None:
        done, in_a_row, task = 0, 0, f"Fetching {self.feed.name}"
        while asks and in_a_row < _MAX_FAILURES_IN_A_ROW:
            self._progress(task, done, done + len(asks))
            ask = asks.popleft()
            try:
                rows = self.feed.download(ask, path)
            except (FetchError, InputError) as error:
                if isinstance(error, TooMuchError) and (halves := ask.halves(error.is_about_nodes)):
                    asks.extendleft(reversed(halves))
                    continue
                self.failures.append(f"{self.feed.name}, {ask}: {error}")
                in_a_row += _MAX_FAILURES_IN_A_ROW if isinstance(error, HopelessError) else 1
            else:
                self._keep(ask, rows, path)
                in_a_row = 0
            done += 1
        if done:
            self._progress(task, done, done)

    def _keep(self, ask: Ask, rows: pl.DataFrame, reply: Path) -> None:
        self._archive(ask, reply)
        cells = ledger.answered(self.feed, ask, rows, self._evening)
        rows = rows.with_columns(day=self.feed.day).sort("day")
        stem = self._waiting / str(time.time_ns())
        for frame, suffix in ((rows, _ROWS), (cells, _CELLS)):
            frame.write_parquet(reply, row_group_size=_ROW_GROUP)
            put_in_place(reply, stem.with_suffix(suffix))
        self.unanswered.append(cells.filter(~pl.col("is_whole")))
        self._result = replace(self._result, replies=self._result.replies + 1)

    def _archive(self, ask: Ask, reply: Path) -> None:
        digest = sha256(reply) if reply.exists() else None
        if digest:
            put_in_place(reply, raw_path(self._store, digest))
        line = {"at": now().isoformat(timespec="seconds"), **asdict(ask), "sha256": digest}
        with (self.feed.folder / "replies.jsonl").open("a", encoding="utf-8") as file:
            file.write(json.dumps(line, default=str) + "\n")

    def _load_waiting(self) -> None:
        if cells := sorted(self._waiting.glob(f"*{_CELLS}")):
            files = [each.with_suffix(_ROWS) for each in cells]
            for stored in store_replies(self._store, self.feed, files):
                self._result = replace(
                    self._result,
                    rows=self._result.rows + stored.rows,
                    load_ids=(*self._result.load_ids, *filter(None, [stored.load_id])),
                    warnings=(*self._result.warnings, *stored.warnings),
                )
            ledger.record(self.feed.folder, pl.read_parquet(cells, glob=False))
        for file in (*cells, *self._waiting.glob(f"*{_ROWS}")):
            file.unlink()
