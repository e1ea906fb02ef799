"""A feed is one OASIS report of one market run, or one vendor's endpoint."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.intake.fetching.settings import ServerSettings
from caiso_mpm.market_time import DAY, days_between, trading_day_of
from caiso_mpm.sources.web.deadline import Deadline

CELL = ["node", "day"]
"""What is asked for or not. A feed without PNodes has the one node `""`."""


@dataclass(frozen=True)
class Ask:
    """Some days, and for LMPs some PNodes."""

    first: date
    last: date
    nodes: tuple[str, ...] = ()
    is_for_all_nodes: bool = False
    """OASIS is asked for every node that it has, and only the rows of `nodes` are kept."""
    due_nodes: tuple[str, ...] = ()
    """Those of `nodes` to ask for by name, if the reply for all nodes lacks them."""
    is_posted_tonight: bool = False
    """Its last day's prices appear on the evening itself, so every fetch asks until they have."""

    def cells(self) -> pl.DataFrame:
        """Return each node on each day."""
        days = pl.DataFrame({"day": days_between(self.first, self.last)}, {"day": pl.Date})
        return pl.DataFrame({"node": self.nodes or ("",)}).join(days, how="cross")

    def halves(self, nodes_first: bool) -> list["Ask"]:
        """Split by days or, if there is one day, by nodes. Return nothing if neither can be."""
        if len(self.nodes) > 1 and (nodes_first or self.first == self.last):
            half = len(self.nodes) // 2
            return [replace(self, nodes=self.nodes[:half]), replace(self, nodes=self.nodes[half:])]
        if self.first == self.last:
            return []
        middle = self.first + DAY * ((self.last - self.first).days // 2)
        return [replace(self, first=middle + DAY), replace(self, last=middle)]

    def __str__(self) -> str:
        days = f"{self.first}" if self.first == self.last else f"{self.first} to {self.last}"
        others = f" and {len(self.nodes) - 1} more" if len(self.nodes) > 1 else ""
        return f"{days} at {self.nodes[0]}{others}" if self.nodes else days


@dataclass(frozen=True)
class Reply:
    """One reply's checked rows, and its file. There is no file if it may not be archived."""

    rows: pl.DataFrame
    path: Path
    unpriced: int = 0
    """How many of its rows were skipped for having no price."""


class Feed(ABC):
    """Knows how to ask one server for the rows of one table."""

    source: str
    name: str
    table: str
    market_run: str | None = None
    settings: ServerSettings
    folder: Path
    """Where its ledger and its waiting replies are."""
    reading: object
    """The settings that decide what its replies mean. If they change, all is asked for afresh."""
    own_rows: pl.Expr = pl.lit(True)
    """The rows of the table that it could have given."""

    @property
    def market_runs(self) -> list[str] | None:
        """Its market run, as the store takes it."""
        return [self.market_run] if self.market_run else None

    @property
    def day(self) -> pl.Expr:
        """The day of one of its rows."""
        table = contract(self.table)
        if "interval_start" in table.key:
            return trading_day_of(pl.col("interval_start"))
        return pl.col(str(table.day_column))

    @abstractmethod
    def asks(self, due: pl.DataFrame, by_name: bool = False) -> list[Ask]:
        """Return requests that cover these cells, the latest days first.

        With `by_name`, none of them is for all nodes.
        """

    @abstractmethod
    def download(self, ask: Ask, folder: Path, deadline: Deadline) -> list[Reply]:
        """Return all the replies that answer an `Ask`, with their files in `folder`.

        Raises `FetchError`, `OutOfTimeError`, or `InputError` for a reply that the readers refuse.
        """
