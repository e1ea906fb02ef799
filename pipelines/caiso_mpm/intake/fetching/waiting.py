"""Hold a feed's checked replies on disk until they are loaded together."""

import json
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

import polars as pl

from caiso_mpm.intake.fetching.feed import Ask, Feed, Reply
from caiso_mpm.market_time import now
from caiso_mpm.store.disk import put_in_place, sha256, write_parquet
from caiso_mpm.store.home import Store
from caiso_mpm.store.loads import raw_path

_ROW_GROUP = 10_000
_BODY, _REQUEST, _ROWS, _CELLS = ".body", ".request", ".rows", ".cells"


class Waiting:
    """Each answer is several files. Its entries for the ledger come last, and show it whole."""

    def __init__(self, store: Store, feed: Feed) -> None:
        self.folder = feed.folder / "waiting"
        self._store, self._feed = store, feed

    def add(self, ask: Ask, replies: Sequence[Reply], cells: pl.DataFrame, scratch: Path) -> None:
        """Keep an `Ask`'s replies and ledger entries. Each row gets its `day` and its `reply`."""
        first, parts = time.time_ns(), []
        request = {
            "at": now().isoformat(timespec="seconds"),
            "first": str(ask.first),
            "last": str(ask.last),
            "nodes": "all" if ask.is_for_all_nodes else ask.nodes,
        }
        for number, reply in enumerate(replies, first):
            parts.append(reply.rows.with_columns(reply=pl.lit(number, pl.Int64)))
            if reply.path.exists():
                line = json.dumps(request | {"sha256": sha256(reply.path)})
                (scratch / "request").write_text(line, "utf-8")
                put_in_place(scratch / "request", self.folder / f"{number}{_REQUEST}")
                put_in_place(reply.path, self.folder / f"{number}{_BODY}")
        rows = pl.concat(parts)
        rows = rows.with_columns(day=self._feed.day).sort("day", maintain_order=True)
        for frame, suffix in ((rows, _ROWS), (cells, _CELLS)):
            write_parquet(frame, scratch / "frame", row_group_size=_ROW_GROUP, compression="lz4")
            put_in_place(scratch / "frame", self.folder / f"{first}{suffix}")

    def rows(self) -> list[Path]:
        """Return the files of rows, oldest first."""
        return [each.with_suffix(_ROWS) for each in self._whole()]

    def cells(self) -> pl.DataFrame:
        """Return the entries for the ledger, oldest first."""
        return pl.read_parquet(self._whole(), glob=False)

    def archive(self, numbers: Iterable[int]) -> None:
        """Move some replies to `raw/`, and list each with its request in `replies.jsonl`."""
        for body in (self.folder / f"{number}{_BODY}" for number in sorted(numbers)):
            if body.exists():
                line = body.with_suffix(_REQUEST).read_text("utf-8")
                with (self._feed.folder / "replies.jsonl").open("a", encoding="utf-8") as file:
                    file.write(line + "\n")
                put_in_place(body, raw_path(self._store, json.loads(line)["sha256"]))

    def clear(self) -> None:
        """Delete all that waits, and with it the replies that were not archived."""
        for file in (*self._whole(), *self.folder.iterdir()):
            file.unlink(missing_ok=True)

    def _whole(self) -> list[Path]:
        return sorted(self.folder.glob(f"*{_CELLS}"))
