"""Ask OASIS for one report."""

from dataclasses import replace
from pathlib import Path

import polars as pl

from caiso_mpm.intake.fetching.feed import CELL, Ask, Feed
from caiso_mpm.intake.fetching.settings import OasisSettings
from caiso_mpm.sources.files import ReadOptions
from caiso_mpm.sources.web.client import Client
from caiso_mpm.sources.web.oasis import MAX_NODES, Report, allowed_spans


class OasisFeed(Feed):
    """One report of one market run."""

    def __init__(self, report: Report, settings: OasisSettings, client: Client) -> None:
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

    def asks(self, due: pl.DataFrame) -> list[Ask]:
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

    def download(self, ask: Ask, path: Path) -> pl.DataFrame:
        """Return the rows of the days that were asked for."""
        url = self._report.url(self._base, ask.first, ask.last, ask.nodes)
        rows = self._client.get(url, {}, path, lambda: self._report.read(path, self._options))
        return rows.filter(self.day.is_between(ask.first, ask.last))
