import polars as pl
import pytest

from caiso_mpm.contracts import contract
from caiso_mpm.engine.evaluation import View, evaluate
from caiso_mpm.engine.job import job_named
from caiso_mpm.market_time import Period, trading_day_of
from caiso_mpm.parameters import parse_overrides
from caiso_mpm.store.delta import Partition
from caiso_mpm.store.runs import Catalogue
from caiso_mpm.store.snapshot import Snapshot


class Unloaded(Snapshot):
    """One plain file for each table. Loading them would take most of a test's time."""

    def __init__(self, folder, tables):
        super().__init__(folder, [])
        self.tables = set(tables)
        for name, rows in tables.items():
            if "interval_start" in rows:
                rows = rows.with_columns(trading_day=trading_day_of(pl.col("interval_start")))
            rows.with_columns(load_id=pl.lit("load")).write_parquet(folder / name)

    def files(self, table, *_):
        return {Partition(): self.folder / table} if table in self.tables else {}

    def scan(self, table, first=None, last=None, market_runs=None):
        rows = super().scan(table, first, last)
        if market_runs and "market_run" in contract(table).key:
            rows = rows.filter(pl.col("market_run").is_in(list(market_runs)))
        if first and "interval_start" in contract(table).key:
            return rows.filter(pl.col("trading_day").is_between(first, last))
        return rows

    def days(self, table, first=None, last=None, market_runs=None):
        if table in self.tables & {"energy_bids", "self_schedules"}:
            return self.scan(table, first, last).collect()["trading_day"].unique().to_list()
        return super().days(table, first, last, market_runs)

    def has_rows(self, table):
        return table in self.tables


@pytest.fixture
def run(tmp_path):
    """A job's main table, its rules checked. `run.exceptions` maps each code to its message."""

    def compute(name, label, tables, overrides=""):
        job, period = job_named(name), Period.parse(label)
        view = View(Unloaded(tmp_path, tables), Catalogue(tmp_path), parse_overrides(overrides, ""))
        for upstream, each in dict.fromkeys(job.upstream_tasks(view.context(period))):
            is_cost = "cost" in upstream.name
            if (upstream.name == "clean_bids" and "energy_bids" in tables) or (
                is_cost and not upstream.lacks(view.context(each).inputs, each)
            ):
                view.catalogue.put(evaluate(upstream, each, view, tmp_path, "test"))
        found = evaluate(job, period, view, tmp_path, "test")
        compute.exceptions = dict(found.read("exceptions")["code", "message"].rows())
        compute.errors = set(found.read("exceptions").filter(severity="error")["code"])
        table = contract(name if name in job.tables else "default_energy_bids")
        rows = found.read(table.name)
        for rule in table.rules:
            assert rows.select(rule.holds.all()).item(), rule.name
        return rows

    return compute
