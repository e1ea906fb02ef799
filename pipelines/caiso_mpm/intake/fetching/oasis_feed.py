"""Ask OASIS for one report."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

import polars as pl

from caiso_mpm.intake.fetching.feed import CELL, Ask, Feed, Reply
from caiso_mpm.intake.fetching.settings import OasisSettings
from caiso_mpm.market_time import DAY, day_start
from caiso_mpm.sources.files import ReadOptions
from caiso_mpm.sources.web.client import Client
from caiso_mpm.sources.web.deadline import Deadline
from caiso_mpm.sources.web.faults import HopelessError
from caiso_mpm.sources.web.oasis import MAX_NODES, Report, allowed_spans

_PLANS_TRIED = 8


class OasisFeed(Feed):
    """One report of one market run."""

    def __init__(
        self, report: Report, settings: OasisSettings, client: Client, pnodes: tuple[str, ...]
    ) -> None:
        self._pnodes, self._group = pnodes, settings.all_nodes_group
        self.source, self.table, self.market_run = report.source, report.table, report.market_run
        self.name = f"{report.name} {report.market_run or ''}".strip()
        self.settings, self._base, self._client = settings, settings.url, client
        self._report = replace(report, version=settings.versions.get(report.name, report.version))
        fill = {"market_run": report.market_run} if report.market_run else {}
        columns: dict[str, str] = {}
        if report.table == "path_tests":
            fill |= settings.path_tests.model_dump(exclude={"columns"}, exclude_defaults=True)
            columns = settings.path_tests.columns
        self._options = ReadOptions(mapping=columns, fill=fill)
        self.folder = client.pace.folder / self.name.replace(" ", "-")
        self.reading = self._report.version, columns, fill
        if report.table == "lmps":  # What one group lacked is asked for again under another.
            self.reading = self.reading, self._group

    def asks(self, due: pl.DataFrame, by_name: bool = False) -> list[Ask]:
        """Ask for all nodes on the days on which that takes fewer requests than naming them."""
        named = _by_name(due)
        if by_name or self.table != "lmps" or not self._group:
            return named
        counts = due.group_by("day").agg(pl.len(), pl.col("node").sort())
        fewest = MAX_NODES * (1 if self.market_run == "DAM" else 23)
        sizes = counts.filter(pl.col("len") > fewest)["len"].unique().sort()
        plans = [named]
        for size in sizes.gather_every(len(sizes) // _PLANS_TRIED + 1):
            days = counts.filter(pl.col("len") >= size).sort("day", descending=True)
            whole = [
                Ask(day, day, self._pnodes, is_for_all_nodes=True, due_nodes=tuple(nodes))
                for day, _, nodes in days.iter_rows()
            ]
            plans.append(whole + _by_name(due.join(days, on="day", how="anti")))
        return min(plans, key=lambda plan: sum(1 for ask in plan for _ in self._spans(ask)))

    def download(self, ask: Ask, folder: Path, deadline: Deadline) -> list[Reply]:
        """Return the rows of the days and PNodes that were asked for."""
        nodes = {"node": ",".join(ask.nodes)} if ask.nodes else {}
        replies = []
        for number, (start, end) in enumerate(self._spans(ask)):
            is_wanted = self.day.is_between(ask.first, ask.last)
            if ask.is_for_all_nodes:
                nodes = {"grp_type": self._group}
                is_in_span = pl.col("interval_start").is_between(start, end, closed="left")
                is_wanted = is_in_span & pl.col("pnode").is_in(ask.nodes)
            url, path = self._report.url(self._base, start, end, nodes), folder / str(number)
            read = partial(self._report.read, path, self._options)
            page = self._client.get(url, {}, path, read, deadline)
            if page.link:
                raise HopelessError("the reply is one page of several, unlike any from OASIS.")
            replies.append(Reply(page.content.rows.filter(is_wanted), path, page.content.unpriced))
        return replies

    def _spans(self, ask: Ask) -> Iterator[tuple[datetime, datetime]]:
        """Yield the start and end of each request. One for all nodes gives an hour of real time."""
        start, end = day_start(ask.first), day_start(ask.last + DAY)
        step = DAY / 24 if ask.is_for_all_nodes and self.market_run != "DAM" else end - start
        for number in range((end - start) // step):
            yield start + number * step, start + (number + 1) * step


def _by_name(due: pl.DataFrame) -> list[Ask]:
    """Put together the nodes that lack the same run of days."""
    run = (pl.col("day").cast(pl.Int64) - pl.int_range(pl.len())).alias("run")
    spans = (
        due.sort(CELL)
        .group_by("node", run)
        .agg(first=pl.col("day").min(), last=pl.col("day").max())
        .group_by("first", "last")
        .agg(pl.col("node").filter(pl.col("node") != "").sort())
        .sort("last", "first", descending=True)
    )
    return [
        Ask(start, end, tuple(nodes[index : index + MAX_NODES]))
        for first, last, nodes in spans.iter_rows()
        for start, end in allowed_spans(first, last)
        for index in range(0, len(nodes) or 1, MAX_NODES)
    ]
